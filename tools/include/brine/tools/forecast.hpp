#pragma once

#include <optional>
#include <vector>

#include "brine/models/model.hpp"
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

/// One limit state, without the inspections and with them.
struct StageForecast {
  models::Stage stage = models::Stage::depassivation;
  Forecast before;
  Forecast after;
  /// Of a map or a sample, at the study's times: the 90 % interval of the number of elements that
  /// have reached it.
  std::vector<double> low_count = {};
  std::vector<double> high_count = {};
  /// Of a map, if there are several stages: [element][time], flat.
  std::vector<double> element_probability = {};
};

struct WholeLife {
  /// Each that the parameters allow, in their order.
  std::vector<StageForecast> stages;
  /// At the study's times, for a place that is picked at random. It is empty without a corrosion
  /// rate, and for an update or a system by sampling.
  std::vector<models::SteelLoss> steel_loss;
};

}  // namespace brine
