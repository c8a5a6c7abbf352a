#pragma once

#include <span>
#include <vector>

#include "calibration/importance_sampling.hpp"
#include "calibration/marginal_likelihood.hpp"

/// From the posterior of the hyperparameters to what is reported.
namespace brine::cpt {

IntervalEstimate estimate_of(std::span<const double> values, std::span<const double> weights);

/// Systematic resampling along `key`, whose distribution then keeps its every quantile.
std::vector<std::size_t> equally_likely_states(std::span<const double> weights,
                                               std::span<const double> key);

std::vector<StatedPrior> stated_priors(std::span<const Unknown> unknowns);

/// Everything but the iterations, the cores and the warnings.
PopulationFit summarise(const CalibrationProblem& problem, const Hyperparameters& hyper,
                        const WeightedStates& posterior, bool one_factor);

/// The means and equivalent times in one state.
Iteration iteration_at(const Hyperparameters& hyper, std::span<const double> state,
                       std::size_t number);

/// Null for very many cores.
std::shared_ptr<const models::PopulationPosterior> continuous_posterior(
    const Hyperparameters& hyper, const MarginalLikelihood& likelihood,
    const WeightedStates& states);

/// Of a parameter that is normal on the scale of its link.
models::MeanSd linked_moments(models::Population::Link link, double location, double sd);

}  // namespace brine::cpt
