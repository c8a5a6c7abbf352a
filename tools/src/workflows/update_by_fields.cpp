#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/warnings.hpp"
#include "brine/cpt/internal/field_posterior.hpp"
#include "brine/models/internal/curve.hpp"
#include "workflows/forecast.hpp"
#include "workflows/update_problem.hpp"

namespace brine {
namespace {

void add_fields(const cpt::FieldPosterior& posterior, const models::Model& model, Update& result) {
  for (const cpt::FieldSummary& field : posterior.fields()) {
    const std::string name = field.parameter
                                 ? model.parameters()[*field.parameter].name
                                 : fmt::format("offset_of_inspection_{}", field.inspection + 1);
    result.fields.push_back(
        {name, field.stated, field.correlation, field.length, field.nugget, field.identified});
    if (field.identified) continue;
    result.warnings.push_back(
        {"length_not_identified",
         fmt::format("the maps cannot identify the correlation_length of {}: it may be anything "
                     "from {:.2g} to {:.2g} m. The answer carries that doubt; if you know the "
                     "length from a like structure, give it in place of \"fit\"",
                     name, field.length.low, field.length.high)});
  }
}

void warn_of_rare_answer(const Study& study, bool is_spot, Update& result) {
  // The curve rests on 65,536 cases, of which some dozens must have depassivated.
  constexpr double least_resolved = 1e-3;
  const auto answers = probabilities_at(result.curve, study.times);
  const auto is_rare = [](double answer) { return answer > 0 && answer < least_resolved; };
  const bool rare_target = is_rare(models::normal_cdf(-study.target_reliability));
  if (!rare_target && !(is_spot && std::ranges::any_of(answers, is_rare))) return;
  result.warnings.push_back(
      {"rare_answer_is_rough",
       fmt::format("with fields or offsets, a probability under 0.1 % says only that it is very "
                   "small{}. A study without correlation_length and offset resolves smaller ones",
                   rare_target ? ", so the service life at this target is rough" : "")});
}

}  // namespace

void update_by_fields(const UpdateProblem& problem, cpt::Structure structure, Update& result) {
  const Study& study = problem.study;
  const Situation& situation = problem.situation;
  std::optional<cpt::Assessment> exact;
  if (situation.links_only_populations && situation.evidence.cover_samples.empty())
    exact.emplace(structure, problem.execution);
  const bool is_spot = structure.is_spot;
  cpt::Question question{study.times, study.tolerance};
  question.other_stages = models::stages_of(situation.prior);
  std::erase(question.other_stages, problem.stage);
  const cpt::FieldPosterior posterior(std::move(structure), situation.linkage.value(), question,
                                      problem.execution);
  append(result.warnings, posterior.warnings());
  set_curves(problem, posterior.curves(study.target_reliability), result);
  warn_of_rare_answer(study, is_spot, result);
  if (exact) add_effects_of_fitted_map(study, *exact, result);
  set_parameters(posterior.parameters(), false, result);
  MapUpdate& map = result.map.value();
  set_elements(at_study_times(posterior.probabilities(), posterior.times(), study), study, map);
  map.standard_error = at_study_times(posterior.standard_errors(), posterior.times(), study);
  map.standard_error.resize(map.probability.size());
  map.cover_estimate = posterior.covers();
  result.sweeps = posterior.sweeps();
  result.last_change = std::ranges::max(map.standard_error);
  add_fields(posterior, situation.prior.model(), result);
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    if (const auto offset = posterior.common_offset(i)) result.offsets.push_back({i, *offset});
  }
  for (const models::Stage stage : question.other_stages) {
    const cpt::FieldPosterior own = posterior.at_stage(stage);
    Update other = blank_like(result);
    set_curves(problem.at(stage), own.curves(study.target_reliability), other);
    set_elements(at_study_times(own.probabilities(), own.times(), study), study, other.map.value());
    append_for_stage(result.warnings, other.warnings, stage);
    result.whole_life.stages.push_back(stage_forecast(problem.at(stage), other));
  }
  if (models::has_corrosion_rate(situation.prior))
    result.whole_life.steel_loss =
        models::steel_losses(situation.prior.model(), posterior.cases(), study.times);
}

}  // namespace brine
