#include "brine/models/internal/curve.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/models/distribution.hpp"
#include "brine/models/units.hpp"

namespace brine {
namespace {

constexpr double same_time = 1e-12;

/// The first point at or past the target, or the size of the curve.
std::size_t first_past_target(const ProbabilityCurve& curve, double target) {
  const double limit = models::normal_cdf(-target);
  const auto past = [limit](double probability) { return probability >= limit; };
  return std::ranges::find_if(curve.probability, past) - curve.probability.begin();
}

double log_time_step(const ProbabilityCurve& curve, std::size_t end) {
  return std::log(curve.times[end] / curve.times[end - 1]);
}

/// The fall of the index per unit of log time up to point `end`; NaN where there is none.
double fall_before(const ProbabilityCurve& curve, std::size_t end) {
  if (end == 0 || end >= curve.times.size() || curve.times[end - 1] <= 0) return std::nan("");
  const double fall =
      reliability_index(curve.probability[end - 1]) - reliability_index(curve.probability[end]);
  return std::isfinite(fall) ? fall / log_time_step(curve, end) : std::nan("");
}

/// The slope at the end that interval `own` shares with `other`, over that interval's mean slope:
/// the parabola's, within the range that keeps a cubic monotone.
double relative_end_slope(const ProbabilityCurve& curve, std::size_t own, std::size_t other) {
  const double ratio = fall_before(curve, other) / fall_before(curve, own);
  if (std::isnan(ratio)) return 1;
  const double step = log_time_step(curve, own);
  return std::clamp(std::lerp(1.0, ratio, step / (step + log_time_step(curve, other))), 0.0, 3.0);
}

}  // namespace

std::vector<double> curve_times(const std::vector<double>& study_times) {
  constexpr int plotted = 18;
  const double longest = study_times.empty() ? 0 : std::ranges::max(study_times);
  const double last = longest > 0 ? longest : 100 * models::year;
  std::vector<double> times{models::day};
  const double first_plotted = last / (plotted * plotted);
  while (times.back() * 8 < first_plotted) times.push_back(times.back() * 5);
  times.push_back(first_plotted * 2);
  for (int i = 1; i <= plotted; ++i) times.push_back(first_plotted * i * i);
  const double horizon = std::max(500 * models::year, 2 * last);
  const int beyond = static_cast<int>(std::ceil(std::log(horizon / last) / std::log(1.5)));
  for (int i = 0; i < beyond; ++i)
    times.push_back(horizon * std::pow(last / horizon, 1.0 * i / beyond));
  // Near neighbours would turn a small error in probability into a wild slope.
  std::erase_if(times, [&](double time) {
    return std::ranges::any_of(study_times,
                               [time](double own) { return std::abs(time - own) < 0.04 * own; });
  });
  return merged_times(times, study_times);
}

std::vector<double> merged_times(std::vector<double> times, const std::vector<double>& others) {
  times.insert(times.end(), others.begin(), others.end());
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end(),
                          [](double a, double b) { return b - a <= same_time * a; }),
              times.end());
  return times;
}

std::size_t time_number(std::span<const double> times, double time) {
  return std::ranges::lower_bound(times, time * (1 - 2 * same_time)) - times.begin();
}

std::size_t time_index(std::span<const double> times, double time) {
  const std::size_t number = time_number(times, time);
  if (number < times.size() && times[number] <= time * (1 + 2 * same_time)) return number;
  throw InputError(
      fmt::format("no probability was found for the time {} years", time / models::year));
}

std::vector<double> probabilities_at(const ProbabilityCurve& curve,
                                     const std::vector<double>& times) {
  std::vector<double> probabilities(times.size());
  std::ranges::transform(times, probabilities.begin(), [&](double time) {
    return curve.probability[time_index(curve.times, time)];
  });
  return probabilities;
}

ProbabilityCurve interpolated(const ProbabilityCurve& curve, const std::vector<double>& times) {
  ProbabilityCurve result{times};
  for (const double time : times) {
    const std::size_t end = std::min(time_number(curve.times, time), curve.times.size() - 1);
    double probability = curve.probability[end];
    const double fall = fall_before(curve, end);
    if (end > 0 && time < curve.times[end] * (1 - 2 * same_time)) {
      probability =
          std::isnan(fall)
              ? std::lerp(curve.probability[end - 1], probability,
                          (time - curve.times[end - 1]) / (curve.times[end] - curve.times[end - 1]))
              : models::normal_cdf(fall * std::log(time / curve.times[end]) -
                                   reliability_index(probability));
    }
    result.probability.push_back(probability);
  }
  return result;
}

ProbabilityCurve anchored_curve(const ProbabilityCurve& rough, const ProbabilityCurve& anchors) {
  const auto rough_at_anchors = probabilities_at(rough, anchors.times);
  ProbabilityCurve curve = rough;
  for (std::size_t k = 0; k < curve.times.size(); ++k) {
    const std::size_t next = time_number(anchors.times, curve.times[k]);
    const auto around = [&](const std::vector<double>& values) {
      return std::pair(next == 0 ? 0 : values[next - 1],
                       next == values.size() ? 1.0 : values[next]);
    };
    const auto [rough_low, rough_high] = around(rough_at_anchors);
    const auto [low, high] = around(anchors.probability);
    const double share =
        rough_high > rough_low ? (rough.probability[k] - rough_low) / (rough_high - rough_low) : 0;
    const bool anchored =
        next < anchors.times.size() && anchors.times[next] <= curve.times[k] * (1 + 2 * same_time);
    curve.probability[k] = anchored ? high : std::lerp(low, high, std::clamp(share, 0.0, 1.0));
  }
  return curve;
}

double reliability_index(double probability) { return 0 - models::normal_quantile(probability); }

std::vector<double> reliability_indices(const std::vector<double>& probabilities) {
  std::vector<double> indices(probabilities.size());
  std::ranges::transform(probabilities, indices.begin(), reliability_index);
  return indices;
}

std::optional<double> service_life(const ProbabilityCurve& curve, double target) {
  const std::size_t end = first_past_target(curve, target);
  if (end == curve.times.size()) return std::nullopt;
  if (end == 0) return 0.0;
  const double before = curve.probability[end - 1];
  const double after = curve.probability[end];
  if (std::isnan(fall_before(curve, end))) {
    const double share = (models::normal_cdf(-target) - before) / (after - before);
    return std::lerp(curve.times[end - 1], curve.times[end], share);
  }
  const double wanted =
      (reliability_index(before) - target) / (reliability_index(before) - reliability_index(after));
  const double left = relative_end_slope(curve, end, end - 1);
  const double right = end + 1 == curve.times.size() ? std::max(2 - left, 0.0)
                                                     : relative_end_slope(curve, end, end + 1);
  double s = 0.5;
  for (int halving = 2; halving < 45; ++halving) {
    const double fallen = s * (left + s * (3 - 2 * left - right + s * (left + right - 2)));
    s += std::ldexp(fallen < wanted ? 1.0 : -1.0, -halving);
  }
  return curve.times[end - 1] * std::exp(s * log_time_step(curve, end));
}

std::vector<double> times_to_settle_service_life(const ProbabilityCurve& curve, double target) {
  constexpr int parts = 8;
  const std::size_t end = first_past_target(curve, target);
  if (end == 0 || end == curve.times.size() || curve.times[end - 1] <= 0) return {};
  const double step = log_time_step(curve, end);
  // How far the cubic strays from a straight line bounds its own error.
  double stray = 0;
  for (const std::size_t other : {end - 1, end + 1}) {
    const bool known =
        other == 0 || other == curve.times.size() || !std::isnan(fall_before(curve, other));
    stray = std::max(stray, known ? std::abs(relative_end_slope(curve, end, other) - 1) / 4 : 1);
  }
  if (std::isnan(fall_before(curve, end))) stray = 2;
  if (step * stray < 0.01) return {};
  std::vector<double> times(parts - 1);
  for (int i = 1; i < parts; ++i) times[i - 1] = curve.times[end - 1] * std::exp(step * i / parts);
  return times;
}

ProbabilityCurve settled_curve(
    std::vector<double> times, double target,
    const std::function<std::vector<double>(const std::vector<double>& times)>& solve) {
  constexpr int most_rounds = 4;
  for (int round = 1;; ++round) {
    ProbabilityCurve curve{times, solve(times)};
    const auto more = times_to_settle_service_life(curve, target);
    if (more.empty() || round == most_rounds) return curve;
    times = merged_times(times, more);
  }
}

}  // namespace brine
