#pragma once

#include <limits>
#include <vector>

#include "element/cover_cells.hpp"
#include "element/time_node.hpp"

namespace brine::cpt {

/// The rows of the time node's table for one law of the parameters, and every cell of the cover.
struct TimeRows {
  /// Of the folded readings, under that law.
  double log_likelihood = 0;
  /// Given those readings: [cover cell][time state]. Each row sums to 1, unless they are of the
  /// corrosion rate, and so say something of the cover too.
  std::vector<double> probability;
};

/// The axes of a TimeRows.
struct RowLayout {
  const CoverCells& cover;
  const CoverSpread& spread;
  const TimeNode& time;
};

/// Sums, over weighted cases, the share of each cover cell that the front has passed at each edge.
/// One case serves every cell, which is why the cover needs no sampling.
class FrontTally {
 public:
  explicit FrontTally(const RowLayout& layout);

  /// The most cases that add() takes at once.
  static constexpr std::size_t block = 256;

  /// `fronts` has a column for each edge.
  void add(std::vector<double> log_weights, const models::Columns& fronts);
  void merge(FrontTally& other);

  /// `cases` is what the summed likelihood is divided by.
  TimeRows rows(double cases) const;

 private:
  struct Sums {
    double whole = 0;    ///< Of the cases whose front is in the cell.
    double partial = 0;  ///< The same, times the share of the cell behind the front.
  };

  void rescale(double log_scale);
  void add_fronts(std::span<const double> fronts, std::span<const double> weights,
                  Sums* sums) const;

  const RowLayout* layout_;
  /// [edge][cover cell, and then one for beyond them all]
  std::vector<Sums> sums_;
  double total_ = 0;
  double log_scale_ = -std::numeric_limits<double>::infinity();
};

}  // namespace brine::cpt
