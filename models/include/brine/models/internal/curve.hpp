#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "brine/models/probability_curve.hpp"

namespace brine {

/// About 30 increasing times, the study's among them: enough to plot up to its last, and to find
/// a service life from one day to 500 years.
std::vector<double> curve_times(const std::vector<double>& study_times);

/// Both lists in one, increasing and without repeats. "12 month" and "1 year" are one time, though
/// they may differ in the last digit.
std::vector<double> merged_times(std::vector<double> times, const std::vector<double>& others);

/// The place of the first of the increasing `times` that is not before `time`.
std::size_t time_number(std::span<const double> times, double time);
/// The place of `time` among them. Throws InputError if it is not there.
std::size_t time_index(std::span<const double> times, double time);

/// The curve at some of its own times, in their order.
std::vector<double> probabilities_at(const ProbabilityCurve& curve,
                                     const std::vector<double>& times);

/// The curve at any times within its range. Its reliability index is taken as linear in log time.
ProbabilityCurve interpolated(const ProbabilityCurve& curve, const std::vector<double>& times);

/// A rough curve, stretched to pass through exact values at some of its times. Between them it
/// keeps its own proportions. Both rise from 0 towards 1.
ProbabilityCurve anchored_curve(const ProbabilityCurve& rough, const ProbabilityCurve& anchors);

/// Infinite for a probability of 0 or 1.
double reliability_index(double probability);
std::vector<double> reliability_indices(const std::vector<double>& probabilities);

/// When the reliability index first falls to `target`, by monotone cubic interpolation of the index
/// against log time. It is 0 if the curve starts there, and nothing if the curve never gets there.
std::optional<double> service_life(const ProbabilityCurve& curve, double target);

/// Further times around the crossing if the curve is too abrupt there to interpolate to 0.5 %.
std::vector<double> times_to_settle_service_life(const ProbabilityCurve& curve, double target);

/// Calls `solve` on `times`, and again with more of them while the service life is unsettled.
ProbabilityCurve settled_curve(
    std::vector<double> times, double target,
    const std::function<std::vector<double>(const std::vector<double>& times)>& solve);

}  // namespace brine
