#pragma once

#include <vector>

#include "brine/models/distribution.hpp"
#include "brine/models/units.hpp"

namespace brine::models {

/// The error of a total chloride content by Bonnet, Schoefs and Salta (2017), from 42 repeat tests
/// near 0.2 % of the concrete's mass: a GEV as printed, whose mean is not quite 0, plus a bias.
struct BonnetError {
  double location = 0;
  double scale = 0;
  double shape = 0;
  double bias = 0;

  /// Throws InputError if `basis` lacks what the conversion to its unit needs.
  static BonnetError in(const ChlorideBasis& basis);

  Distribution with_bias() const { return Distribution::gev(location + bias, scale, shape); }
};

/// The probability that a content `margin` above the critical one is read as above it.
inline double good_assessment_probability(const Distribution& error, double margin) {
  return error.survival(-margin);
}

/// The probability that a content `margin` below the critical one is read as above it.
inline double false_alarm_probability(const Distribution& error, double margin) {
  return error.survival(margin);
}

/// Round distances from the critical content, from 0 to beyond the reach of such an error.
std::vector<double> round_margins(MeanSd error);

}  // namespace brine::models
