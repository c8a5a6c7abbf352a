#pragma once

#include <span>
#include <vector>

namespace brine::models {

/// Replaces log-weights by weights whose largest is 1, and returns the log of that scale. If all
/// are minus infinity, so is the scale, and the weights are 0.
double to_scaled_weights(std::span<double> log_weights);

/// Kish's: the square of the sum over the sum of the squares. It is 0 if there is no weight.
double effective_size(std::span<const double> weights);

/// Replaces log-weights by weights that sum to 1, and returns their effective size.
double to_shares(std::span<double> log_weights);

/// The value that `share` of the weight lies below, for each share.
std::vector<double> weighted_quantiles(std::span<const double> values,
                                       std::span<const double> weights,
                                       const std::vector<double>& shares);

}  // namespace brine::models
