#include "brine/tools/plan.hpp"

#include <cmath>

#include "workflows/plan_appraisal.hpp"
#include "workflows/plan_checks.hpp"

namespace brine {
namespace {

bool beats_on_both(const Contender& a, const Contender& b) {
  const double noise = 2 * std::hypot(a.standard_error, b.standard_error);
  return (a.cost <= b.cost && a.merit > b.merit + noise) || (a.cost < b.cost && a.merit >= b.merit);
}

}  // namespace

bool are_tied(const Contender& a, const Contender& b) {
  const double rounding = 1e-12 * (a.cost + b.cost);
  return std::abs(a.score - b.score) <=
         2 * std::hypot(a.standard_error, b.standard_error) + rounding;
}

std::vector<Standing> standings(std::span<const Contender> contenders) {
  std::vector<Standing> all(contenders.size());
  std::size_t leader = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (!are_tied(contenders[i], contenders[leader])) leader = i;
    all[i].rank = leader + 1;
    for (std::size_t j = 0; j < all.size(); ++j) {
      if (j == i) continue;
      if (are_tied(contenders[i], contenders[j])) all[i].tied_with.push_back(contenders[j].name);
      if (beats_on_both(contenders[j], contenders[i])) all[i].efficient = false;
    }
  }
  return all;
}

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
