#include "brine/tools/distribution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/distribution_fit.hpp"

namespace brine {
namespace {

void judge_ranking(DistributionRanking& ranking, const models::Limits& limits) {
  constexpr std::size_t least_telling = 20;
  // Any less is a tail that no study would notice.
  constexpr double most_negative_share = 0.001;
  const std::size_t size = ranking.values.size();
  const MeasuredDistribution& best = ranking.fits.front();
  if (size < least_telling) {
    ranking.warnings.push_back(
        {"few_values",
         fmt::format("{} values hardly tell one family from another, and give the sd only to "
                     "about {:.0f} %; choose the family on physical grounds",
                     size, 100 / std::sqrt(2.0 * (size - 1)))});
  }
  if (limits.size() > size) {
    ranking.warnings.push_back(
        {"mostly_censored",
         fmt::format(
             "{} of the {} readings are only limits, so the mean and sd rest on the shape of the "
             "family more than on measurements; compare the fits, and trust them only within the "
             "measured range",
             limits.size(), size + limits.size())});
  }
  if (const auto distance = models::kolmogorov_misfit(best.distribution, ranking.values, limits)) {
    ranking.warnings.push_back(
        {"poor_fit",
         fmt::format("even the best distribution, the {}, misses the share of values below some "
                     "point by {:.2g}; look for outliers, or for values from unlike places",
                     best.distribution.family(), *distance)});
  }
  if (ranking.values.front() > 0 && best.distribution.cdf(0) > most_negative_share) {
    ranking.warnings.push_back(
        {"negative_values_possible",
         fmt::format(
             "every value is positive, but the {} distribution puts {:.2g} % below 0; add min = 0, "
             "or take a positive family",
             best.distribution.family(), 100 * best.distribution.cdf(0))});
  }
}

}  // namespace

DistributionRanking fit_distributions(std::vector<double> values,
                                      const DistributionOptions& options) {
  const models::Limits limits{options.below, options.above};
  const models::RankedFits ranked = models::rank_distributions(
      {"normal", "lognormal", "gamma", "gumbel", "weibull"}, values, limits);
  if (ranked.fits.empty())
    throw NoAnswerError("no distribution can be fitted: " + ranked.left_out[0].reason);
  std::ranges::sort(values);
  DistributionRanking ranking{.values = std::move(values),
                              .fits = std::vector<MeasuredDistribution>(ranked.fits.size()),
                              .below = limits.below,
                              .above = limits.above};
  parallel_for(ranked.fits.size(), [&](std::size_t i) {
    const models::DistributionFit& fit = ranked.fits[i];
    models::ProbabilityPaper paper = models::probability_paper(fit, ranking.values, limits);
    ranking.fits[i] = {fit.distribution,
                       fit.log_likelihood,
                       fit.aic,
                       models::study_line(fit, options.unit),
                       paper.r2,
                       0,
                       std::move(paper.reduced),
                       std::move(paper.fitted),
                       paper.logarithmic};
  });
  for (MeasuredDistribution& fit : ranking.fits) {
    fit.r2_rank = 1 + std::ranges::count_if(ranking.fits,
                                            [&](const auto& other) { return other.r2 > fit.r2; });
  }
  for (const auto& [family, reason] : ranked.left_out) {
    ranking.warnings.push_back(
        {"family_left_out",
         fmt::format("the {} distribution is left out: {}; choose among the others", family,
                     reason)});
  }
  judge_ranking(ranking, limits);
  return ranking;
}

}  // namespace brine
