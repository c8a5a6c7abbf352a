// The prior and posterior of each parameter.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/sobol.hpp"
#include "calibration/summary.hpp"
#include "structure/element_view.hpp"

namespace brine::cpt {
namespace {

constexpr double plotted_tail = 0.002;

DensitySummary summarise(const models::Distribution& distribution) {
  constexpr int points = 120;
  DensitySummary summary{
      distribution.mean(),
      distribution.sd(),
      {distribution.quantile(0.05), distribution.quantile(0.5), distribution.quantile(0.95)}};
  const double low = distribution.quantile(plotted_tail);
  const double high = distribution.quantile(1 - plotted_tail);
  for (int i = 0; i <= points; ++i) {
    summary.values.push_back(low + (high - low) * i / points);
    summary.density.push_back(distribution.pdf(summary.values.back()));
  }
  return summary;
}

DensitySummary summarise(std::span<const double> values, std::span<const double> weights) {
  constexpr std::size_t bins = 48;
  std::vector<std::pair<double, double>> cases;
  cases.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) cases.emplace_back(values[i], weights[i]);
  std::ranges::sort(cases);
  DensitySummary summary;
  std::vector<double> below(cases.size());
  double total = 0;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    below[i] = total += cases[i].second;
    summary.mean += cases[i].first * cases[i].second;
  }
  summary.mean /= total;
  for (const auto& [value, weight] : cases)
    summary.sd += weight * std::pow(value - summary.mean, 2);
  summary.sd = std::sqrt(summary.sd / total);
  const auto quantile = [&](double probability) {
    return cases[std::ranges::lower_bound(below, probability * total) - below.begin()].first;
  };
  summary.quantiles = {quantile(0.05), quantile(0.5), quantile(0.95)};

  const double low = quantile(plotted_tail);
  const double width = (quantile(1 - plotted_tail) - low) / bins;
  if (!(width > 0)) return summary;
  std::vector<double> mass(bins);
  for (const auto& [value, weight] : cases) {
    const double position = (value - low) / width;
    if (position >= 0 && position < bins) mass[static_cast<std::size_t>(position)] += weight;
  }
  for (std::size_t i = 0; i < bins; ++i) {
    const double smoothed =
        mass[i == 0 ? i : i - 1] + 2 * mass[i] + mass[std::min(i + 1, bins - 1)];
    summary.values.push_back(low + (i + 0.5) * width);
    summary.density.push_back(smoothed / (4 * total * width));
  }
  return summary;
}

DensitySummary summarise(const CoverCells& cover, std::span<const double> probability) {
  // So many places in all put the quantiles within a thousandth of the spread.
  const int parts = std::max(8, 8192 / static_cast<int>(cover.size()));
  const CoverSpread spread = cover.spread();
  std::vector<double> values;
  std::vector<double> weights;
  for (std::size_t cell = 0; cell < cover.size(); ++cell) {
    for (int part = 0; part < parts; ++part) {
      values.push_back(
          std::lerp(cover.edges()[cell], cover.edges()[cell + 1], (part + 0.5) / parts));
      weights.push_back(probability[cell] * (spread.share_below(cell, (part + 1.0) / parts) -
                                             spread.share_below(cell, 1.0 * part / parts)));
    }
  }
  return summarise(values, weights);
}

/// Equally likely parameters of one more element, which was not inspected.
models::Columns unread_cases(const ParameterSpace& space, const std::vector<Gaussian>& laws,
                             std::uint64_t seed) {
  constexpr std::size_t points = 32768;
  models::Columns scores(space.dimensions() + 1, points);
  models::sobol_scores(seed, scores);
  const double total = std::transform_reduce(laws.begin(), laws.end(), 0.0, std::plus(),
                                             [](const Gaussian& law) { return law.weight; });
  double below = 0;
  std::size_t i = 0;
  std::vector<double> point(scores.columns());
  for (const Gaussian& law : laws) {
    below += law.weight / total;
    for (; i < points && (i + 0.5 < below * points || &law == &laws.back()); ++i) {
      for (std::size_t axis = 0; axis < point.size(); ++axis) point[axis] = scores[axis][i];
      point = law.point(point);
      for (std::size_t axis = 0; axis < point.size(); ++axis) scores[axis][i] = point[axis];
    }
  }
  models::Columns values;
  space.to_values(scores, scores[space.dimensions()], values);
  return values;
}

/// A calibrated parameter has no distribution of its own, so its prior is sampled.
models::Columns calibrated_cases(const ParameterSpace& space, std::uint64_t seed) {
  const models::Population* population = space.prior().population();
  if (population == nullptr) return {};
  const ParameterSpace alone(space.prior(), false);
  const std::vector<double> common(space.model().parameters().size());
  std::vector<Gaussian> laws;
  laws.reserve(population->draws.size());
  for (const auto& draw : population->draws) laws.push_back(alone.law(&draw, common));
  return unread_cases(alone, laws, seed);
}

/// The widest draws give a calibrated parameter so long a tail that a sample's sd is unreliable.
void set_exact_moments(const models::Population& population, const std::string& parameter,
                       DensitySummary& summary) {
  const auto member =
      std::ranges::find(population.members, parameter, &models::Population::Member::parameter);
  const std::size_t j = member - population.members.begin();
  const auto draws = static_cast<double>(population.draws.size());
  std::vector<models::MeanSd> moments;
  summary.mean = 0;
  for (const models::Population::Draw& draw : population.draws) {
    const double sd = Gaussian{draw.location, draw.factor}.sd(j);
    moments.push_back(linked_moments(member->link, draw.location[j], sd));
    summary.mean += moments.back().mean / draws;
  }
  double variance = 0;
  for (const auto& [mean, sd] : moments)
    variance += (sd * sd + std::pow(mean - summary.mean, 2)) / draws;
  summary.sd = std::sqrt(variance);
}

}  // namespace

std::vector<ParameterUpdate> Posterior::parameters() const {
  const ParameterSpace& space = solution_->space->parameters(0);
  const models::Prior& prior = space.prior();
  const bool is_spot = solution_->space->structure().is_spot;
  const std::uint64_t seed = solution_->space->execution().seed;
  std::vector<ParameterUpdate> updates;
  for (std::size_t i = 0; i < prior.model().parameters().size(); ++i) {
    if (prior.is_calibrated(i) ||
        (is_spot ? !prior.distribution(i).is_fixed() : space.correlation(i) > 0))
      updates.push_back({i});
  }
  if (updates.empty()) return updates;

  const auto before = calibrated_cases(space, seed);
  const std::vector<double> equal(before.cases(), 1);
  Particles after;
  std::vector<double> covers;
  if (is_spot) {
    const ElementView spot(*solution_, 0);
    const LocalEvidence& evidence = spot.evidence();
    const bool cover_shared = prior.is_calibrated(space.cover_parameter()) && !evidence.empty();
    if (evidence.size() > evidence.cover.size() || cover_shared) after = spot.particles(evidence);
    if (evidence.size() > evidence.folded.size() || cover_shared || spot.reads_rate())
      covers = row_sums(spot.posterior(spot.joint(), evidence), solution_->layout.states());
  } else {
    std::vector<Gaussian> laws;
    for (const auto& [state, weight] : thinned_states(
             solution_->states, solution_->state_probabilities, solution_->states.size())) {
      laws.push_back({state->laws[0].mean, state->laws[0].factor, weight});
    }
    after.values = unread_cases(space, laws, seed);
    after.weights.assign(after.values.cases(), 1);
  }
  parallel_for(updates.size(), [&](std::size_t index) {
    ParameterUpdate& update = updates[index];
    const std::size_t i = update.parameter;
    update.prior =
        prior.is_calibrated(i) ? summarise(before[i], equal) : summarise(prior.distribution(i));
    if (prior.is_calibrated(i))
      set_exact_moments(*prior.population(), prior.model().parameters()[i].name, update.prior);
    update.posterior = update.prior;
    if (is_spot && i == space.cover_parameter()) {
      if (!covers.empty())
        update.posterior = summarise(solution_->layout.covers[0].cells(), covers);
    } else if (!after.weights.empty()) {
      update.posterior = summarise(after.values[i], after.weights);
    }
  });
  return updates;
}

}  // namespace brine::cpt
