#pragma once

#include <cstddef>
#include <vector>

#include "calibration/importance_sampling.hpp"
#include "calibration/marginal_likelihood.hpp"

/// Finds the mode of a calibration's posterior. Each search leaves the likelihood focused there.
namespace brine::cpt {

std::vector<std::size_t> first_axes(std::size_t count);

/// It refers to its arguments, which must outlive it.
LogDensity density_of(const MarginalLikelihood& likelihood, const Hyperparameters& hyper);

/// From nearby, along the axes that are `free`.
PosteriorMode maximise_nearby(MarginalLikelihood& likelihood, const Hyperparameters& hyper,
                              const PosteriorMode& start, std::vector<std::size_t> free);

/// From far away: first on a sample of the cores, and last on refined grids.
PosteriorMode find_mode(MarginalLikelihood& likelihood, const Hyperparameters& hyper,
                        PosteriorMode mode, const std::vector<std::size_t>& free);

/// The loop of the iterative procedure, which moves `mode`. Every stage maximises the one
/// posterior over some of its axes, so the loop is consistent. Throws NoAnswerError if it does not
/// converge.
std::vector<Iteration> alternate(MarginalLikelihood& likelihood, const Hyperparameters& hyper,
                                 std::size_t age_axis, std::size_t max_iterations,
                                 PosteriorMode& mode);

}  // namespace brine::cpt
