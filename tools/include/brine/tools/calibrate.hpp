#pragma once

#include <optional>
#include <span>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/cpt/population_fit.hpp"
#include "brine/tools/study.hpp"

namespace brine {

/// Percentiles of the chloride in a new core, at one depth and time of natural exposure. For
/// carbonation they are of its depth at a new place, and `depth` is 0.
struct Band {
  double depth = 0;
  double time = 0;
  double q05 = 0;
  double q50 = 0;
  double q95 = 0;
  /// Of the measured content, which has the measurement error in it.
  double reading_q05 = 0;
  double reading_q95 = 0;
};

struct Calibration : cpt::PopulationFit {
  /// The study's prior with the calibrated population in it, ready for predictions.
  models::Prior prior;
  Procedure procedure = Procedure::joint;
  /// At the study's band depths and times, or else at those of its cores.
  std::vector<Band> bands;
  /// For each of `places`, at the study's band times if it gives any.
  std::vector<std::vector<Band>> place_bands = {};
};

/// The service life before inspections along one covariate, with the others as the study sets them.
struct LifeTrend {
  struct Point {
    double value = 0;  ///< As in models::Covariate.
    /// Nothing if it lies beyond the curve.
    std::optional<double> life;
    std::optional<double> shortest;
    std::optional<double> longest;
  };

  std::size_t covariate = 0;  ///< In CalibrateSettings::covariates.
  std::vector<Point> points;
};

/// Calibrates `study.profiles`, on default settings if the study has none. Throws InputError for
/// settings that the cores cannot support, and NoAnswerError if a procedure does not converge.
Calibration calibrate(const Study& study, const Execution& execution = {});

/// Bands at each time in turn, and within a time at each depth.
std::vector<Band> chloride_bands(const Study& study, const Calibration& calibration,
                                 std::span<const double> depths, std::span<const double> times,
                                 const Execution& execution = {});

}  // namespace brine
