#include "brine/models/internal/propagation.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/build_up.hpp"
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
    : model_(&initiation_of(model)),
      values_(&values),
      waits_(values.cases()),
      advance_(advance_of_front(latest)) {}

/// The front appears at the convection depth when the surface reaches the critical content. Counted
/// from then, its advance is smooth.
TimeCurves Propagation::advance_under_build_up(const IngressModel& model, double latest) {
  const Columns& values = *values_;
  const auto durations = values[model.parameter_index("build_up_time")];
  const auto convection = model.find_parameter("convection_depth");
  std::vector<double> shares(values.cases());
  starts_.resize(shares.size());
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const double initial = values[IngressModel::initial_chloride][i];
    const double needed = values[IngressModel::critical_chloride][i] - initial;
    const double rise = values[IngressModel::surface_chloride][i] - initial;
    const bool moves = needed > 0 && needed <= rise;
    shares[i] = moves ? needed / rise : 1;
    waits_[i] = moves ? shares[i] * std::max(durations[i], 0.0) : 0;
    starts_[i] = convection ? values[*convection][i] : 0;
    if (!moves) starts_[i] = needed > 0 ? -HUGE_VAL : HUGE_VAL;
  }
  BuildUp ramp(model, values, latest);
  const auto advances = [&](std::span<const double> times, Columns& out) {
    out.resize(times.size(), shares.size());
    std::vector<double> work(shares.size());
    for (std::size_t k = 0; k < times.size(); ++k) {
      for (std::size_t i = 0; i < work.size(); ++i) work[i] = waits_[i] + times[k];
      ramp.set_times(work);
      std::ranges::copy(shares, out[k].begin());
      ramp.from_shares(out[k]);
      for (std::size_t i = 0; i < work.size(); ++i) work[i] = ramp.log_integral()[i] / 2;
      vector_math::exp(work);
      for (std::size_t i = 0; i < work.size(); ++i) out[k][i] *= 2 * work[i];
    }
  };
  return {advances, latest, true};
}

/// Any other front that is nowhere at first advances from 0.
TimeCurves Propagation::advance_of_front(double latest) {
  const auto* ingress = dynamic_cast<const IngressModel*>(model_);
  if (ingress != nullptr && ingress->builds_up(*values_))
    return advance_under_build_up(*ingress, latest);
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
  std::ranges::copy(waits_, both[0].begin());
  if (stage == Stage::depassivation) return both;
  const auto rate = column("corrosion_rate");
  const auto diameter = column("bar_diameter");
  const auto factor = column("cracking_factor");
  const auto further = column("spalling_loss");
  for (std::size_t i = 0; i < starts_.size(); ++i) {
    const double own = std::isnan(factor[i]) ? 1 : std::max(factor[i], least);
    const double per_rate = 1 / std::max(rate[i], least);
    const double more = stage == Stage::spalling ? std::max(further[i], 0.0) : 0;
    both[0][i] += (own * bare_loss + more) * per_rate;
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
  // On the square of a step. The next would move the front by under a third of this share.
  constexpr double tolerance = 5e-4;
  constexpr int most_steps = 30;
  // In log time. It keeps a curve that is nearly flat from throwing the search away.
  constexpr double longest_step = 8;
  const std::size_t cases = starts_.size();
  const Columns delay = delays(stage);
  const auto [fixed, per_cover] = std::array{delay[0], delay[1]};
  out.resize(times.size(), cases);
  Columns work(8, cases);
  const auto [per_left, log_left, log_onset, onset, log_advance, held, slope, change] =
      std::array{work[0], work[1], work[2], work[3], work[4], work[5], work[6], work[7]};
  for (std::size_t k = 0; k < times.size(); ++k) {
    for (std::size_t i = 0; i < cases; ++i) {
      const double spare = times[k] - fixed[i] - per_cover[i] * starts_[i];
      // With no time to spare the front is that of the delay alone, and needs no search.
      const bool has_time = spare > 1 && spare < HUGE_VAL;
      // The search starts from the share of the spare time that the last one found.
      log_onset[i] = has_time ? log_onset[i] - log_left[i] : 0;
      log_left[i] = has_time ? spare : 1;
      per_left[i] = has_time ? 1 / spare : 0;
    }
    vector_math::log(log_left);
    for (std::size_t i = 0; i < cases; ++i)
      log_onset[i] = std::max(log_onset[i] + log_left[i], 0.0);
    // The loops are kept short, and free of branches, so that the compiler vectorises them.
    for (int step = 0; step < most_steps; ++step) {
      advance_.at(log_onset, log_advance, slope);
      std::ranges::copy(log_onset, onset.begin());
      std::ranges::copy(log_advance, held.begin());
      for (const auto column : {onset, held}) vector_math::exp(column);
      for (std::size_t i = 0; i < cases; ++i) held[i] *= per_cover[i];
      for (std::size_t i = 0; i < cases; ++i)
        change[i] = (onset[i] + held[i]) * per_left[i] + static_cast<double>(per_left[i] == 0);
      vector_math::log(change);
      for (std::size_t i = 0; i < cases; ++i)
        change[i] *= (onset[i] + held[i]) / (onset[i] + slope[i] * held[i]);
      for (double& size : change) size = std::min(std::max(size, -longest_step), longest_step);
      for (std::size_t i = 0; i < cases; ++i) {
        // Before the first second, the delay alone decides.
        const double size = std::min(change[i], log_onset[i]);
        log_onset[i] -= size;
        log_advance[i] -= slope[i] * size;
        slope[i] *= size * size;
      }
      if (std::ranges::none_of(slope, [](double next) { return next > tolerance; })) break;
    }
    vector_math::exp(log_advance);
    for (std::size_t i = 0; i < cases; ++i)
      out[k][i] = std::min((times[k] - fixed[i]) / per_cover[i], starts_[i] + log_advance[i]);
  }
}

}  // namespace brine::models
