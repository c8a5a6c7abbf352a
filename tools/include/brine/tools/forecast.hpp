#pragma once

#include <optional>
#include <vector>

#include "brine/models/probability_curve.hpp"
#include "brine/models/reliability.hpp"

namespace brine {

/// One method's probability of failure over time.
struct Forecast {
  /// At the study's times, in its order; NaN where the method gives no number.
  std::vector<double> probability;
  /// The same with their errors, if the method samples.
  std::vector<models::Estimate> estimates;
  ProbabilityCurve curve;
  /// When the reliability index falls to the target, in seconds. It is 0 if the index starts there,
  /// nothing if it is still above at the end of the curve, and NaN if the method cannot tell.
  std::optional<double> service_life;
  /// From a network, after a calibration.
  std::optional<CalibrationBand> band;
};

}  // namespace brine
