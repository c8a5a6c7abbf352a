#pragma once

#include <span>
#include <vector>

#include "calibration/core_star.hpp"
#include "calibration/hub_states.hpp"

/// From the hub's posterior to what is reported.
namespace brine::cpt {

IntervalEstimate estimate_of(std::span<const double> values, std::span<const double> weights);

/// Everything but the iterations, the cores and the warnings.
PopulationFit summarise(const CalibrationProblem& problem, const Hub& hub,
                        const HubStates& posterior, bool one_factor);

/// The means and equivalent times in one state.
Iteration iteration_at(const Hub& hub, std::span<const double> state, std::size_t number);

/// Null for so many cores that the posterior is narrow, and costly to ask.
std::shared_ptr<const models::PopulationPosterior> continuous_posterior(const Hub& hub,
                                                                        const CoreStar& star,
                                                                        const HubStates& states);

}  // namespace brine::cpt
