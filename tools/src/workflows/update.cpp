#include "brine/tools/update.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/curve.hpp"
#include "workflows/calibrated_prior.hpp"
#include "workflows/forecast.hpp"
#include "workflows/map_layout.hpp"
#include "workflows/resolved_inspections.hpp"
#include "workflows/update_problem.hpp"

namespace brine {
namespace {

void check_update(const Study& study, const UpdateOptions& options) {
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
    const bool alone = result.map || study.inspections.size() + inspection.readings.size() == 2;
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
       fmt::format(
           "no sample has depassivated at {}, so the 0 there says only that the probability "
           "is under about {:.1g}; use the method bn",
           listed_years(times), 3 / result.sampling->effective_samples)});
}

}  // namespace

double conflict_level(std::size_t readings) { return std::clamp(0.05 / readings, 1e-5, 0.01); }

Update update(const Study& study, const UpdateOptions& options, const Execution& execution) {
  check_update(study, options);
  ResolvedInspections resolved = resolve_inspections(study);
  CalibratedPrior start = calibrated_prior(study, execution);
  Update result{.potentials = std::move(resolved.potentials),
                .calibration = std::move(start.calibration),
                .warnings = std::move(start.warnings)};
  append(result.warnings, resolved.warnings);
  if (study.inspections.empty()) {
    result.warnings.push_back(
        {"no_inspections", "the study has no [[inspection]], so the answer is the prior"});
  }
  const UpdateProblem problem{study, std::move(start.prior), options, execution};
  MapLayout layout;
  if (is_map(resolved.inspections)) {
    layout = lay_out_map(resolved.inspections, problem.prior, execution);
    append(result.warnings, layout.warnings);
    find_prior_conflicts(problem, resolved.inspections, result);
    result.map = described_map(layout, resolved.inspections);
  }
  cpt::Structure structure = structure_of(problem.prior, std::move(resolved), std::move(layout));
  if (options.method == UpdateMethod::bn) {
    update_by_network(problem, std::move(structure), result);
  } else {
    update_by_sampling(problem, structure, result);
  }
  if (result.map) widen_for_fitted_populations(study, result.potentials, *result.map);
  result.prior_probability = probabilities_at(result.prior_curve, study.times);
  result.probability = probabilities_at(result.curve, study.times);
  warn_of_no_failures(study, result);
  warn_of_conflicts(study, result);
  return result;
}

}  // namespace brine
