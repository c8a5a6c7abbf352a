#include "brine/tools/plan.hpp"

#include <fmt/core.h>

#include <cmath>

#include "brine/models/internal/carbonation_model.hpp"
#include "brine/tools/internal/planned_times.hpp"
#include "workflows/plan_appraisal.hpp"

namespace brine {
namespace {

// What the study reader checks line by line, for plans that a program fills in.

void check_planned_cost(const std::string& what, double cost) {
  if (cost >= 0 && std::isfinite(cost)) return;
  throw InputError(
      fmt::format("the cost of {} is {}; it must be finite and not negative", what, cost));
}

void validate(const FieldPlan& field, const Study& study) {
  if (study.system) {
    throw InputError(
        "inspections are planned for a spot or a map, not for a [system]; plan for one of its "
        "components");
  }
  if (field.inspections.empty()) throw InputError("the plan's list of inspections is empty");
  if (!(field.discount_rate >= 0 && field.discount_rate < 1)) {
    throw InputError(
        fmt::format("the discount rate is {}; it must be from 0 to below 1", field.discount_rate));
  }
  check_planned_cost("a repair", field.repair_cost);
  check_planned_cost("corrosion", field.corrosion_cost);
  check_planned_cost("a year of corrosion", field.corrosion_cost_per_year);
  const double now = field.now.value_or(latest_evidence_time(study));
  const auto check_time = [&](const std::string& what, double time, double earliest) {
    if (const auto fault = planned_time_fault(time, earliest, field.horizon)) {
      throw InputError(fmt::format("{} is at {:g} years; {}", what, time / models::year, *fault));
    }
  };
  check_time("today", now, latest_evidence_time(study));
  for (const double time : field.repair_times) check_time("a repair", time, now);
  for (const PlannedInspection& option : field.inspections) {
    check_planned_cost(option.name, option.cost);
    check_time(option.name, option.reading.time, now);
  }
}

void validate(const LaboratoryPlan& laboratory) {
  if (laboratory.schedules.empty()) throw InputError("the plan's list of schedules is empty");
  if (laboratory.campaigns < 2) {
    throw InputError(
        fmt::format("campaigns is {}; a simulation error needs at least 2", laboratory.campaigns));
  }
  for (const PlannedSchedule& schedule : laboratory.schedules)
    check_planned_cost(schedule.name, schedule.cost);
}

}  // namespace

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
  if (laboratory && models::is_carbonation(study.prior.model()))
    throw InputError(
        "schedules of tests are for profiles, which carbonation has not; plan a depth as an "
        "inspection");
  if (laboratory &&
      (study.zone_context || (study.calibrate && !study.calibrate->covariates.empty()))) {
    throw InputError(
        "schedules of tests are planned for one concrete, and their specimens have no zone or "
        "covariates; replace those by where, to plan for one zone");
  }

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
    result.field = appraise_inspections(study, *field, current, execution, result.warnings);
  if (laboratory)
    result.laboratory = appraise_schedules(study, *laboratory, current, execution, result.warnings);
  return result;
}

}  // namespace brine
