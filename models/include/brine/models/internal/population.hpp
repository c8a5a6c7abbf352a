#pragma once

#include <span>
#include <string>
#include <vector>

#include "brine/models/prior.hpp"

namespace brine::models {

/// Cholesky's factor of a covariance, both row by row, from its lower triangle. It has a zero
/// column for a variable that the earlier ones fix. Eigen's either refuse such a matrix or reorder
/// it.
std::vector<double> triangular_factor(std::size_t size, std::span<const double> covariance);

void apply_link(Population::Link link, std::span<double> values);

/// One draw, with the mean and covariance that all the draws together give a new spot.
Population gaussian_population(const Population& population);

/// The draws where the covariates have these `terms`. Each of `directions` is a change in the
/// terms, and becomes one term of the result.
Population population_at(const Population& population, std::span<const double> terms,
                         const std::vector<std::vector<double>>& directions = {});

/// The same draws of the other members; there may be none left.
Population population_without(const Population& population,
                              const std::vector<std::string>& parameters);

}  // namespace brine::models
