#include <algorithm>
#include <cmath>
#include <map>

#include "brine/models/internal/specimen_checks.hpp"
#include "brine/models/internal/statistics.hpp"
#include "brine/models/internal/student.hpp"

namespace brine::models {
namespace {

template <typename Key>
SurfaceContrast contrast_of_groups(const std::vector<double>& logs, const std::vector<Key>& keys) {
  std::map<Key, std::pair<double, double>> sums_and_counts;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    sums_and_counts[keys[i]].first += logs[i];
    sums_and_counts[keys[i]].second += 1;
  }
  SurfaceContrast contrast{.terms = sums_and_counts.size() - 1.0};
  for (const Key& key : keys) {
    const auto [sum, count] = sums_and_counts[key];
    contrast.expected.push_back(sum / count);
  }
  return contrast;
}

/// That scatter alone gives such a contrast, by the analysis of variance.
double chance_of_contrast(const SurfaceContrast& contrast, const std::vector<double>& logs) {
  // With many specimens, a difference can be certain and yet too small to matter.
  constexpr double least_factor = 1.15;
  // Too few specimens cannot show their own scatter, so that usual between field cores stands in.
  constexpr double least_freedom = 3;
  constexpr double usual_variance = 0.3 * 0.3;
  constexpr double known_exactly = 1e6;
  // Keeps the ratio finite for specimens that agree exactly.
  constexpr double least_variance = 1e-6;
  const auto [low, high] = std::ranges::minmax(contrast.expected);
  if (high - low < std::log(least_factor)) return 1;
  const double mean = mean_of(logs);
  const double freedom = logs.size() - 1 - contrast.terms;
  double explained = 0;
  double scatter = least_variance;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    explained += std::pow(contrast.expected[i] - mean, 2) / contrast.terms;
    scatter += std::pow(logs[i] - contrast.expected[i], 2) / std::max(freedom, 1.0);
  }
  const double chance =
      freedom > 0 ? fisher_chance(explained / scatter, contrast.terms, freedom) : 1;
  if (freedom >= least_freedom) return chance;
  return std::min(chance, fisher_chance(explained / std::max(scatter, usual_variance),
                                        contrast.terms, known_exactly));
}

}  // namespace

std::optional<SurfaceContrast> find_surface_contrast(std::span<const double> surface_chlorides,
                                                     std::span<const AgedCoefficient> coefficients,
                                                     std::span<const ProfileLabels> labels) {
  // Shared among the contrasts, by Bonferroni's rule.
  constexpr double false_alarms = 0.01;
  std::vector<double> logs;
  std::vector<double> log_ages;
  for (std::size_t i = 0; i < coefficients.size(); ++i) {
    logs.push_back(std::log(surface_chlorides[i]));
    log_ages.push_back(std::log(coefficients[i].time));
  }
  std::vector<SurfaceContrast> contrasts;
  for (const ProfileLabels& column : labels) {
    SurfaceContrast contrast = contrast_of_groups(logs, column.values);
    contrast.labels = &column;
    // A label for each specimen is a name, and no kind.
    if (contrast.terms > 0 && contrast.terms + 1 < logs.size()) contrasts.push_back(contrast);
  }
  SurfaceContrast by_age = contrast_of_groups(logs, log_ages);
  if (by_age.terms > 1 && by_age.terms + 1 < logs.size()) contrasts.push_back(std::move(by_age));
  const StraightLine trend = fit_line(log_ages, logs);
  contrasts.push_back({.terms = 1});
  for (const double age : log_ages) contrasts.back().expected.push_back(trend.at(age));

  // A label that differs says more than the age does, because it tells which specimens to keep.
  const SurfaceContrast* clearest = nullptr;
  double least = false_alarms / contrasts.size();
  for (const SurfaceContrast& contrast : contrasts) {
    if (contrast.labels == nullptr && clearest != nullptr) break;
    const double chance = chance_of_contrast(contrast, logs);
    if (chance >= least) continue;
    least = chance;
    clearest = &contrast;
  }
  return clearest == nullptr ? std::nullopt : std::optional(*clearest);
}

const ProfileLabels* find_splitting_labels(std::span<const double> surface_chlorides,
                                           std::span<const double> diffusions,
                                           std::span<const ProfileLabels> labels) {
  constexpr double false_alarms = 0.01;
  const ProfileLabels* clearest = nullptr;
  double least = false_alarms / static_cast<double>(2 * std::max<std::size_t>(labels.size(), 1));
  for (const auto values : {surface_chlorides, diffusions}) {
    std::vector<double> logs(values.size());
    std::ranges::transform(values, logs.begin(), [](double value) { return std::log(value); });
    for (const ProfileLabels& column : labels) {
      const SurfaceContrast contrast = contrast_of_groups(logs, column.values);
      // Groups of one core each are names, and no kinds.
      if (contrast.terms == 0 || 2 * (contrast.terms + 1) > logs.size()) continue;
      const double chance = chance_of_contrast(contrast, logs);
      if (chance >= least) continue;
      least = chance;
      clearest = &column;
    }
  }
  return clearest;
}

}  // namespace brine::models
