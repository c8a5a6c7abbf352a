// Curves with a ceiling or a floor. Shares are searched by their logits, and scales by their logs.
#include <algorithm>
#include <cmath>

#include "brine/models/internal/minimise.hpp"
#include "fitting/pod/detections.hpp"
#include "fitting/pod/pod_axis.hpp"

namespace brine::models {
namespace {

/// The searches stop at this stride, which leaves the log-likelihood right to about its square.
constexpr double search_tolerance = 1e-3;

/// The log-likelihood that a ceiling must gain. The plain curve lies on the edge of the wider
/// family, so it gives this much by chance at most 2.5 % of the time.
constexpr double least_ceiling_gain = profile_drop;
/// A floor steepens the curve and so lowers a90. Being the unsafe way to err, it needs more.
constexpr double least_floor_gain = clear_gain;

/// Flat beyond the clamp, so that a search towards 0 or 1 comes to an end.
double share_of_logit(double logit) {
  return link_cdf(PodLink::logit, std::clamp(logit, -25.0, 25.0));
}

double logit_of_share(double share) {
  return link_quantile(PodLink::logit, std::clamp(share, 0.001, 0.999));
}

/// Between its floor and ceiling the trials may be perfectly separated, so the scale needs a limit.
double scale_of_log(double logarithm) { return std::exp(std::clamp(logarithm, -7.0, 7.0)); }

/// Searches the location, the scale, any floor that `start` has, and the ceiling if it is free.
CurveFit search_curve(Detections trials, const PodCurve& start, bool free_ceiling) {
  const auto curve_at = [&](std::span<const double> b) {
    PodCurve curve = start;
    curve.location = b[0];
    curve.scale = scale_of_log(b[1]);
    if (free_ceiling) curve.ceiling = share_of_logit(b[2]);
    if (start.floor > 0) curve.floor = curve.ceiling * share_of_logit(b.back());
    return curve;
  };
  std::vector<double> point{start.location, std::log(start.scale)};
  if (free_ceiling) point.push_back(logit_of_share(start.ceiling));
  if (start.floor > 0) point.push_back(logit_of_share(start.floor / start.ceiling));
  const Minimum best = minimise(
      [&](std::span<const double> b) { return -detection_log_likelihood(trials, curve_at(b)); },
      point, 0.3, search_tolerance / 10);
  return {curve_at(best.point), -best.value};
}

/// A ceiling flattens and shifts the plain curve, so the search starts from steeper ones around it.
CurveFit best_levelling(Detections trials, const PodCurve& plain, bool ceiling, bool floor) {
  CurveFit best{plain, -HUGE_VAL};
  const auto [least, most] = std::ranges::minmax(trials, {}, &HitMissTrial::size);
  for (const double shift : {-1.0, 0.0, 1.0}) {
    PodCurve start = plain;
    start.scale = std::min(plain.scale / 2, 0.3);
    start.location = std::clamp(plain.location, least.size, most.size) + 2 * shift * start.scale;
    start.ceiling = ceiling ? 0.9 : 1;
    start.floor = floor ? 0.1 : 0;
    const CurveFit fit = search_curve(trials, start, ceiling);
    if (fit.log_likelihood > best.log_likelihood) best = fit;
  }
  return best;
}

}  // namespace

CurveFit fit_levelling_curve(Detections trials, const CurveFit& plain, double design_effect) {
  // With fewer, a step between two levels fits almost any trials.
  constexpr double least_trials = 20;
  if (trials.size() / design_effect < least_trials) return plain;
  CurveFit best = plain;
  double best_score = plain.log_likelihood;
  for (const auto& [ceiling, floor] : {std::pair{true, false}, {false, true}, {true, true}}) {
    const CurveFit fit = best_levelling(trials, plain.curve, ceiling, floor);
    const double price = (ceiling ? least_ceiling_gain : 0) + (floor ? least_floor_gain : 0);
    const double score = fit.log_likelihood - price * design_effect;
    if (!(score > best_score)) continue;
    best = fit;
    best_score = score;
  }
  return best;
}

double levelling_profile(Detections trials, const PodCurve& near, double pod, double size) {
  const bool ceiling = near.ceiling < 1;
  const bool floor = near.floor > 0;
  const auto objective = [&](std::span<const double> b) {
    PodCurve curve{near.link, false, 0, scale_of_log(b[0])};
    if (ceiling) curve.ceiling = pod + (1 - pod) * share_of_logit(b[1]);
    if (floor) curve.floor = pod * share_of_logit(b.back());
    curve.location = size - curve.size(pod);
    return -detection_log_likelihood(trials, curve);
  };
  // A curve can reach a larger size by lying flatter, or by levelling off just above `pod`.
  double least = HUGE_VAL;
  const double stretched = std::abs(size - near.location) / 2;
  for (const bool flatter : {true, false}) {
    std::vector<double> point{std::log(flatter ? std::max(near.scale, stretched) : near.scale)};
    const double headroom = (near.ceiling - pod) / (1 - pod);
    if (ceiling) point.push_back(logit_of_share(flatter ? headroom : headroom / 10));
    if (floor) point.push_back(logit_of_share(near.floor / pod));
    least = std::min(least, minimise(objective, point, 0.5, search_tolerance).value);
  }
  return -least;
}

double ceiling_profile(Detections trials, const PodCurve& near, double ceiling) {
  PodCurve start = near;
  start.ceiling = ceiling;
  return search_curve(trials, start, false).log_likelihood;
}

}  // namespace brine::models
