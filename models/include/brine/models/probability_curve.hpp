#pragma once

#include <optional>
#include <vector>

namespace brine {

/// A probability of failure against the time of exposure, in seconds and increasing.
struct ProbabilityCurve {
  std::vector<double> times;
  std::vector<double> probability;
};

/// How far a calibration leaves a curve open: the middle 90 % of the curves that its posterior
/// allows.
struct CalibrationBand {
  /// At the times of the curve.
  std::vector<double> low;
  std::vector<double> high;
  /// The service lives of `high` and of `low`; nothing if that lies beyond the curve.
  std::optional<double> shortest_life;
  std::optional<double> longest_life;
};

}  // namespace brine
