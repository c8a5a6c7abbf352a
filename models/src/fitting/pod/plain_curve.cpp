#include <algorithm>
#include <cmath>
#include <utility>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/distribution.hpp"
#include "brine/models/internal/minimise.hpp"
#include "fitting/pod/detections.hpp"
#include "fitting/pod/pod_axis.hpp"

namespace brine::models {
namespace {

/// exp(x), kept where its square is an ordinary number.
double cloglog_hazard(double x) { return std::exp(std::clamp(x, -300.0, 300.0)); }

double outcome_log_chance(PodLink link, bool hit, double x) {
  if (link == PodLink::cloglog) {
    return hit ? std::log(-std::expm1(-cloglog_hazard(x))) : -cloglog_hazard(x);
  }
  if (!hit) x = -x;
  if (link == PodLink::probit) return log_normal_cdf(x);
  return std::min(x, 0.0) - std::log1p(std::exp(-std::abs(x)));
}

/// The first derivative of that in x, and the second with its sign changed.
std::pair<double, double> outcome_derivatives(PodLink link, bool hit, double x) {
  if (link == PodLink::cloglog) {
    const double hazard = cloglog_hazard(x);
    if (!hit) return {-hazard, hazard};
    const double rate = hazard / std::expm1(hazard);
    return {rate, rate * (rate + hazard - 1)};
  }
  const double sign = hit ? 1 : -1;
  x *= sign;
  if (link == PodLink::logit) {
    const double rate = 1 / (1 + std::exp(x));
    return {sign * rate, rate * (1 - rate)};
  }
  const double rate = normal_pdf(0) * std::exp(-x * x / 2 - log_normal_cdf(x));
  return {sign * rate, rate * (rate + x)};
}

double line_log_likelihood(Detections trials, PodLink link, double intercept, double slope) {
  stop_if_asked();
  double sum = 0;
  for (const HitMissTrial& trial : trials) {
    sum += outcome_log_chance(link, trial.hit, intercept + slope * trial.size);
  }
  return sum;
}

}  // namespace

double detection_log_likelihood(Detections trials, const PodCurve& curve) {
  if (!curve.levels_off()) {
    return line_log_likelihood(trials, curve.link, -curve.location / curve.scale, 1 / curve.scale);
  }
  // A search must be able to leave a curve under which some trial is impossible.
  constexpr double least_chance = 1e-100;
  double sum = 0;
  double product = 1;
  for (const HitMissTrial& trial : trials) {
    const double pod = curve.pod(trial.size);
    product *= std::max(trial.hit ? pod : 1 - pod, least_chance);
    // Multiplying spares most of the logarithms.
    if (product < least_chance) sum += std::log(std::exchange(product, 1));
  }
  return sum + std::log(product);
}

std::optional<CurveFit> fit_plain_curve(Detections trials, PodLink link) {
  const Minimum best = minimise(
      [&](std::span<const double> b) { return -line_log_likelihood(trials, link, b[0], b[1]); },
      {0, 1}, 1);
  const double slope = best.point[1];
  if (!best.converged || slope < 1e-5) return std::nullopt;
  return CurveFit{{link, false, -best.point[0] / slope, 1 / slope}, -best.value};
}

/// It is concave in the slope, so Newton's method, kept inside a bracket, finds it.
double plain_profile(Detections trials, const PodCurve& near, double pod, double size) {
  const double level = link_quantile(near.link, pod);
  double slope = 1 / near.scale;
  double low = 0;
  double high = HUGE_VAL;
  for (int step = 0; step < 100; ++step) {
    double gradient = 0;
    double curvature = 0;
    for (const HitMissTrial& trial : trials) {
      const double lever = trial.size - size;
      const auto [rate, bend] = outcome_derivatives(near.link, trial.hit, level + slope * lever);
      gradient += rate * lever;
      curvature += bend * lever * lever;
    }
    (gradient > 0 ? low : high) = slope;
    const double next = slope + gradient / curvature;
    if (std::abs(next - slope) < 1e-8 * slope) break;
    slope = next > low && next < std::min(high, 4 * slope) ? next
                                                           : std::min((low + high) / 2, 4 * slope);
  }
  return line_log_likelihood(trials, near.link, level - slope * size, slope);
}

}  // namespace brine::models
