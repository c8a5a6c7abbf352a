#pragma once

#include <optional>
#include <vector>

#include "brine/cpt/internal/assessment.hpp"
#include "brine/models/probability_curve.hpp"

namespace brine::cpt {

/// The answer to a question over all time.
struct Outlook {
  /// At the question's times and, unless it is a map's, at the service life.
  Posterior posterior;
  /// It passes through the posterior's answers, and between them follows a coarser network.
  ProbabilityCurve curve;
  /// When the reliability index falls to the target, if it does within the curve.
  std::optional<double> service_life;
  /// After a calibration.
  std::optional<CalibrationBand> band;
  /// Of a map, at the times of the curve: the 90 % interval of the count of depassivated elements.
  std::vector<double> low_count;
  std::vector<double> high_count;
  Warnings warnings;
};

Outlook outlook_of(const Assessment& assessment, const Question& question,
                   double target_reliability);

/// The usual times of a curve, and those of indications and potentials, at which it bends.
std::vector<double> curve_times(std::vector<double> times,
                                std::span<const models::Inspection> inspections);

/// For the answer before the inspections, which is shown only for comparison.
Tolerance tolerance_before(const Assessment& assessment, Tolerance tolerance);

}  // namespace brine::cpt
