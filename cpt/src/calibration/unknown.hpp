#pragma once

#include <string>

#include "brine/models/distribution.hpp"

namespace brine::cpt {

/// One hyperparameter. Its coordinate is the normal score of its prior.
struct Unknown {
  std::string name;
  models::Distribution prior;
  /// Of a default prior; empty if the study gave it.
  std::string description;
  double start = 0;

  /// The same, with its search starting at this value.
  Unknown starting_at(double value) const;
};

Unknown half_normal_unknown(std::string name, double scale);
Unknown exponential_unknown(std::string name, double mean);
Unknown lognormal_unknown(std::string name, double median, double log_sd);

}  // namespace brine::cpt
