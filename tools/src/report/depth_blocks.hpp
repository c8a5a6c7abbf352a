#pragma once

#include <span>

#include "brine/models/profile_fit.hpp"
#include "brine/tools/calibrate.hpp"
#include "report/document.hpp"

/// What reports show of depths of carbonation.
namespace brine::report {

Table depth_band_table(const Calibration& calibration);
/// With each place's band at the study's band times.
Table place_table(const Study& study, const Calibration& calibration);
/// The readings against time, in the band of a new place.
Plot depth_plot(const Study& study, const Calibration& calibration, std::optional<double> cover);

/// That of `brine fit`. Places are compared by each of the `labels` that groups them.
Document depth_fit_document(std::span<const models::Profile> places,
                            std::span<const models::ProfileLabels> labels,
                            const models::DepthFit& fit);

}  // namespace brine::report
