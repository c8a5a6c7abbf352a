#pragma once

#include "brine/models/inspection.hpp"

namespace brine::models {

/// What a reading of the corrosion rate says. It is the true rate times `error_factor`, or a draw
/// from `passive` where the true rate is 0.
struct RateModel {
  Distribution error_factor;
  Distribution passive;

  /// Stands for the rate of active steel that does not corrode, as 0 means passive steel.
  static constexpr double least_rate = 1e-30;

  /// Throws InputError if either is a fixed value, or can well be negative.
  void validate() const;

  /// The chances that the instrument reads under `value`, and over it.
  double cdf(double value, double truth) const;
  double survival(double value, double truth) const;
  /// Of the logarithm of the reading, whose density has no unit.
  double log_likelihood(const Reading& reading, double truth) const;
};

}  // namespace brine::models
