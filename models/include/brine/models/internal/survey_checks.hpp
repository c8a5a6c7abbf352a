#pragma once

#include <optional>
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
};

EmpiricalVariogram empirical_variogram(const Inspection& mapped);

/// The correlation of neighbouring readings, if it is more than chance allows and enough to matter.
std::optional<double> clustering_of_readings(const Inspection& mapped);
/// The same for how far each potential lies from the likelier of its two densities.
std::optional<double> clustering_of_errors(const Inspection& mapped);

}  // namespace brine::models
