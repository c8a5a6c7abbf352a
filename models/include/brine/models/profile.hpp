#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "brine/models/inspection.hpp"

namespace brine::models {

/// The chloride readings of one core at one time of exposure.
struct Profile {
  std::string core;
  double time = 0;
  bool accelerated = false;
  /// By increasing depth. Their `time` is the profile's.
  std::vector<Reading> readings;
  /// Whether its readings have a position on a map.
  bool mapped = false;
};

/// A column of text that says one thing of each profile, such as its test or its zone.
struct ProfileLabels {
  std::string column;
  /// In the order of the profiles.
  std::vector<std::string> values;
};

/// A column that shifts the means of log Cs and log D, such as the height or the zone of each core.
struct Covariate {
  std::string name;
  /// For each profile: a number in `unit`, or the place of its level among `levels`.
  std::vector<double> values;
  std::string unit;
  /// Empty for a column of numbers. A level need not have a core.
  std::vector<std::string> levels;
  /// One unit in metres, if the numbers are lengths; otherwise 0.
  double metres = 0;
  /// 0 or 1, if it is the x or the y of a map.
  std::optional<std::size_t> map_axis;
};

/// Values of covariates, by name. One that is left out takes the mean of the cores.
using CovariateValues = std::map<std::string, double>;

}  // namespace brine::models
