#include "brine/models/internal/repeat_tests.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "brine/models/internal/minimise.hpp"
#include "brine/models/internal/reading_model.hpp"

namespace brine::models {
namespace {

double root_mean_square(std::span<const double> values) {
  return std::sqrt(variance_of(values) + std::pow(mean_of(values), 2));
}

/// Fewer tests, or tests of one value, cannot show how the error changes with the value.
bool spans_values(const RepeatErrors& tests) {
  constexpr std::size_t least_tests = 8;
  const auto [lowest, highest] = std::ranges::minmax(tests.references);
  return tests.errors.size() >= least_tests && lowest < highest;
}

/// A bias of one sample, or one that grows, is no scatter. So these are Helmert's contrasts among
/// the tests of each reference or, where few are repeated, the residuals from a line.
RepeatErrors scatter_alone(RepeatErrors tests) {
  struct Level {
    double count = 0;
    double mean = 0;
  };
  std::map<double, Level> levels;
  RepeatErrors contrasts;
  for (std::size_t i = 0; i < tests.errors.size(); ++i) {
    auto& [count, mean] = levels[tests.references[i]];
    if (count > 0) {
      contrasts.references.push_back(tests.references[i]);
      contrasts.errors.push_back((tests.errors[i] - mean) * std::sqrt(count / (count + 1)));
    }
    mean += (tests.errors[i] - mean) / ++count;
  }
  const auto repeated =
      std::ranges::count_if(levels, [](const auto& level) { return level.second.count > 1; });
  if (2 * static_cast<std::size_t>(repeated) > levels.size()) return contrasts;
  const StraightLine line = fit_line(tests.references, tests.errors);
  for (std::size_t i = 0; i < tests.errors.size(); ++i)
    tests.errors[i] -= line.at(tests.references[i]);
  return tests;
}

double errors_log_likelihood(const RepeatErrors& tests, const Distribution& constant,
                             double relative) {
  const ReadingModel model(constant, relative);
  double sum = 0;
  for (std::size_t i = 0; i < tests.errors.size(); ++i) {
    sum +=
        model.log_likelihood({.value = tests.references[i] + tests.errors[i]}, tests.references[i]);
  }
  return sum;
}

/// The two parts of the error, from coordinates of a search that are 0 where each alone would
/// explain all the scatter.
class ErrorScales {
 public:
  explicit ErrorScales(const RepeatErrors& tests)
      : error_(root_mean_square(tests.errors)), reference_(root_mean_square(tests.references)) {}

  double bias(double coordinate) const { return error_ * coordinate; }
  double constant(double coordinate) const { return error_ * factor(coordinate); }
  double relative(double coordinate) const { return error_ / reference_ * factor(coordinate); }

 private:
  /// Blanks that all read 0 would shrink the constant part for ever; it stops at about a
  /// thousandth.
  static double factor(double coordinate) { return std::exp(std::clamp(coordinate, -7.0, 3.0)); }

  double error_;
  double reference_;
};

enum class GrowingForm { proportional, normal, student };

GrowingError fit_growing(const RepeatErrors& tests, GrowingForm form) {
  const ErrorScales scales(tests);
  const auto constant_at = [&](std::span<const double> b) {
    if (form == GrowingForm::proportional) return Distribution::fixed(scales.bias(b[0]));
    const MeanSd moments{scales.bias(b[0]), scales.constant(b[2])};
    if (form == GrowingForm::normal) return Distribution::normal(moments);
    // From 2.1 to 200 degrees of freedom, as for a constant error.
    return Distribution::student(moments, 2 + std::clamp(std::exp(b[3]), 0.1, 198.0));
  };
  std::vector<double> start{0, 0, -1, 2};
  start.resize(2 + static_cast<std::size_t>(form));
  const Minimum best = minimise(
      [&](std::span<const double> b) {
        return -errors_log_likelihood(tests, constant_at(b), scales.relative(b[1]));
      },
      start, 0.3, 1e-6);
  const Distribution constant = constant_at(best.point);
  const double relative = scales.relative(best.point[1]);
  DistributionFit fit{constant,
                      {{"mean", constant.mean()}, {"sd", constant.sd()}},
                      -best.value,
                      2 * (best.value + start.size())};
  if (const auto dof = constant.shape()) fit.parameters.emplace_back("dof", *dof);
  fit.parameters.emplace_back("relative_sd", relative);
  return {fit, relative};
}

}  // namespace

bool biases_differ(const RepeatErrors& first, const RepeatErrors& second) {
  // In standard errors; high, because the scatter of a few tests is itself uncertain.
  constexpr double significant = 3.5;
  const MeanSd a = sample_moments(first.errors);
  const MeanSd b = sample_moments(second.errors);
  const double scatter =
      std::max(a.sd, b.sd) * std::sqrt(1.0 / first.errors.size() + 1.0 / second.errors.size());
  return std::abs(a.mean - b.mean) > significant * scatter;
}

bool scatter_grows(const RepeatErrors& tests) {
  // Half the 98 % point of chi-square: no growth is an edge of the model, so 1 % pass by chance.
  constexpr double least_gain = 2.706;
  // Tails this heavy keep one wild test from deciding.
  constexpr double robust_dof = 5;
  if (!spans_values(tests)) return false;
  const RepeatErrors scatter = scatter_alone(tests);
  // Less than this is rounding.
  if (!(root_mean_square(scatter.errors) > 1e-9 * root_mean_square(scatter.references)))
    return false;
  const ErrorScales scales(scatter);
  const Distribution shape = Distribution::student({0, 1}, robust_dof);
  const auto misfit = [&](std::span<const double> b) {
    return -errors_log_likelihood(scatter, shape.scaled(scales.constant(b[0])),
                                  b.size() > 1 ? scales.relative(b[1]) : 0);
  };
  return minimise(misfit, {0}, 0.3, 1e-4).value - minimise(misfit, {-1, 0}, 0.3, 1e-4).value >
         least_gain;
}

std::vector<GrowingError> fit_growing_errors(const RepeatErrors& tests) {
  double least = HUGE_VAL;
  for (const double reference : tests.references) least = std::min(least, std::abs(reference));
  std::vector<GrowingError> fits;
  for (const GrowingForm form :
       {GrowingForm::proportional, GrowingForm::normal, GrowingForm::student}) {
    // Blanks show the scatter at 0, of which a purely proportional error has none.
    if (form == GrowingForm::proportional && least == 0) continue;
    GrowingError fit = fit_growing(tests, form);
    // A constant part that adds under 1 % to the variance of every test was not measured.
    if (form != GrowingForm::proportional &&
        fit.constant.distribution.sd() < 0.1 * fit.relative * least)
      continue;
    // A study takes no scatter larger than the value itself.
    if (fit.relative <= 1) fits.push_back(std::move(fit));
  }
  return fits;
}

std::optional<StraightLine> bias_trend(const RepeatErrors& tests, double constant_sd,
                                       double relative) {
  // A trend that explains less of the variance hardly widens the error.
  constexpr double least_r2 = 0.2;
  // Fisher's F of about 3.5 standard errors of the slope.
  constexpr double least_ratio = 12;
  if (!spans_values(tests)) return std::nullopt;
  std::vector<double> weights;
  if (relative > 0) {
    for (const double reference : tests.references)
      weights.push_back(std::pow(std::hypot(constant_sd, relative * reference), -2));
  }
  const StraightLine line = fit_line(tests.references, tests.errors, weights);
  if (line.r2 < least_r2 || line.r2 * (tests.errors.size() - 2) < least_ratio * (1 - line.r2))
    return std::nullopt;
  return line;
}

}  // namespace brine::models
