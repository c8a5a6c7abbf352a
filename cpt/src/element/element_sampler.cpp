#include "element/element_sampler.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::cpt {
namespace {

/// Each state takes its column from the rows of its own part.
TimeRows joined_rows(const std::map<std::size_t, TimeRows>& parts,
                     const std::vector<std::size_t>& part_of_state) {
  TimeRows joined{-HUGE_VAL, std::vector<double>(parts.begin()->second.probability.size())};
  for (const auto& [number, rows] : parts)
    joined.log_likelihood = std::max(joined.log_likelihood, rows.log_likelihood);
  for (std::size_t state = 0; state < part_of_state.size(); ++state) {
    const TimeRows& own = parts.at(part_of_state[state]);
    if (std::isinf(own.log_likelihood)) continue;
    const double scale = std::exp(own.log_likelihood - joined.log_likelihood);
    for (std::size_t i = state; i < own.probability.size(); i += part_of_state.size())
      joined.probability[i] = scale * own.probability[i];
  }
  return joined;
}

}  // namespace

FoldedFit fit_folded_readings(const ElementModel& element, std::uint64_t key) {
  // A normal score with a chance of 3e-14.
  constexpr double farthest_credible = 7.5;
  // Five parts follow the curved ridge that one reading leaves between two parameters.
  const FitSize size{.dimensions = element.dimensions(), .points = 2048, .parts = 5};
  const Gaussian prior = Gaussian::round(size.dimensions);
  if (!element.has_sharp_likelihood()) return {{prior, {}}};
  double highest = -HUGE_VAL;
  const auto log_likelihood = [&](models::Columns scores, std::span<double> out) {
    models::Columns values;
    element.evaluate(prior, scores, {}, values, out);
    highest = std::max(highest, std::ranges::max(out));
  };
  std::optional<PosteriorFit> fit = PosteriorFit{prior, {}};
  if (size.dimensions > 0) {
    fit = fit_posterior(log_likelihood, size, key);
  } else {
    std::vector<double> only(1);
    log_likelihood({0, 1}, only);
  }
  const auto credible = [](double score) { return std::abs(score) < farthest_credible; };
  if (!fit || std::isinf(highest) || !std::ranges::all_of(fit->whole.mean, credible)) {
    refuse_as_impossible(element.folded());
  }
  return {*fit, highest};
}

ElementSampler::ElementSampler(ElementModel element, FoldedFit fit, const RareEvents& events,
                               std::uint64_t key)
    : element_(std::move(element)), fit_(std::move(fit)) {
  // Shares of the points, beside 1 for the bulk of the posterior.
  constexpr double rare_share = 0.8;
  constexpr double spare_share = 0.2;
  constexpr double law_share = 0.03;
  constexpr double wide_share = 0.25;
  // Wide enough to meet events four sds away in any direction.
  constexpr double wide_sd = 1.9;
  const std::size_t dimensions = element_.dimensions();
  const bool fitted = !fit_.posterior.parts.empty();
  defensive_ = {Gaussian::round(dimensions, 1, fitted ? law_share : 1)};
  if (fitted) {
    for (const Gaussian& part : fit_.posterior.mixture()) tilts_.emplace_back(part);
  }
  Gaussian base = fitted ? widened(posterior(), 1.5) : posterior();
  RareParts rare = rare_event_parts(element_, base, events, key);
  tilts_.insert(tilts_.end(), rare.ridge.begin(), rare.ridge.end());
  planes_ = std::move(rare.planes);
  if (planes_.empty()) return;
  base.weight = (rare.ridge.empty() ? rare_share : spare_share) / planes_.size();
  rare_base_.emplace(base);
  // The search finds one way for an event to happen. A wide part keeps other ways in sight.
  if (!fitted) defensive_.push_back(Gaussian::round(dimensions, wide_sd, wide_share));
}

Proposal ElementSampler::proposal(const Gaussian& law) const {
  std::vector<Gaussian> parts = defensive_;
  for (const Tilt& tilt : tilts_) parts.push_back(tilt.of(law));
  if (rare_base_) {
    const Gaussian base = rare_base_->of(law);
    for (const EventPlane& plane : planes_) parts.push_back(plane.approach(law, base));
  }
  return Proposal(std::move(parts));
}

WeightedCases ElementSampler::draw(const Gaussian& law, const Proposal& proposal,
                                   const PointRun& run) const {
  WeightedCases cases{{element_.dimensions(), run.count}, {}, std::vector<double>(run.count)};
  std::vector<double> weights(run.count);
  proposal.draw(run, cases.coordinates, weights);
  element_.evaluate(law, cases.coordinates, {}, cases.values, cases.log_weights);
  for (std::size_t i = 0; i < run.count; ++i) cases.log_weights[i] += weights[i] - fit_.log_scale;
  models::vector_math::exp(weights);
  // Dividing by the weights' own sum makes a bound exact, but is noisy under a sharp likelihood.
  cases.weight_sum =
      element_.has_sharp_likelihood() ? run.count : std::reduce(weights.begin(), weights.end());
  return cases;
}

TimeRows ElementSampler::rows(const Gaussian& law, std::size_t points, std::uint64_t key,
                              const RowLayout& layout) const {
  constexpr std::size_t block = FrontTally::block;
  bool varies = false;
  for (std::size_t axis = 0; axis < element_.dimensions(); ++axis)
    varies = varies || law.at(axis, axis) > 0;
  if (!varies) points = Proposal::slots;
  const Proposal mixture = proposal(law);
  // A task's points must outweigh the making of its tally.
  const std::size_t task_points = std::max<std::size_t>(4096, points / 16);
  const std::size_t tasks = (points + task_points - 1) / task_points;
  // Readings of the rate weigh a case by how many of them its state makes active. Each such number
  // has a tally.
  const auto active = element_.active_readings(layout.time);
  const std::set<std::size_t> numbers(active.begin(), active.end());
  std::vector<FrontTally> tallies;
  while (tallies.size() < tasks * numbers.size()) tallies.emplace_back(layout);
  std::vector<double> weight_sums(tasks);
  parallel_chunks(points, task_points, [&](std::size_t begin, std::size_t end) {
    models::Columns fronts;
    for (std::size_t first = begin; first < end; first += block) {
      const auto cases = draw(law, mixture, {key, points, first, std::min(block, end - first)});
      layout.time.fronts(element_.model(), cases.values, fronts);
      weight_sums[begin / task_points] += cases.weight_sum;
      std::size_t tally = begin / task_points;
      for (const std::size_t number : numbers) {
        std::vector<double> log_weights = cases.log_weights;
        if (element_.rate_readings() > 0) element_.weigh_rates(cases.values, number, log_weights);
        tallies[std::exchange(tally, tally + tasks)].add(std::move(log_weights), fronts);
      }
    }
  });
  std::map<std::size_t, TimeRows> parts;
  for (const std::size_t number : numbers) {
    const auto own = std::span(tallies).subspan(parts.size() * tasks, tasks);
    for (FrontTally& other : own.subspan(1)) own[0].merge(other);
    parts[number] = own[0].rows(std::accumulate(weight_sums.begin(), weight_sums.end(), 0.0));
  }
  return parts.size() == 1 ? std::move(parts.begin()->second) : joined_rows(parts, active);
}

}  // namespace brine::cpt
