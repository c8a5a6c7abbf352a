#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/reliability.hpp"

namespace brine::models {

/// For each case, the number of the first of the increasing `times` at which it has reached the
/// model's limit state, or else the number of times. It takes a case to stay there.
std::vector<std::uint32_t> failure_onsets(const Model& model, const Columns& values,
                                          std::span<const double> times);

/// Crude Monte Carlo: the share of `samples` that has reached it at each of the increasing times.
std::vector<double> sample_failure(const ScoreSpace& space, std::span<const double> times,
                                   std::size_t samples, const Execution& execution);

/// From the share of independent samples that failed.
Estimate binomial_estimate(double share, double samples);

}  // namespace brine::models
