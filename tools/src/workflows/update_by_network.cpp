#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/curve.hpp"
#include "workflows/update_problem.hpp"

namespace brine {
namespace {

/// A tolerance binds the worst element, which needs many times the points that the mean does.
constexpr cpt::Tolerance of_the_mean{.absolute = 0.05, .relative = 10};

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

/// A sample of covers acts through the prior, so leaving it out takes another one.
void add_effect_of_covers(const UpdateProblem& problem, const cpt::Structure& structure,
                          Update& result) {
  const Study& study = problem.study;
  const auto& samples = problem.situation.evidence.cover_samples;
  if (samples.size() > 1) result.probability_without.clear();
  if (samples.empty() || study.inspections.size() < 2 || result.probability_without.empty()) return;
  cpt::Structure unsampled = structure;
  unsampled.priors = {problem.before()};
  const cpt::Posterior others =
      cpt::Assessment(std::move(unsampled), problem.execution)
          .solve({study.times, result.map ? of_the_mean : study.tolerance});
  result.probability_without[samples[0]] =
      probabilities_at({others.times(), others.answer()}, study.times);
}

/// Each inspection costs one more solution of the map, so past a limit they are left out.
void add_map_effects(const Study& study, const cpt::Assessment& assessment, Update& result) {
  constexpr std::size_t most_inspections = 10;
  constexpr std::size_t most_work = 200'000;
  const std::size_t count = study.inspections.size();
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
        {"effects_unknown", std::string("how far each inspection moved the answer is not given: ") +
                                error.what() +
                                "; to see it, run the study without one inspection"});
  }
}

}  // namespace

void add_effects_of_fitted_map(const Study& study, const cpt::Assessment& exact, Update& result) {
  add_map_effects(study, exact, result);
  if (result.probability_without.empty()) return;
  const cpt::Posterior with_all = exact.solve({study.times, of_the_mean});
  const auto as_exact = probabilities_at({with_all.times(), with_all.answer()}, study.times);
  const auto answer = probabilities_at(result.curve, study.times);
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const auto stays_fitted = [&](const PotentialSurvey& survey) {
      return survey.inspection != i && survey.populations && survey.used();
    };
    if (std::ranges::none_of(result.potentials, stays_fitted)) continue;
    for (std::size_t k = 0; k < answer.size(); ++k) {
      double& without = result.probability_without[i][k];
      const double shift =
          models::normal_quantile(answer[k]) - models::normal_quantile(as_exact[k]);
      if (std::isfinite(shift))
        without = models::normal_cdf(models::normal_quantile(without) + shift);
    }
  }
}

void set_parameters(const std::vector<cpt::ParameterUpdate>& changes, bool with_densities,
                    Update& result) {
  for (const cpt::ParameterUpdate& change : changes) {
    result.parameters.push_back({change.parameter, belief_from(change.prior, with_densities),
                                 belief_from(change.posterior, with_densities)});
  }
}

void set_curves(const UpdateProblem& problem, const cpt::Curves& after, Update& result) {
  const Study& study = problem.study;
  const bool has_learnt = !study.inspections.empty() || problem.situation.covers.estimate;
  cpt::Curves before = after;
  if (has_learnt) {
    const cpt::Assessment spot(cpt::one_spot(problem.before()), problem.execution);
    const cpt::Outlook outlook =
        cpt::outlook_of(spot,
                        {.times = study.times,
                         .tolerance = cpt::tolerance_before(spot, study.tolerance),
                         .is_aside = !problem.is_limit_state()},
                        study.target_reliability);
    before = {outlook.curve, outlook.service_life, {}, {}, {}, outlook.warnings};
  }
  result.curve = after.curve;
  result.service_life = after.service_life;
  result.band = after.band;
  result.prior_curve = interpolated(before.curve, after.curve.times);
  result.prior_service_life = before.service_life;
  append(result.warnings, after.warnings);
  if (has_learnt) append(result.warnings, before.warnings, "before the inspections, ");
  if (study.inspections.size() == 1)
    result.probability_without = {probabilities_at(before.curve, study.times)};
  if (!result.map) return;
  result.map->corroding = {after.curve.probability, after.low_count, after.high_count};
  for (double& count : result.map->corroding.expected)
    count *= static_cast<double>(result.map->x.size());
}

void update_by_network(const UpdateProblem& problem, cpt::Structure structure, Update& result) {
  const Study& study = problem.study;
  const cpt::Assessment assessment(std::move(structure), problem.execution);
  const cpt::Outlook after = cpt::outlook_of(
      assessment,
      {.times = study.times, .tolerance = study.tolerance, .is_aside = !problem.is_limit_state()},
      study.target_reliability);
  result.last_change = after.posterior.last_change();
  if (result.map) {
    set_elements(at_study_times(after.posterior.probabilities(), after.posterior.times(), study),
                 study, *result.map);
  }
  if (problem.is_limit_state()) {
    set_parameters(after.posterior.parameters(), !result.map, result);
    result.map ? add_map_effects(study, assessment, result)
               : add_spot_effects(study, after.posterior, result);
    add_effect_of_covers(problem, assessment.structure(), result);
    const models::Prior& prior = problem.situation.prior;
    if (models::has_corrosion_rate(prior))
      result.whole_life.steel_loss =
          models::steel_losses(prior.model(), after.posterior.cases(), study.times);
  }
  set_curves(problem, after, result);
}

}  // namespace brine
