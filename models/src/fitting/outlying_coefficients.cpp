#include <algorithm>
#include <cmath>
#include <numbers>

#include "brine/models/internal/specimen_checks.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::models {
namespace {

/// Of log D about the power law, with an exponent from 0 to 1, that most of the points follow. The
/// loss is the skipped mean's, so a wild point has no more pull than one that is off by a factor
/// of 2.
std::vector<double> robust_residuals(std::span<const AgedCoefficient> points) {
  constexpr int steps = 50;
  std::vector<double> best;
  double least = HUGE_VAL;
  for (int step = 0; step <= steps; ++step) {
    std::vector<double> residuals;
    residuals.reserve(points.size());
    for (const auto& point : points) {
      residuals.push_back(std::log(point.diffusion) + std::log(point.time) * step / steps);
    }
    const double level = median_of(residuals);
    double loss = 0;
    for (double& residual : residuals) {
      residual -= level;
      loss += std::pow(std::min(std::abs(residual), std::numbers::ln2), 2);
    }
    if (loss < least) {
      least = loss;
      best = std::move(residuals);
    }
  }
  return best;
}

}  // namespace

std::optional<OutlyingCoefficients> find_outlying_coefficients(
    std::span<const AgedCoefficient> coefficients) {
  // Specimens of one concrete seldom differ by a factor of 2, and a slipped digit gives 10.
  constexpr double least_factor = 4;
  // About 4 standard deviations, where the scatter is wider than that.
  constexpr double least_median_deviations = 6;
  if (coefficients.size() < 3) return std::nullopt;
  const std::vector<double> residuals = robust_residuals(coefficients);
  std::vector<double> sizes(residuals.size());
  std::ranges::transform(residuals, sizes.begin(), [](double r) { return std::abs(r); });
  const double limit = std::max(std::log(least_factor), least_median_deviations * median_of(sizes));
  const std::size_t worst = std::ranges::max_element(sizes) - sizes.begin();
  if (sizes[worst] <= limit) return std::nullopt;

  std::vector<AgedCoefficient> rest;
  std::vector<std::size_t> others;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (sizes[i] <= limit) rest.push_back(coefficients[i]);
    if (sizes[i] > limit && i != worst) others.push_back(i);
  }
  return OutlyingCoefficients{worst, std::exp(residuals[worst]), others, fit_power_law(rest)};
}

}  // namespace brine::models
