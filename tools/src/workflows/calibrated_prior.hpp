#pragma once

#include <optional>

#include "workflows/core_fit.hpp"

namespace brine {

struct CalibratedPrior {
  models::Prior prior;
  std::optional<Calibration> calibration;
  /// Those of the calibration and of Prior::validate.
  Warnings warnings;
  /// What the calibration was made from.
  std::shared_ptr<const CoreFit> cores = nullptr;
};

/// The prior that predictions start from: calibrated first if the study has `[calibrate]`.
CalibratedPrior calibrated_prior(const Study& study, const Execution& execution);

/// Along each covariate but the zones. `covers` stand over the study's cover, if they have members.
std::vector<LifeTrend> life_trends(const Study& study, const CalibratedPrior& start,
                                   const models::UncertainPopulation& covers,
                                   const Execution& execution);

}  // namespace brine
