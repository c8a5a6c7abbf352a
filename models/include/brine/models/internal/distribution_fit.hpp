#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "brine/models/distribution.hpp"

namespace brine::models {

/// A maximum-likelihood fit, in the unit of the values.
struct DistributionFit {
  Distribution distribution;  ///< Its family() names the fit.
  /// As a study states them: mean, sd and a Student's dof; or a GEV's location, scale and shape.
  std::vector<std::pair<std::string, double>> parameters;
  double log_likelihood = 0;
  double aic = 0;
};

/// `family` is "normal", "lognormal", "gamma", "gumbel", "weibull", "gev" (with a shape from -0.9
/// to 0.9) or "student" (with 2.1 to 200 dof). Throws InputError for fewer than 3 values or equal
/// ones, and NoAnswerError, with the reason, if this family cannot be fitted to them.
DistributionFit fit_distribution(std::string_view family, std::span<const double> values);

/// Censored readings: each is known only to lie below, or above, its limit.
struct Limits {
  std::vector<double> below;
  std::vector<double> above;

  std::size_t size() const { return below.size() + above.size(); }
};

/// As fit_distribution(), for the first five families. `values` are the readings that are not
/// censored.
DistributionFit fit_censored(std::string_view family, std::span<const double> values,
                             const Limits& limits);

/// For each of the increasing values, how many of all the readings come before it. A censored
/// reading that could lie on either side counts by its chance under `distribution`.
std::vector<double> readings_before(const Distribution& distribution,
                                    std::span<const double> sorted, Limits limits);

struct RankedFits {
  struct LeftOut {
    std::string family;
    std::string reason;
  };

  std::vector<DistributionFit> fits;  ///< Lowest AIC first.
  std::vector<LeftOut> left_out;
};

RankedFits rank_distributions(const std::vector<std::string>& families,
                              std::span<const double> values, const Limits& limits = {});

/// The sorted values on axes that make the fit's family a straight line.
struct ProbabilityPaper {
  bool logarithmic = false;     ///< Whether the line is in the logarithm of the value.
  std::vector<double> values;   ///< Increasing, and not their logarithms.
  std::vector<double> reduced;  ///< The reduced variate at each median rank, (i - 0.3) / (n + 0.4).
  std::vector<double> fitted;   ///< The value that the fit expects at each rank.
  double r2 = 0;                ///< Of the least-squares line.
};

/// Censored readings have no points, but count in the ranks.
ProbabilityPaper probability_paper(const DistributionFit& fit, std::span<const double> values,
                                   const Limits& limits = {});

/// The Kolmogorov-Smirnov distance, if chance does not explain it. Tied values count at their
/// middle, since readings are rounded.
std::optional<double> kolmogorov_misfit(const Distribution& distribution,
                                        std::span<const double> sorted, const Limits& limits);

/// Such as `{ dist = "lognormal", mean = 40.12, sd = 12.87, unit = "mm" }`. `unit` may be empty.
std::string study_line(const DistributionFit& fit, std::string_view unit);

}  // namespace brine::models
