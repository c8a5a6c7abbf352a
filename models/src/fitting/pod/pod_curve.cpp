#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/distribution.hpp"
#include "fitting/pod/pod_axis.hpp"
#include "fitting/standard_sample.hpp"

namespace brine::models {
namespace {

void warn_of_levels(PodFit& fit) {
  const PodCurve& curve = fit.curve;
  if (curve.ceiling < 1) {
    const char* consequence = std::isnan(fit.a90) ? ", so there is no a90 and no a90/95"
                              : !fit.a90_95 ? ", and that may be under 90 %, so there is no a90/95"
                                            : "";
    fit.warnings.push_back(
        {"pod_ceiling",
         fmt::format("detection levels off near {:.1f} % however large the defect{}; "
                     "look for a cause of misses other than size, such as access",
                     100 * curve.ceiling, consequence)});
  }
  if (curve.floor > 0) {
    fit.warnings.push_back(
        {"pod_floor", fmt::format("about {:.1f} % of even the smallest defects are reported; those "
                                  "hits may be false alarms, so the pfa may be as high",
                                  100 * curve.floor)});
  }
}

void warn_of_reach(PodFit& fit, const StandardAxis& sizes) {
  const double largest = sizes.to_value(std::ranges::max(sizes.standard));
  if (!fit.a90_95 && fit.curve.ceiling == 1) {
    fit.warnings.push_back({"pod_unbounded",
                            "the trials do not show with 95 % confidence that detection improves "
                            "with size, so there is no a90/95; add trials"});
  } else if (fit.a90_95 && *fit.a90_95 > largest) {
    fit.warnings.push_back(
        {"pod_extrapolated", fmt::format("a90/95 is {:.4g}, beyond the largest size tried, {:g}; "
                                         "add trials on larger defects",
                                         *fit.a90_95, largest)});
  }
  if (!sizes.logarithmic && fit.curve.pod(0) > fit.curve.floor + 0.1) {
    fit.warnings.push_back(
        {"pod_at_no_size",
         fmt::format("the curve detects a defect of no size {:.0f} % of the time; try --log-size",
                     100 * fit.curve.pod(0))});
  }
}

}  // namespace

const std::vector<std::string>& pod_link_names() {
  static const std::vector<std::string> names{"logit", "probit", "cloglog"};
  return names;
}

double link_quantile(PodLink link, double probability) {
  if (link == PodLink::cloglog) return std::log(-std::log1p(-probability));
  return link == PodLink::logit ? std::log(probability / (1 - probability))
                                : normal_quantile(probability);
}

double link_cdf(PodLink link, double x) {
  if (link == PodLink::cloglog) return -std::expm1(-std::exp(x));
  return link == PodLink::logit ? 1 / (1 + std::exp(-x)) : normal_cdf(x);
}

double log_normal_cdf(double score) {
  if (score > -30) return std::log(normal_cdf(score));
  return std::log(normal_pdf(0) / -score) - score * score / 2 - 1 / (score * score);
}

PodCurve PodCurve::through(double a50, double a90, PodLink link, bool log_size) {
  return PodCurve{link, log_size}.moved_through(a50, a90);
}

PodCurve PodCurve::moved_through(double a50, double a90) const {
  if (floor >= 0.5 || ceiling <= 0.9) {
    throw InputError(fmt::format("a curve from {:g} to {:g} has no {}; give its location and scale",
                                 floor, ceiling, floor >= 0.5 ? "a50" : "a90"));
  }
  if (!(a50 < a90)) {
    throw InputError(fmt::format("a50 is {:g} and a90 is {:g}; a50 must be the smaller", a50, a90));
  }
  if (log_size && a50 <= 0) {
    throw InputError(fmt::format("a50 is {:g}; on a logarithmic scale it must be positive", a50));
  }
  const double span = log_size ? std::log(a90 / a50) : a90 - a50;
  const auto level = [&](double pod) {
    return link_quantile(link, (pod - floor) / (ceiling - floor));
  };
  PodCurve moved = *this;
  moved.scale = span / (level(0.9) - level(0.5));
  moved.location = (log_size ? std::log(a50) : a50) - moved.scale * level(0.5);
  return moved;
}

double PodCurve::pod(double size) const {
  const double x = ((log_size ? std::log(size) : size) - location) / scale;
  return floor + (ceiling - floor) * link_cdf(link, x);
}

double PodCurve::size(double pod) const {
  if (levels_off() && !(pod > floor && pod < ceiling)) return std::nan("");
  const double x = location + scale * link_quantile(link, (pod - floor) / (ceiling - floor));
  return log_size ? std::exp(x) : x;
}

StandardAxis::StandardAxis(const std::vector<double>& values, bool take_logarithm, const char* name)
    : logarithmic(take_logarithm), standard(values) {
  constexpr std::size_t least_trials = 5;
  if (values.size() < least_trials) {
    throw InputError(fmt::format("a POD curve needs at least {} trials, and there are {}",
                                 least_trials, values.size()));
  }
  for (double& value : standard) {
    if (!std::isfinite(value) || (logarithmic && value <= 0)) {
      throw InputError(fmt::format("a {} is {:g}; it must be {}", name, value,
                                   logarithmic ? "positive to have a logarithm" : "finite"));
    }
    if (logarithmic) value = std::log(value);
  }
  if (std::ranges::min(values) == std::ranges::max(values)) {
    throw InputError(
        fmt::format("every {} is {:g}; a curve needs them to differ", name, values[0]));
  }
  mean = mean_of(standard);
  sd = std::sqrt(variance_of(standard));
  for (double& value : standard) value = (value - mean) / sd;
}

double StandardAxis::to_standard(double value) const {
  return ((logarithmic ? std::log(value) : value) - mean) / sd;
}

double StandardAxis::to_value(double x) const {
  return logarithmic ? std::exp(mean + sd * x) : mean + sd * x;
}

void complete_pod_fit(PodFit& fit, const PodCurve& curve, const StandardAxis& sizes,
                      const std::function<std::optional<double>(double)>& bound) {
  fit.curve = curve;
  fit.curve.log_size = sizes.logarithmic;
  fit.curve.location = sizes.mean + sizes.sd * curve.location;
  fit.curve.scale = sizes.sd * curve.scale;
  fit.a50 = fit.curve.size(0.5);
  fit.a90 = fit.curve.size(0.9);
  for (int thousandths = 5; thousandths < 1000;) {
    const double pod = thousandths / 1000.0;
    if (pod > curve.floor && pod < curve.ceiling) fit.points.push_back({pod, fit.curve.size(pod)});
    thousandths += thousandths < 50 || thousandths >= 950 ? 5 : 25;
  }
  parallel_for(fit.points.size(), [&](std::size_t i) {
    PodPoint& point = fit.points[i];
    if (const auto upper = bound(point.pod)) point.size_95 = sizes.to_value(*upper);
  });
  const auto at_90 = std::ranges::find(fit.points, 0.9, &PodPoint::pod);
  if (at_90 != fit.points.end()) fit.a90_95 = at_90->size_95;
  warn_of_levels(fit);
  warn_of_reach(fit, sizes);
}

}  // namespace brine::models
