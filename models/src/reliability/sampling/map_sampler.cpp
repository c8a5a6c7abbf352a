#include "reliability/sampling/map_sampler.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/monte_carlo.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::models {
namespace {

std::size_t cases_in_a_batch(std::span<const ElementReadings> elements, bool shared) {
  // A core narrows two or more parameters at once, and so keeps fewer cases than a cover does.
  constexpr std::size_t usual_cases = 4096;
  constexpr std::size_t cases_with_cores = 16384;
  // The noise of every element's likelihood adds up in the weight of the shared scores.
  constexpr std::size_t cases_an_element = 32;
  constexpr std::size_t most_cases = 65536;
  std::size_t cases = usual_cases;
  for (const ElementReadings& element : elements) {
    for (const auto& [inspection, reading] : element.own) {
      if (kind_of(inspection->method).pointwise) cases = cases_with_cores;
    }
  }
  while (shared && cases < cases_an_element * elements.size() && cases < most_cases) cases *= 2;
  return cases;
}

void require_bearable_work(double operations_in_a_batch) {
  // About a second, and a map takes up to a thousand batches.
  constexpr double most_operations = 2e8;
  if (operations_in_a_batch <= most_operations) return;
  throw InputError(
      "this map has too many different elements for --method mc, which would run for hours; "
      "check a part of it, or use --method bn");
}

}  // namespace

MapSampler::MapSampler(const Prior& prior, std::span<const ElementReadings> elements,
                       const std::vector<double>& times, std::uint64_t key)
    : space_(prior), elements_(elements.size()), edges_(times) {
  for (std::size_t axis = 0; axis < space_.axes().size(); ++axis) {
    if (space_.axes()[axis].correlation > 0) shared_.push_back(axis);
    if (space_.axes()[axis].correlation < 1) free_.push_back(axis);
  }
  cases_ = cases_in_a_batch(elements, !shared_.empty());
  std::vector<std::vector<Observation>> sets(elements_);
  for (std::size_t e = 0; e < elements_; ++e) {
    const auto& [own, borrowed, calibrated] = elements[e];
    sets[e] = elements[e].all();
    if (shared_.empty() || own.empty()) continue;
    counted_.push_back(borrowed.empty() ? e : sets.size());
    if (!borrowed.empty()) sets.push_back(own);
    if (!calibrated.empty() && prior.population() != nullptr) calibrated_.push_back(calibrated);
  }
  group_sets(sets);
  require_bearable_work(1.0 * groups_.size() * cases_ + 3.0 * sets.size() * edges_.size());
  for (const double time : times) asked_.push_back(edge_of(time));
  for (const auto& observations : sets) seen_.push_back(state_evidence(observations));
  adapt_to_outliers(elements, key);
}

std::size_t MapSampler::edge_of(double time) const {
  return std::ranges::lower_bound(edges_, time) - edges_.begin();
}

void MapSampler::group_sets(std::span<const std::vector<Observation>> sets) {
  using Key = std::vector<std::pair<const Inspection*, std::array<double, 5>>>;
  std::map<Key, std::size_t> known;
  for (std::size_t set = 0; set < sets.size(); ++set) {
    Key key;
    std::vector<Observation> weighed;
    for (const Observation& observation : sets[set]) {
      const Reading& r = *observation.reading;
      if (sees_stage(observation.inspection->method, stage_of(space_.prior().model()))) {
        const auto place = std::ranges::lower_bound(edges_, r.time);
        if (place == edges_.end() || *place != r.time) edges_.insert(place, r.time);
        continue;
      }
      key.push_back({observation.inspection,
                     {r.value, r.time, r.depth, r.thickness, 1.0 * censored_side(r)}});
      weighed.push_back(observation);
    }
    const auto [place, added] = known.try_emplace(std::move(key), groups_.size());
    if (added) groups_.push_back({std::move(weighed)});
    groups_[place->second].sets.push_back(set);
  }
}

MapSampler::StateEvidence MapSampler::state_evidence(
    std::span<const Observation> observations) const {
  StateEvidence evidence{std::vector<double>(edges_.size() + 1)};
  for (const auto& [inspection, reading] : observations) {
    if (!sees_stage(inspection->method, stage_of(space_.prior().model()))) continue;
    const StateLogLikelihood given = state_log_likelihood(inspection->method, *reading);
    const std::size_t last_active = edge_of(reading->time);
    for (std::size_t state = 0; state <= edges_.size(); ++state) {
      evidence.likelihood[state] += state <= last_active ? given.active : given.passive;
    }
  }
  evidence.log_scale = to_scaled_weights(evidence.likelihood);
  return evidence;
}

void MapSampler::adapt_to_outliers(std::span<const ElementReadings> elements, std::uint64_t key) {
  // With fewer effective cases, a batch merely picks its most extreme one.
  constexpr double least_effective = 4;
  // Each has cases of its own, and so costs about as much as the rest of the map.
  constexpr std::size_t most_adapted = 16;
  Columns scores(space_.axes().size(), cases_);
  sobol_scores(key, scores);
  Columns values;
  space_.to_values(scores, values);
  const Model& model = space_.prior().model();
  std::vector<std::pair<double, std::size_t>> effective(groups_.size());
  parallel_for(groups_.size(), [&](std::size_t g) {
    std::vector<double> weights(cases_);
    add_log_likelihood(model, values, groups_[g].observations, weights);
    // A calibrated core is divided out at the same cases as it is weighed in, to cancel its noise.
    const bool calibrated = std::ranges::any_of(groups_[g].sets, [&](std::size_t set) {
      return set < elements_ && !elements[set].calibrated.empty();
    });
    to_scaled_weights(weights);
    effective[g] = {calibrated ? HUGE_VAL : effective_size(weights), g};
  });
  std::ranges::sort(effective);
  effective.resize(std::min(effective.size(), most_adapted));
  for (const auto& [size, g] : effective) {
    if (size >= least_effective) break;
    Group& group = groups_[g];
    group.proposal =
        Proposal::adapted(free_.size(), cases_, mix_keys(key, g),
                          [&](const Columns& free, std::uint64_t, std::span<double> out) {
                            space_.to_values(with_free_scores(scores, free), values);
                            std::ranges::fill(out, 0.0);
                            add_log_likelihood(model, values, group.observations, out);
                          });
  }
}

Columns MapSampler::with_free_scores(Columns scores, const Columns& free) const {
  for (std::size_t a = 0; a < free_.size(); ++a) {
    std::ranges::copy(free[a], scores[free_[a]].begin());
  }
  return scores;
}

MapSampler::Cases MapSampler::cases_at(const Columns& scores) const {
  Cases cases{.log_ratios = std::vector<double>(cases_)};
  space_.to_values(scores, cases.values);
  cases.states = failure_onsets(space_.prior().model(), cases.values, edges_);
  return cases;
}

MapSampler::Cases MapSampler::proposed_cases(const Proposal& proposal, const Columns& scores,
                                             std::span<const double> common,
                                             std::uint64_t key) const {
  Columns free(free_.size(), cases_);
  std::vector<double> log_ratios(cases_);
  sobol_scores(key, free);
  proposal.draw(free, log_ratios);
  // The proposal's ratio is to the standard normal, but the shared scores shift and narrow that.
  for (std::size_t a = 0; a < free_.size(); ++a) {
    const double variance = 1 - space_.axes()[free_[a]].correlation;
    const double log_variance = std::log(variance);
    for (std::size_t i = 0; i < cases_; ++i) {
      const double own = free[a][i] - common[free_[a]];
      log_ratios[i] += (free[a][i] * free[a][i] - own * own / variance - log_variance) / 2;
    }
  }
  Cases cases = cases_at(with_free_scores(scores, free));
  cases.log_ratios = std::move(log_ratios);
  return cases;
}

/// Given the draw alone, for the calibration knew nothing of the other shared scores.
double MapSampler::calibrated_log_evidence(const Columns& scores) const {
  Columns values;
  space_.to_values(scores, values);
  double sum = 0;
  for (const auto& readings : calibrated_) {
    std::vector<double> weights(cases_);
    add_log_likelihood(space_.prior().model(), values, readings, weights);
    sum += to_scaled_weights(weights);
    sum += std::log(std::reduce(weights.begin(), weights.end()));
  }
  return sum;
}

MapBatch MapSampler::batch(const Columns& shared, std::size_t state, std::uint64_t key) const {
  Columns scores(space_.axes().size(), cases_);
  sobol_scores(key, scores);
  double counted_before = 0;
  if (!calibrated_.empty()) {
    // The axis that picks the draw is the last.
    std::ranges::fill(scores[shared_.back()], shared[shared_.size() - 1][state]);
    counted_before = calibrated_log_evidence(scores);
  }
  std::vector<double> common(scores.columns());
  for (std::size_t i = 0; i < shared_.size(); ++i) {
    const std::size_t axis = shared_[i];
    const double correlation = space_.axes()[axis].correlation;
    common[axis] = std::sqrt(correlation) * shared[i][state];
    const double own = std::sqrt(1 - correlation);
    for (double& score : scores[axis]) score = common[axis] + own * score;
  }
  const Cases cases = cases_at(scores);
  MapBatch batch{std::vector<BatchWeight>(seen_.size()),
                 std::vector<double>(elements_ * asked_.size())};
  for (const Group& group : groups_) {
    if (group.proposal) {
      weigh_group(group, proposed_cases(*group.proposal, scores, common, key), batch);
    } else {
      weigh_group(group, cases, batch);
    }
  }
  for (const std::size_t set : counted_) batch.log_likelihood += batch.weights[set].log_weight;
  batch.log_likelihood -= counted_before > -HUGE_VAL ? counted_before : HUGE_VAL;
  batch.weights.resize(elements_);
  return batch;
}

void MapSampler::weigh_group(const Group& group, const Cases& cases, MapBatch& batch) const {
  std::vector<double> weights = cases.log_ratios;
  add_log_likelihood(space_.prior().model(), cases.values, group.observations, weights);
  const double log_scale = to_scaled_weights(weights);
  std::vector<double> sums(edges_.size() + 1);
  std::vector<double> squares(sums.size());
  for (std::size_t i = 0; i < cases_; ++i) {
    sums[cases.states[i]] += weights[i];
    squares[cases.states[i]] += weights[i] * weights[i];
  }
  std::vector<double> cumulative(sums.size());
  for (const std::size_t set : group.sets) {
    const auto& likelihood = seen_[set].likelihood;
    double total = 0;
    double total_squares = 0;
    for (std::size_t state = 0; state < sums.size(); ++state) {
      total += sums[state] * likelihood[state];
      total_squares += squares[state] * likelihood[state] * likelihood[state];
      cumulative[state] = total;
    }
    if (!(total_squares > 0)) continue;
    batch.weights[set] = {log_scale + seen_[set].log_scale + std::log(total),
                          total * total / total_squares};
    for (std::size_t k = 0; set < elements_ && k < asked_.size(); ++k) {
      batch.probability[set * asked_.size() + k] = cumulative[asked_[k]] / total;
    }
  }
}

}  // namespace brine::models
