#pragma once

#include <span>

#include "brine/tools/calibrate.hpp"
#include "report/document.hpp"

/// What a report says of zones and covariates in a calibration.
namespace brine::report {

/// It has no rows without covariates.
Table effect_table(const Study& study, const Calibration& calibration);
Json effects_json(const Study& study, const Calibration& calibration);

/// Adds the plots of the life against each covariate, and the key `life_trends`.
void add_life_trends(Document& document, const Study& study, std::span<const LifeTrend> trends);

}  // namespace brine::report
