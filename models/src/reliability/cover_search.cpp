#include "brine/models/internal/cover_search.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/curve.hpp"

namespace brine::models {

Distribution with_mean(const Distribution& cover, double mean) {
  if (cover.is_fixed()) return Distribution::fixed(mean);
  const MeanSd moments{mean, cover.sd()};
  const std::string family = cover.is_truncated() ? "" : cover.family();
  if (family == "lognormal") return Distribution::lognormal(moments);
  if (family == "gamma") return Distribution::gamma(moments);
  if (family == "weibull") return Distribution::weibull(moments);
  return cover.scaled(1, mean - cover.mean());
}

CoverSearch search_cover(double cover_sd, double target_reliability,
                         const std::function<double(double, bool)>& probability) {
  // A mean nearer 0 than this many sds describes no real cover.
  constexpr double least_sds = 1.5;
  constexpr std::size_t points = 14;
  // A tenth of what can be built.
  constexpr double tolerance = 0.1 * millimetre;
  // Beyond any target, and finite for the solver.
  constexpr double greatest_index = 9;
  const double least = std::clamp(least_sds * cover_sd, 5 * millimetre, greatest_design_cover / 2);
  CoverSearch search{{}, std::vector<double>(points), std::vector<double>(points)};
  auto& [required, covers, probabilities] = search;
  for (std::size_t k = 0; k < points; ++k)
    covers[k] = least * std::pow(greatest_design_cover / least, k / (points - 1.0));
  parallel_for(points, [&](std::size_t k) {
    search.probabilities[k] = probability(search.covers[k], false);
  });
  const auto spare = [&](double failure) {
    return std::clamp(reliability_index(failure), -greatest_index, greatest_index) -
           target_reliability;
  };
  std::vector<bool> is_fine(points);
  const auto fine_spare = [&](std::size_t k) {
    if (!is_fine[k]) search.probabilities[k] = probability(search.covers[k], true);
    is_fine[k] = true;
    return spare(search.probabilities[k]);
  };
  std::size_t high = 0;
  while (high + 1 < points && spare(probabilities[high]) < 0) ++high;
  while (high < points && fine_spare(high) < 0) ++high;
  if (high == points) return search;
  while (high > 0 && fine_spare(high - 1) >= 0) --high;
  required = covers[high];
  if (high == 0) return search;
  std::uintmax_t steps = 40;
  const auto [low_end, high_end] = boost::math::tools::toms748_solve(
      [&](double cover) { return spare(probability(cover, true)); }, covers[high - 1], covers[high],
      fine_spare(high - 1), fine_spare(high), [](double a, double b) { return b - a < tolerance; },
      steps);
  required = high_end;
  if (high_end == covers[high]) return search;
  covers.insert(covers.begin() + static_cast<std::ptrdiff_t>(high), high_end);
  probabilities.insert(probabilities.begin() + static_cast<std::ptrdiff_t>(high),
                       normal_cdf(-target_reliability));
  return search;
}

}  // namespace brine::models
