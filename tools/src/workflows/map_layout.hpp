#pragma once

#include <array>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/base/execution.hpp"
#include "brine/cpt/internal/structure.hpp"
#include "brine/models/prior.hpp"

namespace brine {

/// The elements of a map: the cells of the finest grid that any reading stands for.
struct MapLayout {
  /// The centres, by x and then by y.
  std::vector<double> x;
  std::vector<double> y;
  /// One for each centre. Then, if any reading has no position, one more for all such readings: a
  /// place off the map, which informs it through the correlated parameters. A bound with no
  /// position holds for every element instead. A reading that stands for several elements is
  /// `borrowed` at all but the nearest.
  std::vector<cpt::Element> elements;
  /// The size of a cell; 0 in a direction in which the readings form no grid.
  double spacing_x = 0;
  double spacing_y = 0;
  Warnings warnings;
  bool has_place_off_map = false;
  /// Each reading of a sample of potentials or indications has an element of its own. They come
  /// last on a map, and first without one.
  std::size_t sampled = 0;
  /// The centres that fill gaps of the grid.
  std::size_t filled = 0;

  /// How many of the first elements the answer is the mean of.
  std::size_t counted() const { return x.empty() ? sampled : x.size(); }
};

using Places = std::set<std::array<double, 2>>;

struct LayoutChoices {
  /// The inspections whose readings are each from another place.
  std::vector<std::size_t> samples;
  /// Those among them that are all of the same places, reading for reading.
  std::vector<std::size_t> shares;
  bool fill_gaps = false;
  /// Those that any zone has read, which are no gaps. It may be null.
  const Places* taken = nullptr;
};

/// Whether any inspection has positions.
bool is_map(std::span<const models::Inspection> inspections);

/// Whether the elements of a map share anything: a correlated parameter, or a calibration.
bool shares_scores(const models::Prior& prior);

/// It has no elements unless there is a map or a sample. Throws InputError for maps that do not
/// overlap, or past `execution.max_bytes`.
MapLayout lay_out_map(std::span<const models::Inspection> inspections, const models::Prior& prior,
                      const Execution& execution, const LayoutChoices& choices = {});

/// Adds an element wherever the grid has a gap between two of a row or column.
void fill_gaps(MapLayout& layout, const Places* taken);

}  // namespace brine
