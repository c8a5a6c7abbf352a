#include "brine/tools/plan.hpp"

#include "workflows/plan_appraisal.hpp"
#include "workflows/plan_checks.hpp"

namespace brine {

Plan plan(const Study& study, const Execution& execution) {
  if (!study.plan || (!study.plan->field && !study.plan->laboratory)) {
    throw InputError(
        "the study has no options to compare: it needs a [plan] section, as \"brine init plan\" "
        "writes");
  }
  const auto& field = study.plan->field;
  const auto& laboratory = study.plan->laboratory;
  if (field) validate(*field, study);
  if (laboratory) validate(*laboratory);

  // Schedules alone need no cover or critical content, which calibrated_prior() would ask for.
  CalibratedPrior current{study.prior};
  if (field) {
    current = calibrated_prior(study, execution);
  } else if (study.calibrate) {
    const Calibration calibration = calibrate(study, execution);
    current = {calibration.prior, calibration, calibration.warnings};
  }
  Plan result{.calibration = current.calibration, .warnings = current.warnings};
  if (field)
    result.field = appraise_inspections(study, *field, current.prior, execution, result.warnings);
  if (laboratory)
    result.laboratory = appraise_schedules(study, *laboratory, current, execution, result.warnings);
  return result;
}

}  // namespace brine
