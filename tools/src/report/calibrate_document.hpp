#pragma once

#include "brine/tools/calibrate.hpp"
#include "report/zones_document.hpp"

namespace brine::report {

/// Only a report needs the plots, which take longer than a small calibration.
Document calibrate_document(const Study& study, const Calibration& calibration, bool with_plots);

/// The same, with what compares it to other zones.
ZoneReport calibration_report(const Study& study, const Calibration& calibration, bool with_plots);

models::Dimension dimension_of(const Study& study, const cpt::ParameterEstimate& parameter);

Json calibration_json(const Study& study, const Calibration& calibration);

/// Appends the parameters, the profiles with their bands and a `calibration` JSON key to another
/// command's document. The calibration's warnings are left to the caller. `cover` is the mean
/// that was measured, to be drawn in place of the study's.
void add_calibration(Document& document, const Study& study, const Calibration& calibration,
                     std::optional<double> cover = {});

}  // namespace brine::report
