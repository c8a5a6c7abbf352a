#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "brine/models/pod.hpp"

/// Curves through hits and misses. Sizes and curves are on the standard axis.
namespace brine::models {

using Detections = std::span<const HitMissTrial>;

struct CurveFit {
  PodCurve curve;
  double log_likelihood = 0;
};

/// Half the 95 % point of chi-square with one degree of freedom.
inline constexpr double profile_drop = 1.920729410347062;

/// With no ceiling or floor. Nothing if no rising curve can be found.
std::optional<CurveFit> fit_plain_curve(Detections trials, PodLink link);
/// The greatest log-likelihood of such curves that have `pod` at `size`.
double plain_profile(Detections trials, const PodCurve& near, double pod, double size);

/// `plain` itself, unless a likelihood-ratio test finds a ceiling, a floor or both.
CurveFit fit_levelling_curve(Detections trials, const CurveFit& plain, double design_effect);
/// As plain_profile, over curves that level off where `near` does.
double levelling_profile(Detections trials, const PodCurve& near, double pod, double size);
/// The same over curves with this ceiling.
double ceiling_profile(Detections trials, const PodCurve& near, double ceiling);

double detection_log_likelihood(Detections trials, const PodCurve& curve);

/// Kish's design effect: the variance of the sum of `scores` when those of one flaw go together,
/// over that when all are independent. It is at least 1. Log-likelihood ratios are divided by it,
/// as Rao and Scott proposed.
double design_effect(std::span<const std::size_t> flaws, std::span<const double> scores);
double design_effect(Detections trials, const PodCurve& curve);

/// The chance that chi-square exceeds `statistic`.
double chi_square_tail(double statistic, double freedom);

/// The p-value of Hosmer and Lemeshow's test, in its deviance form, on groups of like size.
std::optional<double> grouped_fit_p_value(Detections trials, const PodCurve& curve,
                                          double design_effect);

/// A sound model is called a misfit this often.
inline constexpr double misfit_level = 0.01;
/// Another model of as many parameters is clearly better if it gains this much log-likelihood: half
/// the 99 % point of chi-square, which a wrong model reaches more rarely still.
inline constexpr double clear_gain = 3.317;

}  // namespace brine::models
