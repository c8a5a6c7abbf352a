#include "brine/models/internal/build_up.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <numbers>

#include "brine/models/internal/vector_math.hpp"

namespace brine::models {
namespace {

/// When each step is taken, as a share of the rise so far, and how high it is.
struct RampRule {
  std::array<double, BuildUp::steps> log_shares{};
  std::array<double, BuildUp::steps> weights{};
};

/// Gauss's rule through 3 v^2 - 2 v^3, which gathers its points at both ends: I(t) is steep at the
/// first, and the erfc at the last.
const RampRule& ramp_rule() {
  static const RampRule rule = [] {
    using Gauss = boost::math::quadrature::gauss<double, BuildUp::steps>;
    constexpr std::size_t half = BuildUp::steps / 2;
    RampRule made;
    for (std::size_t k = 0; k < BuildUp::steps; ++k) {
      const std::size_t own = k < half ? half - 1 - k : k - half;
      const double v = (1 + (k < half ? -1 : 1) * Gauss::abscissa()[own]) / 2;
      made.log_shares[k] = std::log(v * v * (3 - 2 * v));
      made.weights[k] = 3 * v * (1 - v) * Gauss::weights()[own];
    }
    return made;
  }();
  return rule;
}

void inverse_erfc(std::span<double> values) {
  for (double& value : values) value /= 2;
  vector_math::normal_quantile(values);
  for (double& value : values) value /= -std::numbers::sqrt2;
}

}  // namespace

const std::array<double, BuildUp::steps>& BuildUp::weights() { return ramp_rule().weights; }

BuildUp::BuildUp(const IngressModel& model, const Columns& values, double latest)
    : durations_(values[model.parameter_index("build_up_time")]),
      integrals_([&](auto times, Columns& out) { model.integral(values, times, out); }, latest),
      log_integral_(values.cases()),
      height_(values.cases()),
      steepness_(steps, values.cases()) {}

void BuildUp::set_time(double time) { set_times(std::vector(height_.size(), time)); }

void BuildUp::set_times(std::span<const double> times) {
  // Stands for no time at all, and for no ingress since a step.
  constexpr double least = 1e-30;
  const std::size_t cases = height_.size();
  std::vector<double> log_rise(cases);
  for (std::size_t i = 0; i < cases; ++i) {
    height_[i] = durations_[i] > times[i] ? times[i] / durations_[i] : 1;
    log_rise[i] = std::max(least, std::min(durations_[i], times[i]));
    log_integral_[i] = std::max(least, times[i]);
  }
  vector_math::log(log_rise);
  vector_math::log(log_integral_);
  integrals_.at(log_integral_, log_integral_);
  for (std::size_t k = 0; k < steps; ++k) {
    const auto column = steepness_[k];
    const double log_share = ramp_rule().log_shares[k];
    for (std::size_t i = 0; i < cases; ++i) column[i] = log_rise[i] + log_share;
    integrals_.at(column, column);
    for (std::size_t i = 0; i < cases; ++i) column[i] -= log_integral_[i];
    vector_math::exp(column);
    for (double& passed : column) passed = 1 / std::max(1 - passed, least);
    vector_math::sqrt(column);
  }
}

void BuildUp::sum_steps(std::span<double> z) const {
  Columns terms(steps, z.size());
  for (std::size_t k = 0; k < steps; ++k) {
    std::ranges::transform(z, steepness_[k], terms[k].begin(), std::multiplies());
    vector_math::erfc(terms[k]);
  }
  std::ranges::fill(z, 0.0);
  for (std::size_t k = 0; k < steps; ++k) {
    const double weight = weights()[k];
    const auto term = terms[k];
    for (std::size_t i = 0; i < z.size(); ++i) z[i] += weight * term[i];
  }
}

void BuildUp::to_shares(std::span<double> z) const {
  sum_steps(z);
  std::ranges::transform(z, height_, z.begin(), std::multiplies());
}

/// Where the sum underflows, its first step is nearly all of it.
void BuildUp::to_log_shares(std::span<double> z) const {
  std::vector<double> first(z.size());
  std::ranges::transform(z, steepness_[0], first.begin(), std::multiplies());
  vector_math::log_erfc(first);
  sum_steps(z);
  vector_math::log(z);
  std::vector<double> log_height = height_;
  for (double& height : log_height) height = std::max(height, 1e-200);
  vector_math::log(log_height);
  const double log_weight = std::log(weights()[0]);
  for (std::size_t i = 0; i < z.size(); ++i)
    z[i] = std::max(z[i], log_weight + first[i]) + log_height[i];
}

/// The inverse erfc of the sum is nearly proportional to z, so the secant method needs few steps.
void BuildUp::from_shares(std::span<double> shares) const {
  // The step after one this small is a hundred times smaller again.
  constexpr double tolerance = 3e-4;
  constexpr int most_steps = 12;
  // The sum's inverse has no digits left this near the surface, or this far in.
  constexpr double highest = 1 - 1e-6;
  constexpr double lowest = 1e-30;
  const std::size_t cases = shares.size();
  Columns work(5, cases);
  const auto [goal, z, reached, last_z, last_reached] =
      std::array{work[0], work[1], work[2], work[3], work[4]};
  for (std::size_t i = 0; i < cases; ++i)
    goal[i] = std::max(lowest, std::min(highest, shares[i] / height_[i]));
  inverse_erfc(goal);
  for (std::size_t k = 0; k < steps; ++k) {
    const double weight = weights()[k];
    for (std::size_t i = 0; i < cases; ++i) z[i] += goal[i] * weight / steepness_[k][i];
  }
  int moving = 1;
  for (int step = 0; step < most_steps && moving != 0; ++step) {
    std::ranges::copy(z, reached.begin());
    sum_steps(reached);
    inverse_erfc(reached);
    moving = 0;
    for (std::size_t i = 0; i < cases; ++i) {
      const double rise = reached[i] - last_reached[i];
      const double change = rise != 0 ? (goal[i] - reached[i]) * (z[i] - last_z[i]) / rise : 0;
      last_z[i] = z[i];
      last_reached[i] = reached[i];
      z[i] = std::min(std::max(z[i] + change, z[i] / 4), goal[i]);
      moving |= static_cast<int>(std::abs(change) > tolerance * z[i]);
    }
  }
  for (std::size_t i = 0; i < cases; ++i) shares[i] = shares[i] > height_[i] ? -HUGE_VAL : z[i];
}

}  // namespace brine::models
