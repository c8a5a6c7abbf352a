#pragma once

#include "brine/models/internal/limit_state.hpp"
#include "brine/tools/predict.hpp"
#include "workflows/calibrated_prior.hpp"

namespace brine {

/// As predict(), from a prior that is calibrated already.
Prediction predict_from(const CalibratedPrior& start, const Study& study,
                        const PredictOptions& options, const Execution& execution);

/// `method` is form or sorm. These two approximate the limit state, and throw NoAnswerError if they
/// have no number.
MethodPrediction predict_by_design_points(PredictMethod method, const Study& study,
                                          const models::SmoothSpace& space, Warnings& warnings);

MethodPrediction predict_by_chaos(const Study& study, const models::SmoothSpace& space,
                                  const models::ChaosSettings& settings, const Execution& execution,
                                  Warnings& warnings);

}  // namespace brine
