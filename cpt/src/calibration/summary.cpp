#include "calibration/summary.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/weights.hpp"
#include "calibration/covariate_effects.hpp"
#include "calibration/mapped_posterior.hpp"

namespace brine::cpt {
namespace {

using Link = models::Population::Link;

/// A calibrated parameter in every state: normal behind its link.
struct MemberStates {
  std::size_t parameter;
  Link link;
  Spread spread;
};

/// Surface chloride and diffusion come first, in that order.
std::vector<MemberStates> member_states(const Roles& roles, const HyperValues& values) {
  using Ingress = models::IngressModel;
  std::vector<MemberStates> members;
  for (const std::size_t p : {Ingress::surface_chloride, Ingress::diffusion}) {
    if (roles.of[p] == Role::known) continue;
    members.push_back(
        {p, Link::exponential, p == Ingress::diffusion ? values.diffusion : values.surface});
  }
  for (std::size_t p = roles.of.size() - 1; p > Ingress::surface_chloride; --p) {
    if (roles.of[p] == Role::known || p == Ingress::diffusion) continue;
    const auto column = values.parameters[p];
    if (roles.of[p] == Role::varies) {
      members.push_back({p, Link::logistic, values.age});
    } else {
      members.push_back({p,
                         Link::identity,
                         {{column.begin(), column.end()}, std::vector<double>(column.size())}});
    }
  }
  return members;
}

ParameterEstimate estimate_member(const Roles& roles, const MemberStates& member,
                                  std::span<const double> weights) {
  models::Columns moments(2, weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const auto [mean, sd] =
        linked_moments(member.link, member.spread.location[i], member.spread.sd[i]);
    moments[0][i] = mean;
    moments[1][i] = sd;
  }
  return {roles.model->parameters()[member.parameter].name,
          roles.of[member.parameter] == Role::varies, estimate_of(moments[0], weights),
          estimate_of(moments[1], weights)};
}

models::Population::Draw draw_at(const std::vector<MemberStates>& members,
                                 const HyperValues& values, std::size_t state) {
  const double correlation = values.correlation[state];
  const std::size_t n = members.size();
  models::Population::Draw draw{std::vector<double>(n), std::vector<double>(n * n)};
  for (std::size_t m = 0; m < n; ++m) {
    draw.location[m] = members[m].spread.location[state];
    draw.factor[m * n + m] = members[m].spread.sd[state];
  }
  for (std::size_t term = 0; term < values.slopes[0].columns(); ++term) {
    for (const MemberStates& member : members) {
      const std::size_t which =
          std::ranges::find(shifted_parameters, member.parameter) - shifted_parameters.begin();
      draw.slopes.push_back(which < values.slopes.size() ? values.slopes[which][term][state] : 0);
    }
  }
  if (correlation != 0) {
    draw.factor[n] = correlation * draw.factor[n + 1];
    draw.factor[n + 1] *= std::sqrt(std::max(1 - correlation * correlation, 0.0));
  }
  return draw;
}

EquivalentTime equivalent_time(double test_time, std::span<const double> stretch,
                               std::span<const double> weights) {
  // An age factor near 1 makes the time all but endless, so the tails are pulled in.
  const IntervalEstimate factor = estimate_of(stretch, weights);
  double mean = 0;
  for (std::size_t i = 0; i < stretch.size(); ++i) {
    if (weights[i] > 0) mean += weights[i] * std::clamp(stretch[i], factor.low, factor.high);
  }
  return {test_time,
          test_time * mean,
          {test_time * factor.value, test_time * factor.low, test_time * factor.high}};
}

class CorePosterior final : public MappedPosterior {
 public:
  CorePosterior(Hyperparameters hyper, MarginalLikelihood likelihood, WeightedStates weighted,
                std::size_t settled = 0)
      : MappedPosterior(std::move(weighted), settled),
        hyper_(std::move(hyper)),
        likelihood_(std::move(likelihood)) {}

  bool is_costly() const override {
    // About a third of a millisecond for one state, which some hundred cores take.
    constexpr double costly_evaluations = 5e4;
    return likelihood_.evaluations() > costly_evaluations;
  }

  /// The cores that are left may say nothing of the error, which no prediction needs.
  std::shared_ptr<const PopulationPosterior> without(
      std::span<const std::size_t> profiles) const override {
    return std::make_shared<const CorePosterior>(hyper_, likelihood_.without(profiles), states(),
                                                 hyper_.error_axes());
  }

 private:
  models::WeightedDraws draws_at(const models::Columns& states) const override {
    models::WeightedDraws drawn{{}, likelihood_.log_joint(hyper_, states)};
    const HyperValues values = hyper_.decode(states);
    const auto members = member_states(hyper_.roles(), values);
    for (const MemberStates& member : members) {
      drawn.population.members.push_back(
          {hyper_.roles().model->parameters()[member.parameter].name, member.link});
    }
    for (std::size_t i = 0; i < states.cases(); ++i) {
      drawn.population.draws.push_back(draw_at(members, values, i));
    }
    return drawn;
  }

  Hyperparameters hyper_;
  MarginalLikelihood likelihood_;
};

}  // namespace

models::MeanSd linked_moments(Link link, double location, double sd) {
  if (link == Link::identity) return {location, sd};
  if (link == Link::exponential) {
    const double mean = std::exp(location + sd * sd / 2);
    return {mean, mean * std::sqrt(std::expm1(sd * sd))};
  }
  double mean = 0;
  double square = 0;
  for (const auto& [score, weight] : five_normal_points) {
    const double value = 1 / (1 + std::exp(-location - score * sd));
    mean += weight * value;
    square += weight * value * value;
  }
  return {mean, std::sqrt(std::max(square - mean * mean, 0.0))};
}

std::shared_ptr<const models::PopulationPosterior> continuous_posterior(
    const Hyperparameters& hyper, const MarginalLikelihood& likelihood,
    const WeightedStates& states) {
  // A map of more cores than this could not be solved anyway.
  constexpr std::size_t most_cores = 1000;
  if (likelihood.cores() > most_cores) return nullptr;
  return std::make_shared<const CorePosterior>(hyper, likelihood, states);
}

void estimate_from_draws(const models::Population& population,
                         std::vector<ParameterEstimate>& parameters) {
  const std::size_t size = population.members.size();
  const std::vector weights(population.draws.size(), 1.0 / population.draws.size());
  for (std::size_t row = 0; row < size; ++row) {
    const auto& [name, link] = population.members[row];
    const auto estimate = std::ranges::find(parameters, name, &ParameterEstimate::name);
    if (estimate == parameters.end()) continue;
    models::Columns moments(2, weights.size());
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const models::Population::Draw& draw = population.draws[i];
      const auto factors = std::span(draw.factor).subspan(row * size, size);
      const double variance =
          std::inner_product(factors.begin(), factors.end(), factors.begin(), 0.0);
      const auto [mean, sd] = linked_moments(link, draw.location[row], std::sqrt(variance));
      moments[0][i] = mean;
      moments[1][i] = sd;
    }
    estimate->mean = estimate_of(moments[0], weights);
    estimate->sd = estimate_of(moments[1], weights);
  }
}

std::vector<std::size_t> equally_likely_states(std::span<const double> weights,
                                               std::span<const double> key) {
  constexpr std::size_t draws = 4096;  // About as many as the states are worth.
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0) order.push_back(i);
  }
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return key[i]; });
  std::vector<std::size_t> picked;
  double total = 0;
  for (const std::size_t i : order) {
    total += weights[i];
    while (picked.size() + 0.5 < total * draws) picked.push_back(i);
  }
  return picked;
}

std::vector<StatedPrior> stated_priors(std::span<const Unknown> unknowns) {
  std::vector<StatedPrior> priors;
  for (const Unknown& unknown : unknowns) {
    if (!priors.empty() && priors.back().unknown == unknown.name) continue;
    priors.push_back(
        {unknown.name, unknown.description.empty() ? "as in the study" : unknown.description});
  }
  return priors;
}

IntervalEstimate estimate_of(std::span<const double> values, std::span<const double> weights) {
  const auto quantiles = models::weighted_quantiles(values, weights, {0.5, 0.05, 0.95});
  return {quantiles[0], quantiles[1], quantiles[2]};
}

PopulationFit summarise(const CalibrationProblem& problem, const Hyperparameters& hyper,
                        const WeightedStates& posterior, bool one_factor) {
  const Roles& roles = hyper.roles();
  const HyperValues values = hyper.decode(posterior.states);
  const std::vector<double>& weights = posterior.probabilities;
  const auto members = member_states(roles, values);
  PopulationFit fit{.states = weights.size(), .effective_states = posterior.effective};
  for (const MemberStates& member : members) {
    fit.parameters.push_back(estimate_member(roles, member, weights));
    fit.parameters.back().prior =
        hyper.unknowns()[hyper.axis_of(member.parameter).value_or(0)].prior;
    fit.population.members.push_back({fit.parameters.back().name, member.link});
  }
  if (roles.of[models::IngressModel::surface_chloride] == Role::varies &&
      roles.of[models::IngressModel::diffusion] == Role::varies) {
    fit.correlation = estimate_of(values.correlation, weights);
  }
  if (!problem.error) {
    fit.error = {estimate_of(values.absolute_error, weights),
                 estimate_of(values.relative_error, weights)};
  }

  // The draws are ordered by what decides a prediction: a fast core's ingress in a service life.
  constexpr double service_life = 50 * models::year;
  constexpr double fast_core_score = 1.5;
  models::Columns core_priors;
  hyper.core_prior(values, service_life, false, core_priors);
  for (std::size_t i = 0; i < weights.size(); ++i)
    core_priors[CorePrior::u_mean][i] += fast_core_score * core_priors[CorePrior::u_sd][i];
  for (const std::size_t i : equally_likely_states(weights, core_priors[CorePrior::u_mean])) {
    fit.population.draws.push_back(draw_at(members, values, i));
    if (fit.error) fit.error->draws.push_back({values.absolute_error[i], values.relative_error[i]});
  }

  for (std::size_t k = 0; k < roles.test_times.size(); ++k) {
    fit.equivalent_times.push_back(
        equivalent_time(roles.test_times[k], values.stretch[k], weights));
  }
  if (one_factor && !roles.test_times.empty())
    fit.acceleration = estimate_of(values.stretch[0], weights);
  std::vector<ParameterSlopes> shifted;
  for (std::size_t which = 0; which < shifted_parameters.size(); ++which) {
    const std::size_t parameter = shifted_parameters[which];
    if (roles.of[parameter] != Role::known)
      shifted.push_back({roles.model->parameters()[parameter].name, &values.slopes[which]});
  }
  fit.effects = covariate_effects(hyper.design(), shifted, weights);
  fit.priors = stated_priors(hyper.unknowns());
  return fit;
}

Iteration iteration_at(const Hyperparameters& hyper, std::span<const double> state,
                       std::size_t number) {
  const HyperValues values = hyper.decode(repeated_state(state));
  const auto mean = [](const Spread& spread) {
    return linked_moments(Link::exponential, spread.location[0], spread.sd[0]).mean;
  };
  Iteration iteration{number, std::nullopt, mean(values.surface), mean(values.diffusion)};
  if (const auto age = hyper.roles().age_factor) iteration.age_factor = values.parameters[*age][0];
  for (std::size_t k = 0; number > 0 && k < values.stretch.columns(); ++k) {
    iteration.equivalent_times.push_back(hyper.roles().test_times[k] * values.stretch[k][0]);
  }
  return iteration;
}

}  // namespace brine::cpt
