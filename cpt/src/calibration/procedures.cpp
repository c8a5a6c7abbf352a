#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "calibration/judge.hpp"
#include "calibration/star_search.hpp"
#include "calibration/summary.hpp"

namespace brine::cpt {
namespace {

void check_calibration_memory(const CalibrationProblem& problem, const Execution& execution) {
  double bytes = 24e6;
  for (const models::Profile& profile : problem.profiles) {
    bytes += 1000;
    for (const models::Reading& reading : profile.readings)
      bytes += reading.thickness > 0 ? 500 : 200;
  }
  if (bytes > execution.max_bytes) {
    throw InputError(fmt::format(
        "the network of the hub and {} core nodes needs about {}, and the limit is {}; raise "
        "--max-memory",
        problem.profiles.size(), describe_bytes(bytes), describe_bytes(execution.max_bytes)));
  }
}

void check_given_error(const CalibrationProblem& problem) {
  if (!problem.error) return;
  const models::ReadingModel given(*problem.error, problem.relative_error);
  try {
    given.validate();
  } catch (const InputError& error) {
    throw InputError(std::string("under [calibrate], ") + error.what());
  }
  for (const models::Profile& profile : problem.profiles) {
    for (const models::Reading& reading : profile.readings) {
      // A 0 stands for a reading under the resolution.
      if (reading.value != 0) given.check_possible(reading, "core " + profile.core);
    }
  }
}

class Calibrator {
 public:
  Calibrator(const CalibrationProblem& problem, const Roles& roles, const RoughFit& rough,
             bool one_factor, double highest_age_factor)
      : problem_(problem),
        rough_(rough),
        one_factor_(one_factor),
        highest_age_factor_(highest_age_factor),
        hub_(problem, roles, rough, one_factor, highest_age_factor),
        star_(problem, rough),
        summit_(first_guess(hub_.start())) {}

  CalibrationResult run(const Execution& execution) {
    const auto report = [&](double fraction) {
      if (execution.progress) execution.progress("Calibrating", fraction);
    };
    report(0);
    // An error with edges has no smooth summit, so a normal one leads the way to it.
    std::optional<CoreStar> smooth;
    if (star_.error().has_edges) smooth = star_.smoothed();
    CoreStar& guide = smooth ? *smooth : star_;
    const Roles& roles = hub_.roles();
    const auto age = roles.age_factor ? hub_.axis_of(*roles.age_factor) : std::nullopt;
    const auto all = first_axes(hub_.unknowns().size());
    std::vector<Iteration> iterations;
    if (!one_factor_ && age && !roles.test_times.empty()) {
      iterations = alternate(guide, hub_, *age, problem_.max_iterations, summit_);
      summit_ = climb_star(guide, hub_, summit_, all);
    } else {
      summit_ = locate(guide, hub_, summit_, all);
      iterations.push_back(iteration_at(hub_, summit_.state, 1));
    }
    report(0.4);
    if (smooth) {
      star_.focus(hub_, summit_.state);
      star_.refine(hub_, states_near(summit_, state_pack));
    }

    const HubStates states = posterior(execution);
    PopulationFit fit = summarise(problem_, hub_, states, one_factor_);
    report(0.8);
    fit.iterations = std::move(iterations);
    const auto peaks = star_.peaks(hub_, summit_.state);
    judge_model(problem_, roles, rough_, peaks, fit);
    judge_estimates(problem_, hub_, summit_.state, fit);
    judge_cores(problem_, roles, peaks, fit);
    if (smooth) test_error_range(*smooth, states, fit.warnings);
    if (one_factor_) test_one_factor(guide, fit.warnings);
    if (fit.effective_states < 150) {
      fit.warnings.push_back(
          {"coarse_posterior", fmt::format("the posterior is awkward, and rests on about {:.0f} "
                                           "effective states; compare runs with another --seed",
                                           fit.effective_states)});
    }
    report(1);
    return {std::move(fit), continuous_posterior(hub_, star_, states)};
  }

 private:
  /// The more readings there are, the narrower the posterior and the fewer states it needs.
  HubStates posterior(const Execution& execution) const {
    const auto readings = static_cast<double>(star_.readings());
    const double wanted = std::clamp(
        std::min(37000 / std::sqrt(readings), 7e7 / star_.table_entries()), 200.0, 5000.0);
    HubStates states =
        place_states(density_of(star_, hub_), summit_,
                     {wanted, readings > 5000 ? 256U : 1024U,
                      static_cast<std::size_t>(std::max(6 * wanted, 4096.0)), execution.seed});
    if (states.effective < 25) {
      throw NoAnswerError(
          "the posterior of the calibration could not be resolved; the readings may contradict "
          "the given error or priors, so try without them");
    }
    return states;
  }

  /// The likelihood ratio against a normal error of the same width, in a likely state.
  void test_error_range(const CoreStar& smooth, const HubStates& states, Warnings& warnings) const {
    const std::size_t likely =
        std::ranges::max_element(states.probabilities) - states.probabilities.begin();
    models::Columns state(states.states.columns(), 1);
    for (std::size_t j = 0; j < state.columns(); ++j) state[j][0] = states.states[j][likely];
    if (star_.log_joint(hub_, state)[0] > smooth.log_joint(hub_, state)[0] - 10) return;
    warnings.push_back({"error_out_of_range",
                        "no profile comes within the range of the error under [calibrate] at every "
                        "reading, so the intervals are too narrow; widen it, or remove it to have "
                        "the error estimated"});
  }

  /// The likelihood ratio against a free equivalent time for each test age.
  void test_one_factor(CoreStar& star, Warnings& warnings) const {
    constexpr double level = 0.01;
    const std::size_t ages = hub_.roles().test_times.size();
    const double freedom = ages - 1.0;
    if (ages < 2 || ages > most_test_ages || star.cores() < ages + 4) return;
    const Hub free_hub(problem_, hub_.roles(), rough_, false, highest_age_factor_);
    Summit free = first_guess(free_hub.start());
    for (std::size_t j = 0; j < hub_.first_test_axis(); ++j) {
      free.state[j] = summit_.state[j];
      std::copy_n(summit_.directions[j].begin(), hub_.first_test_axis(),
                  free.directions[j].begin());
    }
    free = climb_star(star, free_hub, free, first_axes(free.state.size()));
    // Bartlett's correction, for the scatter that is estimated from the same cores.
    const double statistic =
        2 * (free.log_density - summit_.log_density) * (1 - (ages + 2.0) / star.cores());
    const double chance =
        models::Distribution::gamma({freedom, std::sqrt(2 * freedom)}).survival(statistic);
    if (chance >= level) return;
    std::vector<std::string> factors;
    const auto times = iteration_at(free_hub, free.state, 1).equivalent_times;
    for (std::size_t k = 0; k < ages; ++k) {
      const double test = hub_.roles().test_times[k];
      factors.push_back(fmt::format("{:.3g} at {:g} days", times[k] / test, test / models::day));
    }
    warnings.push_back({"acceleration_not_constant",
                        fmt::format("the cores reject one acceleration factor (p = {:.1g}; on "
                                    "their own the tests give {}), so the age factor is biased; "
                                    "use procedure = \"iterative\"",
                                    chance, join(factors))});
  }

  const CalibrationProblem& problem_;
  const RoughFit& rough_;
  bool one_factor_;
  double highest_age_factor_;
  Hub hub_;
  CoreStar star_;
  Summit summit_;
};

/// The default range of the age factor ends at 1. It is widened if need be, where the model allows.
CalibrationResult calibrate_population(const CalibrationProblem& problem, bool one_factor,
                                       const Execution& execution) {
  const Roles roles = assign_roles(problem, one_factor);
  check_calibration_memory(problem, execution);
  check_given_error(problem);
  const RoughFit rough = rough_fit(problem, roles);
  CalibrationResult result = Calibrator(problem, roles, rough, one_factor, 1).run(execution);
  const auto age = roles.age_factor;
  if (!age || roles.age_role() != Role::common || problem.prior.is_given(*age)) return result;
  const double highest = roles.model->parameters()[*age].max;
  const auto start = roles.model->find_parameter("exposure_start");
  const IntervalEstimate& estimate =
      std::ranges::find(result.fit.parameters, "age_factor", &ParameterEstimate::name)->mean;
  if (highest <= 1 || (start && problem.prior.distribution(*start).max() <= 0) ||
      !presses_against(estimate, models::Distribution::uniform(0, 1), 1)) {
    return result;
  }
  result = Calibrator(problem, roles, rough, one_factor, highest).run(execution);
  result.fit.warnings.push_back(
      {"grid_widened",
       fmt::format("the age factor pressed against 1, so its range was widened to {:g}; above 1 "
                   "the ingress comes to a stop, which is unsafe to rely on",
                   highest)});
  return result;
}

}  // namespace

CalibrationResult calibrate_joint(const CalibrationProblem& problem, const Execution& execution) {
  return calibrate_population(problem, true, execution);
}

CalibrationResult calibrate_iterative(const CalibrationProblem& problem,
                                      const Execution& execution) {
  return calibrate_population(problem, false, execution);
}

}  // namespace brine::cpt
