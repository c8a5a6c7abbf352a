#include "brine/tools/update.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/survey_checks.hpp"
#include "workflows/forecast.hpp"
#include "workflows/repair.hpp"
#include "workflows/sharing_checks.hpp"
#include "workflows/update_problem.hpp"

namespace brine {
namespace {

void check_update(const Study& study, const UpdateOptions& options) {
  require_one_zone(study);
  require_times(study);
  check_sample_count(options.samples);
  for (const StudyInspection& given : study.inspections) {
    if (given.components.empty()) continue;
    throw InputError(given.inspection.name +
                     ": it was made on components of a system, which are different places; use "
                     "brine system, or remove components to update one spot");
  }
}

void warn_of_conflicts(const Study& study, Update& result) {
  std::ranges::stable_sort(result.conflicts, {}, &ReadingConflict::tail_probability);
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const auto worst = std::ranges::find(result.conflicts, i, &ReadingConflict::inspection);
    if (worst == result.conflicts.end()) continue;
    const models::Inspection& inspection = study.inspections[i].inspection;
    const models::Reading& reading = inspection.readings[worst->reading];
    const auto count = std::ranges::count(result.conflicts, i, &ReadingConflict::inspection);
    const bool alone = result.map || result.sampled_places ||
                       study.inspections.size() + inspection.readings.size() == 2;
    std::string which = "the reading";
    if (inspection.readings.size() > 1 && reading.line > 0) {
      which += fmt::format(" on line {}", reading.line);
    }
    if (inspection.mapped) which += fmt::format(" at x = {:g} m, y = {:g} m", reading.x, reading.y);
    result.warnings.push_back(
        {"conflicting_reading",
         fmt::format("{}: {} conflicts with the prior{}: the chance of one so extreme is {}.{} "
                     "It was used as given; check it, its error and the prior",
                     inspection.name, which, alone ? "" : " and the other readings",
                     worst->tail_probability < 1e-6
                         ? "under 1e-6"
                         : fmt::format("{:.2g}", worst->tail_probability),
                     count > 1 ? fmt::format(" It is the worst of {}.", count) : "")});
  }
}

void warn_of_no_failures(const Study& study, Update& result) {
  std::vector<double> times;
  for (std::size_t i = 0; i < study.times.size(); ++i) {
    if (result.probability[i] == 0 || result.prior_probability[i] == 0)
      times.push_back(study.times[i]);
  }
  if (!result.sampling || times.empty()) return;
  result.warnings.push_back(
      {"no_failures",
       fmt::format("no sample has reached {} at {}, so the 0 there says only that the probability "
                   "is under about {:.1g}; use the method bn",
                   models::stage_name(study.limit_state, study.prior.model()), listed_years(times),
                   3 / result.sampling->effective_samples)});
}

/// Where a length is fitted, the readings that it is fitted to are shown.
std::vector<Variogram> variograms_of(const Study& study, const Update& result) {
  std::vector<Variogram> variograms;
  const auto is_fitted = [](const FieldEstimate& field) { return field.stated.fit_length; };
  if (std::ranges::none_of(result.fields, is_fitted)) return variograms;
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const models::Inspection& inspection = study.inspections[i].inspection;
    if (!inspection.mapped || models::kind_of(inspection.method).pointwise) continue;
    const models::EmpiricalVariogram found = models::empirical_variogram(inspection);
    if (!found.distances.empty()) variograms.push_back({i, found.distances, found.semivariances});
  }
  return variograms;
}

/// The solvers start from the covers that a sample shows, and not from those of the study.
void restore_stated_cover(const models::Prior& prior, Update& result) {
  const std::size_t cover = prior.model().parameter_index("cover");
  const auto change = std::ranges::find(result.parameters, cover, &ParameterChange::parameter);
  if (change == result.parameters.end()) return;
  const models::Distribution& stated = prior.distribution(cover);
  ParameterBelief belief{stated.mean(), stated.sd()};
  if (!change->prior.quantiles.empty())
    belief.quantiles = {stated.quantile(0.05), stated.quantile(0.5), stated.quantile(0.95)};
  if (!stated.is_fixed()) belief.values = change->prior.values;
  for (const double value : belief.values)
    belief.density.push_back(std::exp(stated.log_pdf(value)));
  change->prior = std::move(belief);
}

/// Takes out what only the solvers needed: a map of places with no positions, further elements,
/// and the parameters of single cores.
void tidy_result(const Study& study, const Situation& situation, Update& result) {
  const MapLayout& layout = situation.layout;
  if (const auto& model = situation.cored_model) {
    for (std::size_t i = 0; i < study.inspections.size(); ++i) {
      const auto offset = std::ranges::find(result.parameters, model->offset_parameter(i),
                                            &ParameterChange::parameter);
      if (offset == result.parameters.end() || offset->posterior.quantiles.empty()) continue;
      const auto& quantiles = offset->posterior.quantiles;
      result.offsets.push_back({i, {quantiles[1], quantiles[0], quantiles[2]}});
    }
    std::erase_if(result.parameters, [&](const ParameterChange& change) {
      return change.parameter >= model->base().parameters().size();
    });
  }
  if (situation.covers.estimate) restore_stated_cover(study.prior, result);
  if (!result.map) return;
  result.map->unpositioned_probability.resize(layout.has_place_off_map ? study.times.size() : 0);
  if (!layout.x.empty()) return;
  if (layout.sampled > 0) result.sampled_places = {layout.sampled, result.map->corroding};
  result.map.reset();
}

/// Of a result at `solved` times, keeps only the first `kept`.
void keep_first_times(Update& result, std::size_t solved, std::size_t kept) {
  const auto shorten = [&](auto& table) {
    const std::size_t rows = table.size() / solved;
    for (std::size_t i = kept; i < rows * kept; ++i) table[i] = table[i / kept * solved + i % kept];
    table.resize(rows * kept);
  };
  shorten(result.prior_probability);
  shorten(result.probability);
  if (auto& map = result.map) {
    for (auto* table : {&map->probability, &map->standard_error, &map->unpositioned_probability})
      shorten(*table);
  }
  std::ranges::for_each(result.probability_without, shorten);
  if (result.sampling) shorten(result.sampling->standard_error);
  shorten(result.whole_life.steel_loss);
  for (StageForecast& own : result.whole_life.stages) {
    for (auto* table : {&own.before.probability, &own.after.probability, &own.low_count,
                        &own.high_count, &own.element_probability})
      shorten(*table);
  }
}

Update update_at_study_times(const Study& study, const UpdateOptions& options,
                             const Execution& execution) {
  ResolvedInspections resolved = resolve_inspections(study);
  CalibratedPrior start = calibrated_prior(study, execution);
  require_limit_state(start.prior, study);
  check_repair(study, start.prior);
  Update result{.potentials = resolved.potentials, .warnings = start.warnings};
  if (study.inspections.empty()) {
    result.warnings.push_back({"no_inspections",
                               "the study has no [[inspection]], so the answer is the prior; add "
                               "one, or use brine predict"});
  }
  find_prior_conflicts(study, start.prior, resolved, execution.seed, result);
  Situation situation = situation_of(study, std::move(resolved), start, execution);
  append(result.warnings, situation.warnings);
  check_cover_samples(study, situation, execution.seed, result);
  if (situation.layout.counted() > 0 || situation.linkage)
    result.map = described_map(situation.layout, situation.evidence.inspections);
  const UpdateProblem problem{study, situation, options, execution, study.limit_state};
  solve_stages(problem, situation.take_structure(), result);
  if (result.map && !situation.linkage)
    widen_for_fitted_populations(study, result.potentials, *result.map);
  result.whole_life.stages.push_back(stage_forecast(problem, result));
  std::ranges::sort(result.whole_life.stages, {}, &StageForecast::stage);
  tidy_result(study, situation, result);
  result.sampled_cover = situation.covers.estimate;
  result.scatter = situation.scatter;
  result.variograms = variograms_of(study, result);
  result.life_trends = life_trends(study, start, situation.covers.population, execution);
  result.calibration = std::move(start.calibration);
  result.prior_probability = probabilities_at(result.prior_curve, study.times);
  result.probability = probabilities_at(result.curve, study.times);
  warn_of_no_failures(study, result);
  warn_of_conflicts(study, result);
  return result;
}

}  // namespace

double conflict_level(std::size_t readings) { return std::clamp(0.05 / readings, 1e-5, 0.01); }

Update update(const Study& study, const UpdateOptions& options, const Execution& execution) {
  check_update(study, options);
  const auto further = has_positions(study) ? further_repair_times(study) : std::vector<double>();
  std::optional<Study> widened;
  if (!further.empty())
    std::ranges::copy(further, std::back_inserter(widened.emplace(study).times));
  const Study& solved = widened ? *widened : study;
  Update result = update_at_study_times(solved, options, execution);
  result.repair = find_repair(study, solved.times, result, result.warnings);
  if (widened) keep_first_times(result, solved.times.size(), study.times.size());
  return result;
}

}  // namespace brine
