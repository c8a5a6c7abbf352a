#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "calibration/maximise.hpp"

namespace brine::cpt {

struct WeightedStates {
  models::Columns states;
  std::vector<double> probabilities;
  /// The number of equally likely states that would be as good.
  double effective = 0;
};

struct ImportanceOptions {
  double wanted_effective = 0;
  std::size_t first_states = 0;
  std::size_t most_states = 0;
  std::uint64_t seed = 0;
};

/// Adaptive importance sampling. The proposal is Sobol points through a transport map, which starts
/// from the mode and is refitted until it follows the posterior.
WeightedStates importance_sample(const LogDensity& density, const PosteriorMode& mode,
                                 const ImportanceOptions& options);

}  // namespace brine::cpt
