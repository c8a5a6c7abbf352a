#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "brine/cpt/internal/assessment.hpp"
#include "brine/models/internal/linkage.hpp"

namespace brine::cpt {

/// What the network says of every place, for planning. A state is an interval of the time to
/// the stage of the structure's model.
struct Beliefs {
  /// Places with like evidence.
  struct Case {
    std::size_t outcomes = 0;  ///< In Beliefs::outcomes.
    std::vector<double> probabilities;
  };

  std::vector<double> edges;
  std::vector<std::vector<OutcomeModel>> outcomes;  ///< Each has a model for every option.
  std::vector<Case> cases;
  std::vector<std::uint32_t> case_of_place;
  bool grouped = false;
  Warnings warnings;
};

/// How the elements of a map share the outcomes of a reading, where they have too many different
/// readings.
struct Grouping {
  /// For the elements with no core. Those with one cost more, and get half as many.
  std::size_t most_groups = 64;
  /// Which of a group's members stands for it.
  double quantile = 0.5;
};

/// Of a spot or a map. The edges are the question's times, and those of indications and potentials.
Beliefs beliefs_of(Structure structure, const std::optional<models::Linkage>& linkage,
                   Question question, std::span<const PlannedReading> options,
                   const Grouping& grouping, const Execution& execution);

/// Those of one place that is picked at random, among places that differ only in their indications
/// and potentials.
Beliefs at_any_place(Beliefs beliefs);

}  // namespace brine::cpt
