#include "structure/shared_space.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/bn/internal/plate.hpp"
#include "brine/models/internal/population.hpp"
#include "brine/models/internal/population_posterior.hpp"
#include "brine/models/internal/weights.hpp"
#include "element/cover_bands.hpp"

namespace brine::cpt {
namespace {

/// The draws of those members that `wanted` has too.
models::Population members_of(const models::Population& wanted, const models::Population& drawn) {
  std::vector<std::string> others;
  for (const auto& member : drawn.members) {
    if (std::ranges::count(wanted.members, member.parameter,
                           &models::Population::Member::parameter) == 0)
      others.push_back(member.parameter);
  }
  return others.empty() ? drawn : models::population_without(drawn, others);
}

bool is_finite(const Gaussian& law) {
  return std::isfinite(std::reduce(law.mean.begin(), law.mean.end()) +
                       std::reduce(law.factor.begin(), law.factor.end()));
}

}  // namespace

SharedSpace::SharedSpace(Structure structure, Execution execution)
    : structure_(std::move(structure)), execution_(std::move(execution)) {
  if (structure_.elements.empty()) throw InputError("there is no element or component");
  for (const auto& inspection : structure_.inspections) {
    // A sample of covers keeps its number here, but has given its readings to the prior.
    if (!inspection.readings.empty()) models::validate(inspection);
  }
  for (const models::Prior& prior : structure_.priors) {
    const ParameterSpace& space = spaces_.emplace_back(prior, !structure_.is_spot);
    for (std::size_t i = 0; i < prior.model().parameters().size(); ++i) {
      if (space.correlation(i) > 0 && std::ranges::count(correlated_, i) == 0)
        correlated_.push_back(i);
    }
    if (prior.population() == nullptr) continue;
    population_ = prior.population();
    posterior_ = prior.posterior();
    calibration_scores_ = posterior_                      ? posterior_->dimensions()
                          : population_->draws.size() > 1 ? 1
                                                          : 0;
  }
}

std::vector<std::string> SharedSpace::names() const {
  std::vector<std::string> names(is_calibrated() ? 1 : 0, "calibration");
  for (const std::size_t i : correlated_) names.push_back(spaces_[0].model().parameters()[i].name);
  return names;
}

std::vector<SharedState> SharedSpace::listed_states() const {
  std::vector<SharedState> states;
  if (!is_calibrated() || posterior_ || !correlated_.empty()) return states;
  const auto& draws = population_->draws;
  for (std::size_t first = 0, end = 0; first < draws.size(); first = end) {
    const auto repeats = [&](std::size_t i) {
      return draws[i].location == draws[first].location && draws[i].factor == draws[first].factor;
    };
    while (end < draws.size() && repeats(end)) ++end;
    states.push_back(
        {{models::normal_quantile((first + 0.5) / draws.size())}, std::log(end - first)});
  }
  return states;
}

void SharedSpace::complete(std::span<SharedState> states) const {
  // Further out, a normal probability no longer has digits to map.
  constexpr double outermost_score = 12;
  models::WeightedDraws drawn;
  if (posterior_) {
    models::Columns scores(calibration_scores_, states.size());
    for (std::size_t axis = 0; axis < scores.columns(); ++axis) {
      for (std::size_t i = 0; i < states.size(); ++i)
        scores[axis][i] = std::clamp(states[i].scores[axis], -outermost_score, outermost_score);
    }
    drawn = posterior_->draws(scores);
    for (std::size_t i = 0; i < states.size(); ++i) states[i].log_prior += drawn.log_weights[i];
  }
  for (const ParameterSpace& space : spaces_) {
    const models::Population* own = space.prior().population();
    const auto fresh =
        posterior_ && own != nullptr ? members_of(*own, drawn.population) : models::Population();
    parallel_chunks(states.size(), 256, [&](std::size_t begin, std::size_t end) {
      std::vector<double> common(space.model().parameters().size());
      for (std::size_t i = begin; i < end; ++i) {
        const auto& scores = states[i].scores;
        for (std::size_t j = 0; j < correlated_.size(); ++j)
          common[correlated_[j]] = scores[calibration_scores_ + j];
        const models::Population::Draw* draw = fresh.draws.empty() ? nullptr : &fresh.draws[i];
        if (own != nullptr && draw == nullptr) {
          const double rank = is_calibrated() ? models::normal_cdf(scores[0]) : 0;
          draw =
              &own->draws[std::min<std::size_t>(rank * own->draws.size(), own->draws.size() - 1)];
        }
        states[i].laws.push_back(space.law(draw, common));
      }
    });
  }
  for (SharedState& state : states) {
    if (std::isfinite(state.log_prior) && std::ranges::all_of(state.laws, is_finite)) continue;
    state.log_prior = -HUGE_VAL;
    state.laws.clear();
  }
}

FoldedFit SharedSpace::fit(std::size_t prior, const ElementModel& element) const {
  std::string key = std::to_string(prior) + ' ';
  append_key(element.folded(), key);
  {
    const std::lock_guard lock(mutex_);
    if (const auto known = fits_.find(key); known != fits_.end()) return known->second;
  }
  FoldedFit fit = fit_folded_readings(element, execution_.seed);
  const std::lock_guard lock(mutex_);
  return fits_.try_emplace(std::move(key), std::move(fit)).first->second;
}

std::vector<double> state_probabilities(const std::vector<SharedState>& states, unsigned coarser) {
  std::vector<double> log_prior(states.size());
  std::vector<double> log_messages(states.size());
  for (std::size_t i = 0; i < states.size(); ++i) {
    log_prior[i] = (states[i].subset & coarser) == coarser ? states[i].log_prior : -HUGE_VAL;
    log_messages[i] = states[i].log_likelihood;
  }
  return bn::shared_posterior(log_prior, log_messages);
}

double effective_states(const std::vector<SharedState>& states) {
  return models::effective_size(state_probabilities(states));
}

std::vector<const double*> tables_of(std::span<const SharedState> states) {
  std::vector<const double*> tables(states.size());
  std::ranges::transform(states, tables.begin(),
                         [](const SharedState& state) { return state.slices.data(); });
  return tables;
}

std::vector<double> watched_mean(const std::vector<SharedState>& states, unsigned coarser) {
  const auto probabilities = state_probabilities(states, coarser);
  std::vector<double> mean(states[0].watched.size());
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (probabilities[i] == 0) continue;
    for (std::size_t k = 0; k < mean.size(); ++k)
      mean[k] += probabilities[i] * states[i].watched[k];
  }
  for (double& value : mean) value = std::min(value, 1.0);
  return mean;
}

std::vector<WeightedState> thinned_states(const std::vector<SharedState>& states,
                                          std::span<const double> probabilities, std::size_t most) {
  // Those left out hold under this much of the probability together.
  constexpr double negligible = 1e-7;
  std::vector<std::pair<double, WeightedState>> ranked;
  std::vector<WeightedState> thinned;
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (probabilities[i] < negligible / states.size()) continue;
    thinned.push_back({&states[i], probabilities[i]});
    ranked.emplace_back(std::reduce(states[i].watched.begin(), states[i].watched.end()),
                        thinned.back());
  }
  if (thinned.size() <= most) return thinned;
  std::ranges::stable_sort(ranked, {}, [](const auto& one) { return one.first; });
  thinned.clear();
  double below = 0;
  for (const auto& [severity, one] : ranked) {
    const double quantiles = std::round((below + one.weight) * most) - std::round(below * most);
    if (quantiles > 0) thinned.push_back({one.state, quantiles / most});
    below += one.weight;
  }
  return thinned;
}

}  // namespace brine::cpt
