#pragma once

#include <optional>
#include <vector>

#include "brine/cpt/internal/assessment.hpp"
#include "brine/models/probability_curve.hpp"

namespace brine::cpt {

/// An answer over all time.
struct Curves {
  /// It passes through the exact answers, and between them follows a rougher solution.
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

struct Outlook : Curves {
  /// At the question's times and, unless it is a map's, at the service life.
  Posterior posterior;
};

/// How many of a map's elements have depassivated, in some likely states of what they share.
struct MapCounts {
  std::size_t elements = 0;
  /// The mean over the elements, at the times of `exact`.
  ProbabilityCurve answer;
  std::vector<models::CountInState> exact;
  std::function<std::vector<models::CountInState>(const std::vector<double>& times)> rough;
};

/// On `times`, and more of them if the service life needs it.
Curves map_curves(const MapCounts& counts, std::vector<double> times, double target_reliability,
                  bool with_band);

Outlook outlook_of(const Assessment& assessment, const Question& question,
                   double target_reliability);

/// The usual times of a curve, and those of indications and potentials, at which it bends.
std::vector<double> curve_times(std::vector<double> times,
                                std::span<const models::Inspection> inspections);

/// For the answer before the inspections, which is shown only for comparison.
Tolerance tolerance_before(const Assessment& assessment, Tolerance tolerance);

}  // namespace brine::cpt
