#pragma once

#include <vector>

#include "brine/models/inspection.hpp"

/// What the scatter of a survey's readings says of the places that they came from.
namespace brine::models {

/// That readings of one place and time would scatter as much as some of these do. It needs a cover
/// survey, an indication or potentials.
double chance_of_one_place(const Inspection& inspection);

/// Matheron's estimate, from the readings at the time of the first, near the middle of the map.
struct EmpiricalVariogram {
  std::vector<double> distances;
  /// As shares of the variance of those readings.
  std::vector<double> semivariances;
  std::vector<double> pairs;

  /// Whether neighbours are more alike than chance allows, and by enough to matter.
  bool clusters() const;
};

EmpiricalVariogram empirical_variogram(const Inspection& mapped);

}  // namespace brine::models
