#pragma once

#include <span>
#include <vector>

#include "calibration/marginal_likelihood.hpp"

/// The warnings of a calibration.
namespace brine::cpt {

/// Warns where the cores as a group contradict the model or the study's priors. The scatter and the
/// error would otherwise grow to cover that, in silence.
void diagnose_model(const CalibrationProblem& problem, const Roles& roles, const RoughFit& rough,
                    const std::vector<CoreMode>& core_modes, PopulationFit& fit);

/// Fills in the cores, and warns of those that do not fit the rest.
void diagnose_cores(const CalibrationProblem& problem, const Roles& roles,
                    const std::vector<CoreMode>& core_modes, PopulationFit& fit);

/// Whether the posterior would spread past this edge of its prior if it could.
bool presses_against(const IntervalEstimate& estimate, const models::Distribution& prior,
                     double edge);

/// Warns of estimates that owe much to their priors, or fight them.
void diagnose_estimates(const CalibrationProblem& problem, const Hyperparameters& hyper,
                        std::span<const double> mode, PopulationFit& fit);

}  // namespace brine::cpt
