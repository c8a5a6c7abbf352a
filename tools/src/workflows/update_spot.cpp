#include <algorithm>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/weighted_sampling.hpp"
#include "workflows/curve.hpp"
#include "workflows/forecast.hpp"
#include "workflows/network_curves.hpp"
#include "workflows/resolved_inspections.hpp"
#include "workflows/update_parts.hpp"

namespace brine {
namespace {

ParameterBelief belief_from(const cpt::DensitySummary& summary) {
  return {summary.mean,
          summary.sd,
          {summary.q05, summary.q50, summary.q95},
          summary.values,
          summary.density};
}

void add_effects(const Study& study, const std::vector<cpt::InspectionEffect>& effects,
                 Update& result) {
  std::size_t readings = 0;
  for (const auto& effect : effects) readings += effect.tail_probability.size();
  for (std::size_t i = 0; i < effects.size(); ++i) {
    result.probability_without.emplace_back(effects[i].probability_without)
        .resize(study.times.size());
    const auto& tails = effects[i].tail_probability;
    for (std::size_t k = 0; k < tails.size(); ++k) {
      if (tails[k] < conflict_level(readings)) result.conflicts.push_back({i, k, tails[k]});
    }
  }
}

void update_spot_by_network(const UpdateProblem& problem,
                            const std::vector<models::Inspection>& inspections, Update& result) {
  const Study& study = problem.study;
  const auto [spot, before, after] = spot_curves(
      study, problem.prior, inspections, curve_times(study, inspections), problem.execution);
  result.prior_curve = before;
  result.curve = after;
  result.service_life = service_life(after, study.target_reliability);
  result.last_change = spot.last_change();
  append(result.warnings, spot.warnings());
  for (const cpt::ParameterUpdate& change : spot.parameters()) {
    result.parameters.push_back(
        {change.parameter, belief_from(change.prior), belief_from(change.posterior)});
  }
  add_effects(study, spot.effects(), result);
}

void update_spot_by_sampling(const UpdateProblem& problem,
                             const std::vector<models::Inspection>& inspections, Update& result) {
  const Study& study = problem.study;
  const auto observations = models::all_observations(inspections);
  models::DrawWeights draw_weights;
  draw_weights.discount(problem.prior, element_readings(inspections, problem.calibrated, {}).own, 1,
                        problem.execution.seed);
  // The cost of a sample grows with its times, so smaller ones find those that the curves need.
  const auto settled_times = [&](std::vector<double> first,
                                 std::span<const models::Observation> seen) {
    const std::size_t samples = std::min<std::size_t>(problem.options.samples, 1U << 18U);
    return settled_curve(std::move(first), study.target_reliability,
                         [&](const auto& times) {
                           return models::sample_spot(problem.prior, seen,
                                                      {times, samples, draw_weights},
                                                      problem.execution)
                               .probability;
                         })
        .times;
  };
  const models::SamplingSettings settings{
      settled_times(settled_times(curve_times(study, inspections), {}), observations),
      problem.options.samples, draw_weights};
  const auto after = models::sample_spot(problem.prior, observations, settings, problem.execution);
  const auto before = models::sample_spot(problem.prior, {}, settings, problem.execution);
  result.curve = {settings.times, after.probability};
  result.prior_curve = {settings.times, before.probability};
  result.sampling = {probabilities_at({settings.times, after.standard_error}, study.times),
                     after.samples, after.effective_samples};
  append(result.warnings, after.warnings);
  result.service_life =
      sampled_service_life(result.curve, after.effective_samples, study, result.warnings);
  for (std::size_t i = 0; i < after.parameters.size(); ++i) {
    if (problem.prior.distribution(i).is_fixed() && !problem.prior.is_calibrated(i)) continue;
    result.parameters.push_back({i,
                                 {before.parameters[i].mean, before.parameters[i].sd},
                                 {after.parameters[i].mean, after.parameters[i].sd}});
  }
}

}  // namespace

void update_spot(const UpdateProblem& problem, const std::vector<models::Inspection>& inspections,
                 Update& result) {
  if (problem.options.method == UpdateMethod::bn) {
    update_spot_by_network(problem, inspections, result);
  } else {
    update_spot_by_sampling(problem, inspections, result);
  }
}

}  // namespace brine
