#pragma once

#include <span>
#include <string>
#include <vector>

#include "brine/tools/plan.hpp"
#include "workflows/calibrated_prior.hpp"

namespace brine {

FieldAppraisal appraise_inspections(const Study& study, const FieldPlan& field,
                                    const models::Prior& prior, const Execution& execution,
                                    Warnings& warnings);

/// `current` holds the study's calibration, if it has one.
LaboratoryAppraisal appraise_schedules(const Study& study, const LaboratoryPlan& laboratory,
                                       const CalibratedPrior& current, const Execution& execution,
                                       Warnings& warnings);

struct Contender {
  std::string name;
  double cost = 0;
  /// What the cost buys, and what options are compared by: more is better.
  double merit = 0;
  double score = 0;
  double standard_error = 0;
};

/// Whether two scores are within two standard errors of their difference.
bool are_tied(const Contender& a, const Contender& b);

/// Of contenders that are already in order.
std::vector<Standing> standings(std::span<const Contender> contenders);

}  // namespace brine
