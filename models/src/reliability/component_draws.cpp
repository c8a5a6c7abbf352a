#include "reliability/component_draws.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::models {
namespace {

enum ComponentStream : std::uint64_t { shared_stream, own_stream, lot_stream, trial_stream };

}  // namespace

ComponentDraws::ComponentDraws(const ComponentSystem& system, std::uint64_t key)
    : system_(system), key_(key), candidates_(system.kinds.size(), 1) {
  for (const Prior& prior : system.priors) {
    for (const auto& axis : spaces_.emplace_back(prior).axes()) {
      if (axis.correlation > 0 && std::ranges::count(shared_names_, axis.name) == 0) {
        shared_names_.push_back(axis.name);
      }
    }
  }
  for (const ComponentKind& kind : system.kinds) {
    auto& own = observations_.emplace_back();
    for (const std::size_t inspection : kind.inspections) {
      std::ranges::copy(all_observations({&system.inspections[inspection], 1}),
                        std::back_inserter(own));
    }
  }
}

Columns ComponentDraws::trial_values(std::size_t kind) const {
  constexpr std::size_t trials = 8192;
  Columns scores(space(kind).axes().size(), trials);
  random_scores(mix_keys(key_, trial_stream), 0, scores);
  Columns values;
  space(kind).to_values(scores, values);
  return values;
}

void ComponentDraws::plan_candidates(
    const std::function<std::vector<double>(std::size_t, const Columns&)>& log_likelihoods) {
  constexpr double most_candidates = 512;
  std::vector<double> spreads(candidates_.size());
  double total = 0;
  for (std::size_t kind = 0; kind < spreads.size(); ++kind) {
    if (observations_[kind].empty()) continue;
    std::vector<double> weights = log_likelihoods(kind, trial_values(kind));
    const double effective = std::max(to_shares(weights), 1.0);
    spreads[kind] = std::sqrt(std::max(weights.size() / effective - 1, 0.0));
    total += spreads[kind] * system_.kinds[kind].count;
  }
  // The fewest draws for which the relative variances of the mean likelihoods sum to 1.
  for (std::size_t kind = 0; kind < spreads.size(); ++kind) {
    candidates_[kind] = std::lround(std::clamp(spreads[kind] * total, 1.0, most_candidates));
  }
}

void ComponentDraws::plan_candidates() {
  plan_candidates([this](std::size_t kind, const Columns& values) {
    std::vector<double> sums(values.cases());
    add_log_likelihood(model(kind), values, observations_[kind], sums);
    return sums;
  });
}

void ComponentDraws::correlate(std::size_t kind, const Columns& shared, Columns& scores) const {
  const auto& axes = space(kind).axes();
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    if (axes[axis].correlation == 0) continue;
    const auto common =
        shared[std::ranges::find(shared_names_, axes[axis].name) - shared_names_.begin()];
    const double of_common = std::sqrt(axes[axis].correlation);
    const double of_own = std::sqrt(1 - axes[axis].correlation);
    for (std::size_t candidate = 0; candidate < candidates_[kind]; ++candidate) {
      const auto own = scores[axis].subspan(candidate * common.size());
      for (std::size_t i = 0; i < common.size(); ++i)
        own[i] = of_common * common[i] + of_own * own[i];
    }
  }
}

Columns ComponentDraws::shared_scores(std::size_t first, std::size_t samples) const {
  Columns shared(shared_names_.size(), samples);
  random_scores(mix_keys(key_, shared_stream), first, shared);
  return shared;
}

void ComponentDraws::add_draw_weights(std::size_t first, std::span<double> log_weights) const {
  if (system_.draw_weights.empty()) return;
  const auto axis = std::ranges::find(shared_names_, "calibration") - shared_names_.begin();
  const Columns shared = shared_scores(first, log_weights.size());
  system_.draw_weights.add(shared[axis], log_weights);
}

void ComponentDraws::for_each_component(
    std::size_t first, std::size_t samples,
    const std::function<void(const DrawnComponent&)>& visit) const {
  const Columns shared = shared_scores(first, samples);
  Columns scores;
  Columns values;
  std::vector<double> lots;
  std::size_t component = 0;
  for (std::size_t kind = 0; kind < candidates_.size(); ++kind) {
    scores.resize(space(kind).axes().size(), samples * candidates_[kind]);
    lots.resize(observations_[kind].empty() ? 0 : samples);
    for (std::size_t i = 0; i < system_.kinds[kind].count; ++i, ++component) {
      random_scores(mix_keys(mix_keys(key_, own_stream), component), first * candidates_[kind],
                    scores);
      random_uniforms(mix_keys(mix_keys(key_, lot_stream), component), first, lots);
      correlate(kind, shared, scores);
      space(kind).to_values(scores, values);
      visit({kind, values, lots});
    }
  }
}

void require_sample_memory(std::size_t samples, double bytes_each, const Execution& execution) {
  if (samples * bytes_each <= static_cast<double>(execution.max_bytes)) return;
  throw InputError(fmt::format(
      "{} samples of the system need {}, past the limit of {}; lower --samples, or raise "
      "--max-memory",
      samples, describe_bytes(samples * bytes_each), describe_bytes(execution.max_bytes)));
}

}  // namespace brine::models
