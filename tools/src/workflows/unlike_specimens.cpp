#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "brine/models/internal/student.hpp"
#include "brine/models/internal/wording.hpp"
#include "workflows/fit_checks.hpp"

namespace brine {
namespace {

/// One way to explain the specimens' log Cs: by their age, or by a label.
struct SurfaceContrast {
  /// For each specimen.
  std::vector<double> expected;
  /// How many numbers the explanation takes, besides the mean.
  double terms = 0;
  /// Null for the age.
  const models::ProfileLabels* labels = nullptr;
};

double plain_mean(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += value;
  return sum / values.size();
}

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

SurfaceContrast contrast_of_trend(const std::vector<double>& logs,
                                  const std::vector<double>& log_ages) {
  const double middle = plain_mean(log_ages);
  double moment = 0;
  double spread = 0;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    moment += (log_ages[i] - middle) * logs[i];
    spread += std::pow(log_ages[i] - middle, 2);
  }
  SurfaceContrast contrast{std::vector(logs.size(), plain_mean(logs)), 1};
  for (std::size_t i = 0; i < logs.size(); ++i)
    contrast.expected[i] += moment / spread * (log_ages[i] - middle);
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
  const double mean = plain_mean(logs);
  const double freedom = logs.size() - 1 - contrast.terms;
  double explained = 0;
  double scatter = least_variance;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    explained += std::pow(contrast.expected[i] - mean, 2) / contrast.terms;
    scatter += std::pow(logs[i] - contrast.expected[i], 2) / std::max(freedom, 1.0);
  }
  const double chance =
      freedom > 0 ? models::fisher_chance(explained / scatter, contrast.terms, freedom) : 1;
  if (freedom >= least_freedom) return chance;
  return std::min(chance, models::fisher_chance(explained / std::max(scatter, usual_variance),
                                                contrast.terms, known_exactly));
}

/// Of the kind that reaches the greatest age, among those that have an age factor of their own.
std::string advice_to_select(const std::string& column, const std::vector<std::string>& kinds,
                             const std::vector<models::AgedCoefficient>& coefficients) {
  std::map<std::string, std::vector<models::AgedCoefficient>> by_kind;
  for (std::size_t i = 0; i < kinds.size(); ++i) by_kind[kinds[i]].push_back(coefficients[i]);
  std::string advice =
      "no kind has two ages, so the age factor cannot be told from this difference";
  double greatest_age = 0;
  for (const auto& [kind, points] : by_kind) {
    const double age = std::ranges::max(points, {}, &models::AgedCoefficient::time).time;
    const auto law = models::fit_power_law(points);
    if (!law || age <= greatest_age) continue;
    greatest_age = age;
    advice = fmt::format("fit one kind at a time: --where \"{}={}\" gives {:.3g}", column, kind,
                         law->age_factor);
    if (!std::isnan(law->age_factor_se))
      advice += fmt::format(", with a standard error of {:.2g}", law->age_factor_se);
  }
  return advice;
}

std::vector<std::string> pooled_labels(const models::ProfileLabels& labels,
                                       std::span<const std::size_t> pooled) {
  std::vector<std::string> kinds;
  kinds.reserve(pooled.size());
  for (const std::size_t profile : pooled) kinds.push_back(labels.values[profile]);
  return kinds;
}

Warning contrast_warning(const SurfaceContrast& contrast, const FitResult& result,
                         std::span<const std::size_t> pooled) {
  const auto [lowest, highest] = std::ranges::minmax_element(contrast.expected);
  const auto describe = [&](auto expected) {
    const std::size_t i = expected - contrast.expected.begin();
    const std::string where = contrast.labels == nullptr
                                  ? "at " + models::format_duration(result.coefficients[i].time)
                                  : fmt::format("where {} is \"{}\"", contrast.labels->column,
                                                contrast.labels->values[pooled[i]]);
    return fmt::format("{:.3g} {}", std::exp(*expected), where);
  };
  const std::string advice =
      contrast.labels == nullptr
          ? "if they are of different tests or places, fit one kind at a time with --where "
            "\"COLUMN=VALUE\", or mark laboratory tests as accelerated in a column named exposure"
          : advice_to_select(contrast.labels->column, pooled_labels(*contrast.labels, pooled),
                             result.coefficients);
  return {
      "surface_chloride_differs",
      fmt::format("the surface chloride is about {} but {}, which is more than scatter explains. "
                  "The age factor pools these specimens as if only their age differed, so it may "
                  "be wrong; {}",
                  describe(highest), describe(lowest), advice)};
}

}  // namespace

std::optional<Warning> find_unlike_specimens(const FitResult& result,
                                             std::span<const std::size_t> pooled,
                                             std::span<const models::ProfileLabels> labels) {
  // Shared among the contrasts, by Bonferroni's rule.
  constexpr double false_alarms = 0.01;
  std::vector<double> logs;
  std::vector<double> log_ages;
  for (std::size_t i = 0; i < pooled.size(); ++i) {
    logs.push_back(std::log(result.profiles[pooled[i]].surface_chloride));
    log_ages.push_back(std::log(result.coefficients[i].time));
  }
  std::vector<SurfaceContrast> contrasts;
  for (const models::ProfileLabels& column : labels) {
    SurfaceContrast contrast = contrast_of_groups(logs, pooled_labels(column, pooled));
    contrast.labels = &column;
    // A label for each specimen is a name, and no kind.
    if (contrast.terms > 0 && contrast.terms + 1 < logs.size()) contrasts.push_back(contrast);
  }
  SurfaceContrast by_age = contrast_of_groups(logs, log_ages);
  if (by_age.terms > 1 && by_age.terms + 1 < logs.size()) contrasts.push_back(std::move(by_age));
  contrasts.push_back(contrast_of_trend(logs, log_ages));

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
  if (clearest == nullptr) return std::nullopt;
  return contrast_warning(*clearest, result, pooled);
}

}  // namespace brine
