#include "brine/models/internal/weights.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/vector_math.hpp"

namespace brine::models {

double to_scaled_weights(std::span<double> log_weights) {
  constexpr double negligible = -600;
  double scale = -HUGE_VAL;
  for (const double value : log_weights) scale = value > scale ? value : scale;
  for (double& value : log_weights) value = value - scale > negligible ? value - scale : negligible;
  vector_math::exp(log_weights);
  // Weights this small would only slow their products down with subnormal numbers.
  for (double& value : log_weights) value = value > 1e-150 ? value : 0;
  return scale;
}

double effective_size(std::span<const double> weights) {
  double sum = 0;
  double squares = 0;
  for (const double weight : weights) {
    sum += weight;
    squares += weight * weight;
  }
  return squares > 0 ? sum * sum / squares : 0;
}

double to_shares(std::span<double> log_weights) {
  if (to_scaled_weights(log_weights) == -HUGE_VAL) return 0;
  const double total = std::accumulate(log_weights.begin(), log_weights.end(), 0.0);
  for (double& weight : log_weights) weight /= total;
  return effective_size(log_weights);
}

std::vector<double> weighted_quantiles(std::span<const double> values,
                                       std::span<const double> weights,
                                       const std::vector<double>& shares) {
  std::vector<std::pair<double, double>> sorted;
  sorted.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (weights[i] > 0) sorted.emplace_back(values[i], weights[i]);
  }
  std::ranges::sort(sorted, {}, &std::pair<double, double>::first);
  double total = 0;
  for (auto& [value, weight] : sorted) weight = total += weight;
  std::vector<double> quantiles;
  quantiles.reserve(shares.size());
  for (const double share : shares) {
    quantiles.push_back(
        std::ranges::lower_bound(sorted, share * total, {}, &std::pair<double, double>::second)
            ->first);
  }
  return quantiles;
}

}  // namespace brine::models
