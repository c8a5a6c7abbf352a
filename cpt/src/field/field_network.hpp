#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/bn/internal/interpolated_table.hpp"
#include "field/site_readings.hpp"

namespace brine::cpt {

/// An element that no table describes, as one with a core. The chains hold all its parameters.
struct OpenElement {
  std::uint32_t element = 0;
  std::vector<Observation> folded;
  /// Roughly what those readings say of its coordinates, as a normal likelihood: a precision, row
  /// by row, and that times its middle.
  std::vector<double> precision;
  std::vector<double> pull;
};

/// Elements whose nodes stay as they are while shared unknowns move.
struct HeldElements {
  HeldElements() = default;
  explicit HeldElements(std::vector<std::uint8_t> held);

  /// 1 or 0 for each element.
  std::vector<std::uint8_t> marks;
  std::vector<std::uint32_t> list;
};

/// The own part of one layer, over all elements.
struct OwnField {
  /// `sharp` marks the elements at which readings all but fix the layer's node.
  OwnField(const Layers& layers, const Layer& own_layer, std::vector<std::uint8_t> sharp);

  /// At these unknowns.
  std::vector<float> weights(const Layers& layers, std::span<const double> unknowns) const;

  const Layer* layer;
  HeldElements pinned;
  bn::FieldGraph graph;
  /// Two partitions of each size, from the smallest.
  std::vector<bn::BlockPartition> blocks;
};

/// A stage that is asked about.
struct AskedStage {
  /// It leads this node, which also has the times that readings see.
  TimeNode node;
  /// The edges of the question's times.
  std::vector<std::size_t> edges;
  /// For each state, the one that the readings see it as.
  std::vector<std::size_t> seen_states;
  bn::InterpolatedTable table = {};
};

/// All of the network that the chains have in common. Its parts point into one another, so it stays
/// where it was made.
struct FieldNetwork {
  FieldNetwork(Structure given, models::Linkage links, const std::vector<double>& asked_times,
               const std::vector<Stage>& asked_stages, const Execution& execution);
  FieldNetwork(const FieldNetwork&) = delete;
  FieldNetwork& operator=(const FieldNetwork&) = delete;

  std::size_t elements() const { return structure.elements.size(); }
  /// An element has a probability for each stage, and within that for each time.
  std::size_t answers() const { return stages.size() * times.size(); }
  /// Where an open element stands in `open`.
  std::size_t open_number(std::size_t element) const;

  Structure structure;
  models::Linkage linkage;
  Layers layers;
  SiteReadings readings;
  std::vector<double> times;
  std::vector<AskedStage> stages;
  /// Of SiteReadings::seen().
  bn::InterpolatedTable seen_table;
  std::vector<OpenElement> open;
  /// For each element, 1 if it is open; and the others.
  std::vector<std::uint8_t> is_open;
  std::vector<std::uint32_t> tabled;
  std::deque<OwnField> fields;
  /// The tabled elements, in sets that can move at once.
  std::vector<std::vector<std::uint32_t>> movable;

 private:
  /// Returns whether the tables could be made.
  bool tabulate(std::uint64_t key);
  void find_open_elements(bool all, std::uint64_t key);
  void add_fields();
};

}  // namespace brine::cpt
