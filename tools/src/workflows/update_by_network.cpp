#include <algorithm>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/curve.hpp"
#include "workflows/update_problem.hpp"

namespace brine {
namespace {

ParameterBelief belief_from(const cpt::DensitySummary& summary, bool with_density) {
  if (!with_density) return {summary.mean, summary.sd, summary.quantiles};
  return {summary.mean, summary.sd, summary.quantiles, summary.values, summary.density};
}

void add_spot_effects(const Study& study, const cpt::Posterior& posterior, Update& result) {
  const auto effects = posterior.effects();
  std::size_t readings = 0;
  for (const auto& effect : effects) readings += effect.tail_probability.size();
  for (std::size_t i = 0; i < effects.size(); ++i) {
    result.probability_without.push_back(
        probabilities_at({posterior.times(), effects[i].probability_without}, study.times));
    const auto& tails = effects[i].tail_probability;
    for (std::size_t k = 0; k < tails.size(); ++k) {
      if (tails[k] < conflict_level(readings)) result.conflicts.push_back({i, k, tails[k]});
    }
  }
}

/// Each inspection costs one more solution of the map, so past a limit they are left out.
void add_map_effects(const Study& study, const cpt::Assessment& assessment, Update& result) {
  constexpr std::size_t most_inspections = 10;
  constexpr std::size_t most_work = 200'000;
  // A tolerance binds the worst element, which needs many times the points that the mean does.
  constexpr cpt::Tolerance of_the_mean{.absolute = 0.05, .relative = 10};
  const std::size_t count = assessment.structure().inspections.size();
  if (count < 2 || count > most_inspections || count * assessment.structure().mapped > most_work)
    return;
  try {
    result.probability_without.resize(count);
    parallel_for(count, [&](std::size_t i) {
      const cpt::Posterior others =
          assessment.solve({.times = study.times, .tolerance = of_the_mean, .without = {i}});
      result.probability_without[i] =
          probabilities_at({others.times(), others.answer()}, study.times);
    });
  } catch (const NoAnswerError& error) {
    result.probability_without.clear();
    result.warnings.push_back(
        {"effects_unknown",
         std::string("how far each inspection moved the answer is not given: ") + error.what()});
  }
}

cpt::Outlook outlook_before(const UpdateProblem& problem) {
  const Study& study = problem.study;
  const cpt::Assessment spot(cpt::one_spot(problem.prior), problem.execution);
  return cpt::outlook_of(spot, {study.times, cpt::tolerance_before(spot, study.tolerance)},
                         study.target_reliability);
}

}  // namespace

void update_by_network(const UpdateProblem& problem, cpt::Structure structure, Update& result) {
  const Study& study = problem.study;
  const cpt::Assessment assessment(std::move(structure), problem.execution);
  const std::size_t inspections = assessment.structure().inspections.size();
  const cpt::Question question{study.times, study.tolerance};
  const cpt::Outlook after = cpt::outlook_of(assessment, question, study.target_reliability);
  const cpt::Outlook before = inspections == 0 ? after : outlook_before(problem);
  result.curve = after.curve;
  result.service_life = after.service_life;
  result.band = after.band;
  result.prior_curve = interpolated(before.curve, after.curve.times);
  result.prior_service_life = before.service_life;
  result.last_change = after.posterior.last_change();
  append(result.warnings, after.warnings);
  if (inspections > 0) append(result.warnings, before.warnings, "before the inspections, ");
  for (const cpt::ParameterUpdate& change : after.posterior.parameters()) {
    result.parameters.push_back({change.parameter, belief_from(change.prior, !result.map),
                                 belief_from(change.posterior, !result.map)});
  }
  if (result.map) {
    set_elements(at_study_times(after.posterior.probabilities(), after.posterior.times(), study),
                 study, *result.map);
    result.map->corroding = {after.curve.probability, after.low_count, after.high_count};
    for (double& count : result.map->corroding.expected)
      count *= static_cast<double>(result.map->x.size());
    add_map_effects(study, assessment, result);
  } else {
    add_spot_effects(study, after.posterior, result);
  }
  if (inspections == 1) result.probability_without = {probabilities_at(before.curve, study.times)};
}

}  // namespace brine
