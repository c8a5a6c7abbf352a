#pragma once

#include <span>
#include <vector>

#include "brine/models/internal/likelihood.hpp"
#include "brine/models/internal/population_posterior.hpp"

namespace brine::models {

/// Covers from different places of one member, and what was believed of its cover before.
struct CoverSample {
  Distribution prior;
  std::vector<Observation> readings;
};

/// The mean and sd of a member's cover, as a population of that one parameter. It is normal if the
/// prior is, and otherwise lognormal. Its mean is partly pooled with those of the `others`, and it
/// needs no reading of its own.
UncertainPopulation cover_population(const CoverSample& sample,
                                     std::span<const CoverSample> others);

}  // namespace brine::models
