#include "brine/models/internal/steel_loss.hpp"

#include <algorithm>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/propagation.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::models {

WeightedValues prior_cases(const Prior& prior, std::uint64_t key) {
  // They give a mean and a 95 % point to about 1 %.
  constexpr std::size_t count = 32768;
  const ScoreSpace space(prior);
  Columns scores(space.axes().size(), count);
  sobol_scores(key, scores);
  WeightedValues cases{{}, std::vector<double>(count, 1)};
  space.to_values(scores, cases.values);
  return cases;
}

std::vector<SteelLoss> steel_losses(const Model& model, const WeightedValues& cases,
                                    std::span<const double> times) {
  const auto onsets =
      Propagation(model, cases.values, std::ranges::max(times)).times(Stage::depassivation);
  const auto rates = cases.values[model.parameter_index("corrosion_rate")];
  std::vector<double> shares = cases.weights;
  const double total = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share /= total;
  std::vector<SteelLoss> all(times.size());
  parallel_for(times.size(), [&](std::size_t k) {
    std::vector<double> losses(onsets.size());
    for (std::size_t i = 0; i < losses.size(); ++i)
      losses[i] = std::max(rates[i], 0.0) * std::max(times[k] - onsets[i], 0.0);
    const auto quantiles = weighted_quantiles(losses, shares, {0.05, 0.5, 0.95});
    all[k] = {std::transform_reduce(losses.begin(), losses.end(), shares.begin(), 0.0),
              quantiles[0], quantiles[1], quantiles[2]};
  });
  return all;
}

}  // namespace brine::models
