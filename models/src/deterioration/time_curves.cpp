#include "brine/models/internal/time_curves.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "brine/models/internal/vector_math.hpp"

namespace brine::models {

TimeCurves::TimeCurves(const Evaluate& evaluate, double latest, bool is_dear) {
  // Nothing that is modelled happens within a week, so earlier times need no knots.
  const double earliest = (is_dear ? 60 : 7) * day;
  // Three times that span any life tell a power law from any other curve.
  constexpr double probe_step = 5;
  // With two knots to each doubling, the built-in models' fronts err by under 0.1 %.
  const double knot_step = std::numbers::ln2 / (is_dear ? 1 : 2);
  // A curve that is still 0 at one knot rises to the next with this power. That halves the error in
  // the time at which it starts.
  constexpr double steepest = 8;
  if (!is_dear) tabulate(evaluate, std::log(earliest), probe_step, 3);
  if (is_dear || !is_straight()) {
    const double span = std::log(std::max(latest, year) / earliest);
    tabulate(evaluate, std::log(earliest), knot_step,
             static_cast<std::size_t>(span / knot_step) + 3);
    for (std::size_t k = knots_.columns() - 1; k-- > 0;) {
      std::ranges::transform(
          knots_[k], knots_[k + 1], knots_[k].begin(),
          [&](double own, double next) { return std::max(own, next - steepest * knot_step); });
    }
    find_bends();
  }
}

void TimeCurves::tabulate(const Evaluate& evaluate, double first, double step, std::size_t count) {
  // Keeps the logarithms, and their differences, finite.
  constexpr double least = 1e-100;
  first_ = first;
  step_ = step;
  std::vector<double> times(count);
  for (std::size_t k = 0; k < count; ++k)
    times[k] = std::exp(first + step * static_cast<double>(k));
  evaluate(times, knots_);
  for (std::size_t k = 0; k < count; ++k) {
    for (double& value : knots_[k]) value = std::min(std::max(value, least), 1 / least);
    vector_math::log(knots_[k]);
  }
}

bool TimeCurves::is_straight() const {
  constexpr double rounding = 1e-7;
  for (std::size_t i = 0; i < knots_.cases(); ++i) {
    if (std::abs(knots_[0][i] - 2 * knots_[1][i] + knots_[2][i]) > rounding) return false;
  }
  return true;
}

/// The mean of the second differences at an interval's ends, with van Leer's limiter for a corner.
void TimeCurves::find_bends() {
  bends_ = Columns(knots_.columns() - 1, knots_.cases());
  for (std::size_t k = 1; k + 2 < knots_.columns(); ++k) {
    for (std::size_t i = 0; i < knots_.cases(); ++i) {
      const double left = knots_[k - 1][i] - 2 * knots_[k][i] + knots_[k + 1][i];
      const double right = knots_[k][i] - 2 * knots_[k + 1][i] + knots_[k + 2][i];
      bends_[k][i] = left * right > 0 ? 2 * left * right / (left + right) : 0;
    }
  }
}

void TimeCurves::at(std::span<const double> log_times, std::span<double> log_values,
                    std::span<double> slopes) const {
  const double per_step = 1 / step_;
  if (bends_.columns() == 0) {
    const auto low = knots_[0];
    const auto high = knots_[1];
    for (std::size_t i = 0; i < slopes.size(); ++i) slopes[i] = (high[i] - low[i]) * per_step;
    for (std::size_t i = 0; i < low.size(); ++i)
      log_values[i] = low[i] + (high[i] - low[i]) * (log_times[i] - first_) * per_step;
    return;
  }
  const auto last = static_cast<double>(bends_.columns() - 1);
  for (std::size_t i = 0; i < knots_.cases(); ++i) {
    const double place = (log_times[i] - first_) * per_step;
    const int k = static_cast<int>(std::min(std::max(0.0, place), last));
    const double share = place - k;
    const double rise = knots_[k + 1][i] - knots_[k][i];
    log_values[i] = knots_[k][i] + share * (rise - bends_[k][i] * (1 - share) / 2);
    if (!slopes.empty()) slopes[i] = (rise + bends_[k][i] * (share - 0.5)) * per_step;
  }
}

void TimeCurves::invert(std::span<double> logarithms) const {
  for (std::size_t i = 0; i < logarithms.size(); ++i) {
    std::size_t k = 0;
    while (k + 1 < bends_.columns() && knots_[k + 1][i] < logarithms[i]) ++k;
    const double gap = logarithms[i] - knots_[k][i];
    const double rise = knots_[k + 1][i] - knots_[k][i];
    double share = rise > 0 ? gap / rise : std::copysign(HUGE_VAL, gap);
    if (bends_.columns() > 0 && bends_[k][i] != 0 && share > 0 && share < 1) {
      const double slope = rise - bends_[k][i] / 2;
      share = 2 * gap / (slope + std::sqrt(std::max(slope * slope + 2 * bends_[k][i] * gap, 0.0)));
    }
    logarithms[i] = first_ + step_ * (static_cast<double>(k) + share);
  }
}

}  // namespace brine::models
