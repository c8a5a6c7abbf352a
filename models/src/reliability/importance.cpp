#include "brine/models/internal/importance.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/sobol.hpp"

namespace brine::models {

std::vector<Importance> importance_factors(const Prior& prior, double time, double share,
                                           std::uint64_t key) {
  // With some hundreds of them in the worst share, a factor is right to about 0.02.
  constexpr std::size_t cases = 4096;
  constexpr double least_share = 0.03;
  const ScoreSpace space(prior);
  Columns scores(space.axes().size(), cases);
  sobol_scores(key, scores);
  Columns values;
  space.to_values(scores, values);
  std::vector<double> margins(cases);
  prior.model().margin(values, time, margins);
  for (double& margin : margins) margin = std::isnan(margin) ? HUGE_VAL : margin;
  std::vector<double> ordered = margins;
  const auto level =
      ordered.begin() + std::lround(cases * std::clamp(share, least_share, 1 - least_share));
  std::ranges::nth_element(ordered, level);
  // Cases that tie at the level all go to the side that has fewer.
  const bool takes_ties = *level < std::ranges::max(margins);
  const auto is_worst = [&](double margin) {
    return takes_ties ? margin <= *level : margin < *level;
  };
  std::vector<Importance> factors;
  double total = 0;
  for (std::size_t axis = 0; axis < scores.columns(); ++axis) {
    double sum = 0;
    for (std::size_t i = 0; i < cases; ++i) sum += is_worst(margins[i]) ? scores[axis][i] : 0;
    factors.push_back({space.axes()[axis].name, sum * sum});
    total += sum * sum;
  }
  if (total == 0) return {};
  for (Importance& factor : factors) factor.share /= total;
  std::ranges::stable_sort(factors, std::greater(), &Importance::share);
  return factors;
}

}  // namespace brine::models
