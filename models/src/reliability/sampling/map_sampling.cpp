#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/monte_carlo.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/weighted_sampling.hpp"
#include "brine/models/internal/weights.hpp"
#include "reliability/sampling/batches.hpp"
#include "reliability/sampling/proposal.hpp"

namespace brine::models {
namespace {

constexpr std::size_t batches_in_a_wave = 8;

/// Elements with equal covers, contents and bounds share the weighing of each sample.
struct EvidenceGroup {
  std::vector<Observation> observations;
  std::vector<std::size_t> elements;
};

/// The likelihood of an element's indications and potentials in each state of depassivation.
struct StateEvidence {
  std::vector<double> likelihood;
  double log_scale = 0;
};

struct MapBatch {
  std::vector<BatchWeight> weights;
  std::vector<double> probability;  ///< [element][time], at the times that were asked for.

  double log_likelihood() const {
    double sum = 0;
    for (const BatchWeight& weight : weights) sum += weight.log_weight;
    return sum;
  }
};

class MapSampler {
 public:
  MapSampler(const Prior& prior, std::span<const std::vector<Observation>> elements,
             const std::vector<double>& times);

  const ScoreSpace& space() const { return space_; }
  std::size_t shared_axes() const { return shared_.size(); }
  std::size_t cases() const { return cases_; }
  /// About how many operations a batch takes.
  double work() const { return 1.0 * groups_.size() * cases_ + 3.0 * seen_.size() * edges_.size(); }

  /// A batch of the elements' own scores, around case `state` of the `shared` scores.
  MapBatch batch(const Columns& shared, std::size_t state, std::uint64_t key) const;

 private:
  std::size_t edge_of(double time) const {
    return std::ranges::lower_bound(edges_, time) - edges_.begin();
  }
  StateEvidence state_evidence(std::span<const Observation> observations) const;
  void weigh_group(const EvidenceGroup& group, const Columns& values,
                   std::span<const std::uint32_t> states, MapBatch& batch) const;

  ScoreSpace space_;
  std::vector<std::size_t> shared_;
  std::vector<double> edges_;  ///< The times asked for, and those of indications and potentials.
  std::vector<std::size_t> asked_;
  std::vector<EvidenceGroup> groups_;
  std::vector<StateEvidence> seen_;
  std::size_t cases_ = 4096;
};

MapSampler::MapSampler(const Prior& prior, std::span<const std::vector<Observation>> elements,
                       const std::vector<double>& times)
    : space_(prior), edges_(times) {
  for (std::size_t axis = 0; axis < space_.axes().size(); ++axis) {
    if (space_.axes()[axis].correlation > 0) shared_.push_back(axis);
  }
  using Key = std::vector<std::pair<const Inspection*, std::array<double, 5>>>;
  std::map<Key, std::size_t> known;
  for (std::size_t element = 0; element < elements.size(); ++element) {
    Key key;
    std::vector<Observation> weighed;
    for (const Observation& observation : elements[element]) {
      const Reading& r = *observation.reading;
      if (sees_state(observation.inspection->method)) {
        const auto place = std::ranges::lower_bound(edges_, r.time);
        if (place == edges_.end() || *place != r.time) edges_.insert(place, r.time);
        continue;
      }
      if (kind_of(observation.inspection->method).cored) cases_ = 16384;
      key.push_back({observation.inspection,
                     {r.value, r.time, r.depth, r.thickness, 1.0 * censored_side(r)}});
      weighed.push_back(observation);
    }
    const auto [place, added] = known.try_emplace(std::move(key), groups_.size());
    if (added) groups_.push_back({std::move(weighed), {}});
    groups_[place->second].elements.push_back(element);
  }
  for (const double time : times) asked_.push_back(edge_of(time));
  for (const auto& observations : elements) seen_.push_back(state_evidence(observations));
  // The noise of every element's likelihood adds up in the weight of the shared scores.
  while (!shared_.empty() && cases_ < 32 * elements.size() && cases_ < 65536) cases_ *= 2;
}

StateEvidence MapSampler::state_evidence(std::span<const Observation> observations) const {
  StateEvidence evidence{std::vector<double>(edges_.size() + 1)};
  for (const auto& [inspection, reading] : observations) {
    if (!sees_state(inspection->method)) continue;
    const StateLogLikelihood given = state_log_likelihood(inspection->method, *reading);
    const std::size_t last_active = edge_of(reading->time);
    for (std::size_t state = 0; state <= edges_.size(); ++state) {
      evidence.likelihood[state] += state <= last_active ? given.active : given.passive;
    }
  }
  evidence.log_scale = to_scaled_weights(evidence.likelihood);
  return evidence;
}

MapBatch MapSampler::batch(const Columns& shared, std::size_t state, std::uint64_t key) const {
  Columns scores(space_.axes().size(), cases_);
  sobol_scores(key, scores);
  for (std::size_t i = 0; i < shared_.size(); ++i) {
    const double correlation = space_.axes()[shared_[i]].correlation;
    const double common = std::sqrt(correlation) * shared[i][state];
    const double own = std::sqrt(1 - correlation);
    for (double& score : scores[shared_[i]]) score = common + own * score;
  }
  Columns values;
  space_.to_values(scores, values);
  const auto states = depassivation_onsets(space_.prior().model(), values, edges_);
  MapBatch batch{std::vector<BatchWeight>(seen_.size()),
                 std::vector<double>(seen_.size() * asked_.size())};
  for (const EvidenceGroup& group : groups_) weigh_group(group, values, states, batch);
  return batch;
}

void MapSampler::weigh_group(const EvidenceGroup& group, const Columns& values,
                             std::span<const std::uint32_t> states, MapBatch& batch) const {
  std::vector<double> weights(cases_);
  add_log_likelihood(space_.prior().model(), values, group.observations, weights);
  const double log_scale = to_scaled_weights(weights);
  std::vector<double> sums(edges_.size() + 1);
  std::vector<double> squares(sums.size());
  for (std::size_t i = 0; i < cases_; ++i) {
    sums[states[i]] += weights[i];
    squares[states[i]] += weights[i] * weights[i];
  }
  std::vector<double> cumulative(sums.size());
  for (const std::size_t element : group.elements) {
    const auto& likelihood = seen_[element].likelihood;
    double total = 0;
    double total_squares = 0;
    for (std::size_t state = 0; state < sums.size(); ++state) {
      total += sums[state] * likelihood[state];
      total_squares += squares[state] * likelihood[state] * likelihood[state];
      cumulative[state] = total;
    }
    if (!(total_squares > 0)) continue;
    batch.weights[element] = {log_scale + seen_[element].log_scale + std::log(total),
                              total * total / total_squares};
    for (std::size_t k = 0; k < asked_.size(); ++k) {
      batch.probability[element * asked_.size() + k] = cumulative[asked_[k]] / total;
    }
  }
}

void check_sampling_memory(std::size_t elements, std::size_t times, const Execution& execution) {
  const double bytes = 8.0 * elements * (times + 4) * (batches_in_a_wave + 7);
  if (bytes <= execution.max_bytes) return;
  throw InputError(
      fmt::format("sampling {} elements needs {}, and the limit is {}; raise "
                  "--max-memory, or use --method bn",
                  elements, describe_bytes(bytes), describe_bytes(execution.max_bytes)));
}

std::size_t batch_count(const MapSampler& sampler, const SamplingSettings& settings) {
  constexpr double most_work_in_a_batch = 2e8;
  if (sampler.work() > most_work_in_a_batch) {
    throw InputError(
        "this map has too many different elements for --method mc, which would run for hours; "
        "check a part of it, or use --method bn");
  }
  // Each batch is one sample of the shared scores, so a map that has any needs many more.
  const bool shared = sampler.shared_axes() > 0;
  const std::size_t wanted = shared ? settings.samples / 1024 : settings.samples / sampler.cases();
  return std::max<std::size_t>(wanted / batches_in_a_wave, 4) * batches_in_a_wave;
}

Proposal shared_proposal(const MapSampler& sampler, std::uint64_t key) {
  const std::size_t axes = sampler.shared_axes();
  return Proposal::adapted(
      axes, 64 * axes, key, [&](const Columns& shared, std::uint64_t round, std::span<double> out) {
        parallel_for(out.size(), [&](std::size_t i) {
          out[i] = sampler.batch(shared, i, mix_keys(round, i)).log_likelihood();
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

SampledMap sample_map(const Prior& prior, std::span<const std::vector<Observation>> elements,
                      std::size_t counted, const SamplingSettings& settings,
                      const Execution& execution) {
  const std::size_t times = settings.times.size();
  check_sampling_memory(elements.size(), times, execution);
  const MapSampler sampler(prior, elements, settings.times);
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
      log_weights[first + i] += wave[i].log_likelihood();
      for (std::size_t e = 0; e < elements.size(); ++e) {
        if (wave[i].weights[e].log_weight > -HUGE_VAL) produced[e] = true;
        means[e].add(correlated ? BatchWeight{log_weights[first + i]} : wave[i].weights[e],
                     std::span(wave[i].probability).subspan(e * times, times));
      }
      if (correlated) count(wave[i].probability);
    }
    if (execution.progress) execution.progress("Sampling", 1.0 * (first + wave.size()) / batches);
  }
  for (std::size_t e = 0; e < elements.size(); ++e) {
    if (!produced[e]) require_possible(sampler.space(), elements[e], execution.seed);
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
