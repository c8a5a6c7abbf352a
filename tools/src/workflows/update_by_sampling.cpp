#include <algorithm>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/linked_sampling.hpp"
#include "workflows/forecast.hpp"
#include "workflows/update_problem.hpp"

namespace brine {
namespace {

/// The readings at `indices`, as the samplers take them.
models::ElementReadings element_readings(const cpt::Structure& structure,
                                         std::span<const cpt::ReadingIndex> indices) {
  models::ElementReadings readings;
  for (const cpt::ReadingIndex& index : indices) {
    const models::Inspection& inspection = structure.inspections[index.inspection];
    const models::Observation observation{&inspection, &inspection.readings[index.reading]};
    (index.borrowed ? readings.borrowed : readings.own).push_back(observation);
    if (structure.is_calibrated(index)) readings.calibrated.push_back(observation);
  }
  return readings;
}

void update_spot_by_sampling(const UpdateProblem& problem, const cpt::Structure& structure,
                             Update& result) {
  const Study& study = problem.study;
  const auto& inspections = structure.inspections;
  const auto observations = models::all_observations(inspections);
  models::DrawWeights draw_weights;
  draw_weights.discount(problem.situation.prior,
                        element_readings(structure, structure.calibrated).own, 1,
                        problem.execution.seed);
  // The cost of a sample grows with its times, so smaller ones find those that the curves need.
  const auto settled_times = [&](std::vector<double> first,
                                 std::span<const models::Observation> seen) {
    const std::size_t samples = std::min<std::size_t>(problem.options.samples, 1U << 18U);
    return settled_curve(std::move(first), study.target_reliability,
                         [&](const auto& times) {
                           return models::sample_spot(problem.prior(), seen,
                                                      {times, samples, draw_weights},
                                                      problem.execution)
                               .probability;
                         })
        .times;
  };
  const models::SamplingSettings settings{
      settled_times(settled_times(cpt::curve_times(study.times, inspections), {}), observations),
      problem.options.samples, draw_weights};
  const auto after =
      models::sample_spot(problem.prior(), observations, settings, problem.execution);
  const auto before = models::sample_spot(problem.before(), {}, settings, problem.execution);
  result.curve = {settings.times, after.probability};
  result.prior_curve = {settings.times, before.probability};
  result.sampling = {probabilities_at({settings.times, after.standard_error}, study.times),
                     after.samples, after.effective_samples};
  append(result.warnings, after.warnings);
  result.service_life =
      sampled_service_life(result.curve, after.effective_samples, study, result.warnings);
  for (std::size_t i = 0; i < after.parameters.size(); ++i) {
    if (problem.situation.prior.distribution(i).is_fixed() &&
        !problem.situation.prior.is_calibrated(i))
      continue;
    result.parameters.push_back({i,
                                 {before.parameters[i].mean, before.parameters[i].sd},
                                 {after.parameters[i].mean, after.parameters[i].sd}});
  }
}

/// With correlation, a map's effective samples are those of its shared scores, each of which has a
/// whole batch behind it. The standard error where the curve meets the target shows their worth.
double samples_behind_target(const models::SampledMap& sampled, const ProbabilityCurve& curve,
                             std::size_t elements, double target) {
  const auto errors = cpt::mean_over_elements(sampled.standard_error, elements, curve.times.size());
  const double life = service_life(curve, target).value_or(curve.times.back());
  const std::size_t k = std::min(time_number(curve.times, life), errors.size() - 1);
  const double worth = curve.probability[k] * (1 - curve.probability[k]) / (errors[k] * errors[k]);
  if (!(worth > sampled.effective_samples)) return sampled.effective_samples;
  return std::min<double>(worth, sampled.samples);
}

void update_map_by_sampling(const UpdateProblem& problem, const cpt::Structure& structure,
                            MapUpdate& map, Update& result) {
  std::vector<models::ElementReadings> observations;
  observations.reserve(structure.elements.size());
  for (const cpt::Element& element : structure.elements)
    observations.push_back(element_readings(structure, element.readings));
  const Study& study = problem.study;
  const std::size_t mapped = map.x.size();
  const auto solve_prior = [&](const std::vector<double>& times) {
    return models::sample_spot(problem.before(), {}, {times, problem.options.samples},
                               problem.execution)
        .probability;
  };
  models::SampledMap after;
  const auto solve_mean = [&](const std::vector<double>& times) {
    const models::Prior prior = problem.prior();
    const auto& linkage = problem.situation.linkage;
    const models::SamplingSettings settings{times, problem.options.samples};
    after = linkage ? models::sample_linked(prior, structure.inspections, observations, mapped,
                                            *linkage, settings, problem.execution)
                    : models::sample_map(prior, observations, mapped, settings, problem.execution);
    return cpt::mean_over_elements(after.probability, mapped, times.size());
  };
  const double target = study.target_reliability;
  result.prior_curve =
      settled_curve(cpt::curve_times(study.times, structure.inspections), target, solve_prior);
  result.curve = settled_curve(result.prior_curve.times, target, solve_mean);
  const std::vector<double>& times = result.curve.times;
  if (times != result.prior_curve.times) result.prior_curve = {times, solve_prior(times)};
  result.service_life =
      sampled_service_life(result.curve, samples_behind_target(after, result.curve, mapped, target),
                           study, result.warnings);
  set_elements(at_study_times(after.probability, times, study), study, map);
  for (std::size_t k = 0; k < times.size(); ++k) {
    const models::CountInterval interval = models::count_interval(after.counts, k, mapped);
    map.corroding.expected.push_back(result.curve.probability[k] * mapped);
    map.corroding.low.push_back(interval.low);
    map.corroding.high.push_back(interval.high);
  }
  map.standard_error = at_study_times(after.standard_error, times, study);
  map.standard_error.resize(map.probability.size());
  result.sampling = {cpt::mean_over_elements(map.standard_error, mapped, study.times.size()),
                     after.samples, after.effective_samples};
  append(result.warnings, after.warnings);
}

}  // namespace

void update_by_sampling(const UpdateProblem& problem, const cpt::Structure& structure,
                        Update& result) {
  if (result.map) {
    update_map_by_sampling(problem, structure, *result.map, result);
  } else {
    update_spot_by_sampling(problem, structure, result);
  }
  Warnings before;
  result.prior_service_life =
      sampled_service_life(result.prior_curve, problem.options.samples, problem.study, before);
  append(result.warnings, before, "before the inspections, ");
}

}  // namespace brine
