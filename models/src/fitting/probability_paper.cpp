#include <algorithm>
#include <cmath>

#include "brine/models/internal/distribution_fit.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::models {

ProbabilityPaper probability_paper(const DistributionFit& fit, std::span<const double> values,
                                   const Limits& limits) {
  const std::string family = fit.distribution.family();
  ProbabilityPaper paper{.logarithmic = family == "lognormal" || family == "weibull",
                         .values = {values.begin(), values.end()}};
  std::ranges::sort(paper.values);
  const double median = fit.distribution.quantile(0.5);
  const double spread = (fit.distribution.from_score(1) - fit.distribution.from_score(-1)) / 2;
  const auto reduced = [&](double rank, double fitted) {
    if (family == "lognormal") return normal_quantile(rank);
    if (family == "weibull") return std::log(-std::log1p(-rank));
    return family == "gumbel" ? -std::log(-std::log(rank)) : (fitted - median) / spread;
  };
  for (const double before : readings_before(fit.distribution, paper.values, limits)) {
    const double rank = (before + 0.7) / (values.size() + limits.size() + 0.4);
    paper.fitted.push_back(fit.distribution.quantile(rank));
    paper.reduced.push_back(reduced(rank, paper.fitted.back()));
  }
  std::vector<double> along = paper.values;
  if (paper.logarithmic) {
    for (double& value : along) value = std::log(value);
  }
  paper.r2 = fit_line(along, paper.reduced).r2;
  return paper;
}

std::optional<double> kolmogorov_misfit(const Distribution& distribution,
                                        std::span<const double> sorted, const Limits& limits) {
  // About Lilliefors's value, for a location and a scale that were fitted.
  constexpr double one_percent_point = 1.05;
  // With many values, a misfit can be certain and yet too small to matter.
  constexpr double least_distance = 0.02;
  const std::vector<double> before = readings_before(distribution, sorted, limits);
  const double count = sorted.size() + limits.size();
  double distance = 0;
  for (auto first = sorted.begin(); first != sorted.end();) {
    const auto last = std::upper_bound(first, sorted.end(), *first);
    const double middle = (before[first - sorted.begin()] + (last - first) / 2.0) / count;
    distance = std::max(distance, std::abs(distribution.cdf(*first) - middle));
    first = last;
  }
  distance += 0.5 / count;
  return distance > std::max(one_percent_point / std::sqrt(count), least_distance)
             ? std::optional(distance)
             : std::nullopt;
}

}  // namespace brine::models
