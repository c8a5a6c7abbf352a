#pragma once

#include <vector>

#include "brine/tools/calibrate.hpp"
#include "report/document.hpp"

namespace brine::report {

/// The readings of each age, over the bands for a new core.
std::vector<Block> profile_band_plots(const Study& study, const Calibration& calibration,
                                      std::optional<double> cover);
/// For each parameter: its mean's prior and posterior, and its density in a new core.
std::vector<Block> parameter_density_plots(const Study& study, const Calibration& calibration);
/// D against time, the joint posterior of D and the age factor, and the convergence.
std::vector<Block> ageing_plots(const Study& study, const Calibration& calibration);

}  // namespace brine::report
