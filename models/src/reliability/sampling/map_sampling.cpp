#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/weighted_sampling.hpp"
#include "brine/models/internal/weights.hpp"
#include "reliability/sampling/batches.hpp"
#include "reliability/sampling/map_sampler.hpp"
#include "reliability/sampling/proposal.hpp"

namespace brine::models {
namespace {

constexpr std::size_t batches_in_a_wave = 8;

void check_sampling_memory(std::size_t elements, std::size_t times, const Execution& execution) {
  const double bytes = 8.0 * elements * (times + 4) * (batches_in_a_wave + 7);
  if (bytes <= execution.max_bytes) return;
  throw InputError(
      fmt::format("sampling {} elements needs {}, and the limit is {}; raise "
                  "--max-memory, or use --method bn",
                  elements, describe_bytes(bytes), describe_bytes(execution.max_bytes)));
}

std::size_t batch_count(const MapSampler& sampler, const SamplingSettings& settings) {
  // Each batch is one sample of the shared scores, so a map that has any needs many more.
  const bool shared = sampler.shared_axes() > 0;
  const std::size_t wanted = shared ? settings.samples / 1024 : settings.samples / sampler.cases();
  return std::max<std::size_t>(wanted / batches_in_a_wave, 4) * batches_in_a_wave;
}

Proposal shared_proposal(const MapSampler& sampler, std::uint64_t key) {
  const std::size_t axes = sampler.shared_axes();
  return Proposal::adapted(axes, 64 * axes, key,
                           [&](const Columns& shared, std::uint64_t round, std::span<double> out) {
                             parallel_for(out.size(), [&](std::size_t i) {
                               out[i] = sampler.batch(shared, i, mix_keys(round, i)).log_likelihood;
                             });
                           });
}

void collect_means(const std::vector<WeightedMeans>& means, std::size_t times, SampledMap& map) {
  map.effective_samples = HUGE_VAL;
  for (const WeightedMeans& element : means) {
    map.effective_samples = std::min(map.effective_samples, element.effective_samples());
    for (std::size_t k = 0; k < times; ++k) {
      map.probability.push_back(element.mean(k));
      map.standard_error.push_back(element.standard_error(k));
    }
  }
}

}  // namespace

SampledMap sample_map(const Prior& prior, std::span<const ElementReadings> elements,
                      std::size_t counted, const SamplingSettings& settings,
                      const Execution& execution) {
  const std::size_t times = settings.times.size();
  check_sampling_memory(elements.size(), times, execution);
  const MapSampler sampler(prior, elements, settings.times, execution.seed);
  const bool correlated = sampler.shared_axes() > 0;
  const std::size_t batches = batch_count(sampler, settings);
  // Pseudo-random, because the standard errors take the batches to be independent.
  Columns shared(sampler.shared_axes(), batches);
  random_scores(mix_keys(execution.seed, 0), 0, shared);
  std::vector<double> log_weights(batches);
  shared_proposal(sampler, mix_keys(execution.seed, 1)).draw(shared, log_weights);

  SampledMap map;
  std::vector<WeightedMeans> means(elements.size(), WeightedMeans(times));
  std::vector<bool> produced(elements.size());
  const auto count = [&](std::span<const double> probability) {
    map.counts.push_back({1, count_elements(probability.first(counted * times), times)});
  };
  for (std::size_t first = 0; first < batches; first += batches_in_a_wave) {
    std::vector<MapBatch> wave(batches_in_a_wave);
    parallel_for(wave.size(), [&](std::size_t i) {
      wave[i] = sampler.batch(shared, first + i, mix_keys(execution.seed, 2 + first + i));
    });
    for (std::size_t i = 0; i < wave.size(); ++i) {
      log_weights[first + i] += wave[i].log_likelihood;
      for (std::size_t e = 0; e < elements.size(); ++e) {
        if (wave[i].weights[e].log_weight == -HUGE_VAL) continue;
        produced[e] = true;
        means[e].add(correlated ? BatchWeight{log_weights[first + i]} : wave[i].weights[e],
                     std::span(wave[i].probability).subspan(e * times, times));
      }
      if (correlated) count(wave[i].probability);
    }
    if (execution.progress) execution.progress("Sampling", 1.0 * (first + wave.size()) / batches);
  }
  for (std::size_t e = 0; e < elements.size(); ++e) {
    if (!produced[e]) require_possible(sampler.space(), elements[e].all(), execution.seed);
  }
  map.samples = batches * sampler.cases();
  collect_means(means, times, map);
  judge_sample(map);
  to_scaled_weights(log_weights);
  for (std::size_t i = 0; i < map.counts.size(); ++i) map.counts[i].weight = log_weights[i];
  if (!correlated) count(map.probability);
  return map;
}

}  // namespace brine::models
