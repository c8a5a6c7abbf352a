#include "calibration/mode_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "calibration/summary.hpp"

namespace brine::cpt {
namespace {

/// Equivalent times that are held fixed pin the age factor near the one that they came from, so the
/// plain loop creeps. This jumps to where its steps are heading.
class Aitken {
 public:
  double next(double assumed, double fitted) {
    // Two steps estimate the damping roughly, so a jump is at most 50 steps and half a prior sd.
    constexpr double least_damping = 0.02;
    constexpr double longest_jump = 0.5;
    const double step = fitted - assumed;
    const double damping = (last_step_ - step) / (assumed - last_assumed_);
    last_assumed_ = assumed;
    last_step_ = step;
    return damping > 0 && damping < 1
               ? assumed + std::clamp(step / std::max(damping, least_damping), -longest_jump,
                                      longest_jump)
               : fitted;
  }

 private:
  double last_assumed_ = std::numeric_limits<double>::quiet_NaN();
  double last_step_ = 0;
};

}  // namespace

std::vector<std::size_t> first_axes(std::size_t count) {
  std::vector<std::size_t> axes(count);
  std::iota(axes.begin(), axes.end(), 0);
  return axes;
}

LogDensity density_of(const MarginalLikelihood& likelihood, const Hyperparameters& hyper) {
  return [&likelihood, &hyper](const models::Columns& states) {
    return likelihood.log_joint(hyper, states);
  };
}

PosteriorMode maximise_nearby(MarginalLikelihood& likelihood, const Hyperparameters& hyper,
                              const PosteriorMode& start, std::vector<std::size_t> free) {
  // Many cores make the posterior narrow, nearly normal, and rough on the finest scale.
  constexpr std::size_t many_cores = 300;
  constexpr double coarse_difference = 0.25;
  constexpr double coarse_tolerance = 0.5;
  MaximiseOptions options{std::move(free)};
  options.moved = [&](std::span<const double> state) { likelihood.focus(hyper, state); };
  if (likelihood.cores() > many_cores) {
    options.difference = coarse_difference;
    options.tolerance = coarse_tolerance;
  }
  return maximise(density_of(likelihood, hyper), start, options);
}

PosteriorMode find_mode(MarginalLikelihood& likelihood, const Hyperparameters& hyper,
                        PosteriorMode mode, const std::vector<std::size_t>& free) {
  // The mode of each sample is a few of the next one's sds away, which takes few steps.
  constexpr std::array<std::size_t, 2> samples{100, 1500};
  constexpr std::size_t least_saving = 4;  // A sample of more of the cores does not pay.
  for (const std::size_t sample : samples) {
    if (likelihood.cores() < least_saving * sample) break;
    MarginalLikelihood few = likelihood.thinned(sample);
    mode = find_mode(few, hyper, mode, free);
  }
  mode = maximise_nearby(likelihood, hyper, mode, free);
  if (!likelihood.refine(hyper, states_near(mode, state_pack))) return mode;
  return maximise_nearby(likelihood, hyper, mode, free);
}

std::vector<Iteration> alternate(MarginalLikelihood& likelihood, const Hyperparameters& hyper,
                                 std::size_t age_axis, std::size_t max_iterations,
                                 PosteriorMode& mode) {
  const auto age_factor = [&] { return iteration_at(hyper, mode.state, 0).age_factor.value_or(0); };
  const auto natural_axes = first_axes(hyper.first_test_axis());
  auto all_but_age = first_axes(hyper.unknowns().size());
  std::erase(all_but_age, age_axis);
  MarginalLikelihood natural = likelihood.natural_cores();
  mode = find_mode(natural, hyper, mode, natural_axes);
  std::vector<Iteration> iterations{iteration_at(hyper, mode.state, 0)};
  Aitken aitken;
  for (std::size_t number = 1; number <= max_iterations; ++number) {
    const double before = iterations.back().age_factor.value_or(0);
    const double assumed = age_factor();
    const double assumed_score = mode.state[age_axis];
    mode = number == 1 ? find_mode(likelihood, hyper, mode, all_but_age)
                       : maximise_nearby(likelihood, hyper, mode, all_but_age);
    const Hyperparameters timed =
        hyper.with_equivalent_times(iteration_at(hyper, mode.state, number).equivalent_times);
    mode.state = maximise_nearby(likelihood, timed, mode, natural_axes).state;
    iterations.push_back(iteration_at(timed, mode.state, number));
    const double fitted = age_factor();
    if (std::abs(fitted - before) < age_factor_tolerance) return iterations;
    const double next = aitken.next(assumed_score, mode.state[age_axis]);
    if (std::abs(fitted - assumed) >= age_factor_tolerance / 2) mode.state[age_axis] = next;
  }
  throw_not_converged(iterations);
}

}  // namespace brine::cpt
