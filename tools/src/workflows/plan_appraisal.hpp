#pragma once

#include "brine/tools/plan.hpp"
#include "workflows/calibrated_prior.hpp"

namespace brine {

FieldAppraisal appraise_inspections(const Study& study, const FieldPlan& field,
                                    const CalibratedPrior& start, const Execution& execution,
                                    Warnings& warnings);

/// `current` holds the study's calibration, if it has one.
LaboratoryAppraisal appraise_schedules(const Study& study, const LaboratoryPlan& laboratory,
                                       const CalibratedPrior& current, const Execution& execution,
                                       Warnings& warnings);

}  // namespace brine
