#pragma once

#include <vector>

#include "brine/cpt/internal/assessment.hpp"
#include "field/field_network.hpp"

namespace brine::cpt {

/// What one sweep says of the whole structure.
struct SharedDraw {
  SharedValues shared;
  models::CountInState counts;
};

/// What one sweep says of each kept element in turn: its coordinates, with NaN for those that the
/// table has summed out, and the likelihood of each state that its readings see.
struct ElementDraws {
  std::vector<float> coordinates;
  std::vector<float> states;
};

/// A field network whose chains have run until their answers converge, or until a limit on work.
struct FieldSolution {
  FieldSolution(Structure structure, models::Linkage linkage, const Question& question,
                const std::vector<Stage>& stages, const Execution& execution,
                std::vector<std::size_t> watched);

  /// Equally likely cases of all the parameters of the kept elements from `first` to `last`:
  /// [repeat][draw][element].
  models::Columns cases(std::size_t first, std::size_t last, std::size_t repeats) const;

  FieldNetwork network;
  std::uint64_t seed;
  /// The watched elements, or else an even sample of the map.
  std::vector<std::size_t> kept;
  /// [element][answer], flat.
  std::vector<double> probabilities;
  std::vector<double> standard_errors;
  /// Of each element's cover, as a score; empty unless that is a field.
  std::vector<models::MeanSd> cover_scores;
  std::vector<SharedDraw> shared_draws;
  std::vector<ElementDraws> element_draws;
  std::size_t sweeps = 0;
  Warnings warnings;
};

}  // namespace brine::cpt
