#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/monte_carlo.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/weighted_sampling.hpp"
#include "brine/models/internal/weights.hpp"
#include "reliability/sampling/batches.hpp"
#include "reliability/sampling/proposal.hpp"

namespace brine::models {
namespace {

struct SpotBatch {
  BatchWeight weight;
  /// The probability at each time, then the mean and the mean square of each parameter.
  std::vector<double> means;
};

SpotBatch weigh_spot_batch(const Model& model, const Columns& values, std::span<double> weights,
                           std::span<const double> times) {
  const double log_scale = to_scaled_weights(weights);
  if (log_scale == -HUGE_VAL) return {};
  const auto states = failure_onsets(model, values, times);
  std::vector<double> means(times.size() + 1);
  for (std::size_t i = 0; i < states.size(); ++i) means[states[i]] += weights[i];
  for (std::size_t k = 1; k < means.size(); ++k) means[k] += means[k - 1];
  const double total = means.back();
  means.pop_back();
  for (std::size_t parameter = 0; parameter < values.columns(); ++parameter) {
    double first = 0;
    double second = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      first += weights[i] * values[parameter][i];
      second += weights[i] * values[parameter][i] * values[parameter][i];
    }
    means.insert(means.end(), {first, second});
  }
  for (double& mean : means) mean /= total;
  return {{log_scale + std::log(total), effective_size(weights)}, std::move(means)};
}

}  // namespace

SampledSpot sample_spot(const Prior& prior, std::span<const Observation> observations,
                        const SamplingSettings& settings, const Execution& execution) {
  constexpr std::size_t least_batches = 32;
  constexpr std::size_t largest_batch = 8192;
  const ScoreSpace space(prior);
  const Model& model = prior.model();
  const std::size_t axes = space.axes().size();
  const auto weigh = [&](const Columns& scores, std::span<double> log_weights) {
    Columns values;
    space.to_values(scores, values);
    add_log_likelihood(model, values, observations, log_weights);
    if (!observations.empty() && !settings.draw_weights.empty()) {
      settings.draw_weights.add(scores[axes - 1], log_weights);
    }
    return values;
  };
  const auto log_likelihood = [&](const Columns& scores, std::uint64_t, std::span<double> out) {
    std::ranges::fill(out, 0.0);
    weigh(scores, out);
  };
  const Proposal proposal =
      observations.empty()
          ? Proposal(axes)
          : Proposal::adapted(axes, 2 * largest_batch, mix_keys(execution.seed, 0), log_likelihood);

  std::size_t cases = largest_batch;
  while (cases > 8 && cases * least_batches > settings.samples) cases /= 2;
  const std::size_t batches = std::max(least_batches, (settings.samples + cases - 1) / cases);
  const std::size_t times = settings.times.size();
  WeightedMeans means(times + 2 * model.parameters().size());
  for (std::size_t first = 0; first < batches; first += least_batches) {
    std::vector<SpotBatch> wave(std::min(least_batches, batches - first));
    parallel_for(wave.size(), [&](std::size_t i) {
      Columns scores(axes, cases);
      std::vector<double> weights(cases);
      sobol_scores(mix_keys(execution.seed, 1 + first + i), scores);
      proposal.draw(scores, weights);
      const Columns values = weigh(scores, weights);
      wave[i] = weigh_spot_batch(model, values, weights, settings.times);
    });
    for (const SpotBatch& batch : wave) means.add(batch.weight, batch.means);
    if (execution.progress) execution.progress("Sampling", 1.0 * (first + wave.size()) / batches);
  }

  SampledSpot spot;
  spot.samples = batches * cases;
  spot.effective_samples = means.effective_samples();
  if (spot.effective_samples == 0) require_possible(space, observations, execution.seed);
  for (std::size_t k = 0; k < times; ++k) {
    spot.probability.push_back(means.mean(k));
    spot.standard_error.push_back(means.standard_error(k));
  }
  for (std::size_t i = times; i < times + 2 * model.parameters().size(); i += 2) {
    const double mean = means.mean(i);
    spot.parameters.push_back({mean, std::sqrt(std::max(means.mean(i + 1) - mean * mean, 0.0))});
  }
  judge_sample(spot);
  return spot;
}

}  // namespace brine::models
