#include "brine/models/internal/propagation.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::models {

std::vector<ParameterInfo> propagation_parameters() {
  const double absent = std::nan("");
  // The thinnest wire and the thickest bar, which catch a wrong unit.
  return {{"corrosion_rate", Dimension::corrosion_rate, absent},
          {"bar_diameter", Dimension::length, absent, millimetre, 100 * millimetre},
          {"cracking_factor", Dimension::none, absent},
          {"spalling_loss", Dimension::length, absent}};
}

Propagation::Propagation(const Model& model, const Columns& values, double latest)
    : model_(&initiation_of(model)), values_(&values), advance_(advance_of_front(latest)) {}

/// A front that is nowhere at first, as under a surface content that builds up, advances from 0.
TimeCurves Propagation::advance_of_front(double latest) {
  Columns first;
  const double start = 0;
  model_->front(*values_, {&start, 1}, first);
  starts_.assign(first[0].begin(), first[0].end());
  const auto advances = [&](std::span<const double> times, Columns& out) {
    model_->front(*values_, times, out);
    const auto last = out[times.size() - 1];
    for (std::size_t i = 0; i < starts_.size(); ++i)
      starts_[i] = first[0][i] == -HUGE_VAL && last[i] > -HUGE_VAL ? 0 : first[0][i];
    for (std::size_t k = 0; k < times.size(); ++k) {
      const auto column = out[k];
      for (std::size_t i = 0; i < column.size(); ++i)
        column[i] = std::abs(starts_[i]) < HUGE_VAL ? column[i] - starts_[i] : 0;
    }
  };
  return {advances, latest};
}

Columns Propagation::delays(Stage stage) const {
  constexpr double bare_loss = 7.53 * micrometre;
  constexpr double loss_a_diameter = 9.32 * micrometre;
  // A rate or a factor of 0 or less stands at this, so that no time is 0 over 0.
  constexpr double least = 1e-40;
  const auto column = [&](const char* name) { return (*values_)[model_->parameter_index(name)]; };
  Columns both(2, starts_.size());
  if (stage == Stage::depassivation) return both;
  const auto rate = column("corrosion_rate");
  const auto diameter = column("bar_diameter");
  const auto factor = column("cracking_factor");
  const auto further = column("spalling_loss");
  for (std::size_t i = 0; i < starts_.size(); ++i) {
    const double own = std::isnan(factor[i]) ? 1 : std::max(factor[i], least);
    const double per_rate = 1 / std::max(rate[i], least);
    const double more = stage == Stage::spalling ? std::max(further[i], 0.0) : 0;
    both[0][i] = (own * bare_loss + more) * per_rate;
    both[1][i] = own * loss_a_diameter * per_rate / std::max(diameter[i], least);
  }
  return both;
}

std::vector<double> Propagation::times(Stage stage) const {
  // Its exponential is still a number.
  constexpr double longest = 600;
  const auto covers = (*values_)[model_->parameter_index("cover")];
  std::vector<double> times(covers.size());
  for (std::size_t i = 0; i < times.size(); ++i)
    times[i] = covers[i] > starts_[i] && starts_[i] > -HUGE_VAL ? covers[i] - starts_[i] : 1;
  vector_math::log(times);
  advance_.invert(times);
  for (double& log_time : times) log_time = std::clamp(log_time, -longest, longest);
  vector_math::exp(times);
  const Columns delay = delays(stage);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double onset = covers[i] <= starts_[i] ? 0 : starts_[i] > -HUGE_VAL ? times[i] : HUGE_VAL;
    times[i] = onset + std::max(delay[0][i] + delay[1][i] * covers[i], 0.0);
  }
  return times;
}

/// The cover that reaches the stage at t depassivated at the time s for which s plus its delay is
/// t. That sum is nearly a power of s, so Newton's method runs on the logarithms.
void Propagation::fronts(Stage stage, std::span<const double> times, Columns& out) const {
  // The step after one this small is under a millionth.
  constexpr double tolerance = 2e-3;
  constexpr int most_steps = 30;
  // In log time. It keeps a curve that is nearly flat from throwing the search away.
  constexpr double longest_step = 8;
  const std::size_t cases = starts_.size();
  const Columns delay = delays(stage);
  const auto [fixed, per_cover] = std::array{delay[0], delay[1]};
  out.resize(times.size(), cases);
  Columns work(7, cases);
  const auto [left, log_onset, onset, log_advance, advance, slope, excess] =
      std::array{work[0], work[1], work[2], work[3], work[4], work[5], work[6]};
  for (std::size_t k = 0; k < times.size(); ++k) {
    for (std::size_t i = 0; i < cases; ++i) {
      const double spare = times[k] - fixed[i] - per_cover[i] * starts_[i];
      // With no time to spare the front is that of the delay alone, and needs no search.
      left[i] = spare > 1 && spare < HUGE_VAL ? spare : 0;
      log_onset[i] = std::max(left[i], 1.0);
    }
    vector_math::log(log_onset);
    int moving = 1;
    for (int step = 0; step < most_steps && moving != 0; ++step) {
      advance_.at(log_onset, log_advance, slope);
      std::ranges::copy(log_onset, onset.begin());
      std::ranges::copy(log_advance, advance.begin());
      for (const auto column : {onset, advance}) vector_math::exp(column);
      for (std::size_t i = 0; i < cases; ++i)
        excess[i] = left[i] > 0 ? (onset[i] + per_cover[i] * advance[i]) / left[i] : 1;
      vector_math::log(excess);
      moving = 0;
      for (std::size_t i = 0; i < cases; ++i) {
        const double held = per_cover[i] * advance[i];
        const double newton = excess[i] * (onset[i] + held) / (onset[i] + slope[i] * held);
        // Before the first second, the delay alone decides.
        const double change =
            std::min(std::max(newton, -longest_step), std::min(longest_step, log_onset[i]));
        log_onset[i] -= change;
        log_advance[i] -= slope[i] * change;
        moving |= static_cast<int>(std::abs(slope[i] * change) > tolerance);
      }
    }
    vector_math::exp(log_advance);
    for (std::size_t i = 0; i < cases; ++i)
      out[k][i] = std::min((times[k] - fixed[i]) / per_cover[i], starts_[i] + log_advance[i]);
  }
}

}  // namespace brine::models
