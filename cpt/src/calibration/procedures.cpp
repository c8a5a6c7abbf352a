#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "calibration/diagnose.hpp"
#include "calibration/mode_search.hpp"
#include "calibration/summary.hpp"

namespace brine::cpt {
namespace {

// The effective states that importance sampling aims for. An interval's end is then right to about
// 2 / sqrt(states) posterior sds: 0.03 with the most, and 0.15 with the fewest.
constexpr double most_effective_states = 5000;
constexpr double fewest_effective_states = 200;
/// More readings make the posterior narrower, so that the same error in sds matters less. The aim
/// falls from the most states at 55 readings to the fewest at 34,000.
constexpr double states_times_root_readings = 37000;
/// Of a reading's likelihood: about half a second's work, which only the finest grids reach.
constexpr double most_evaluations = 7e7;
/// Below these, the intervals depend visibly on the seed, and then mean nothing.
constexpr double coarse_effective_states = 150;
constexpr double unusable_effective_states = 25;

void check_calibration_memory(const CalibrationProblem& problem, const Execution& execution) {
  // Upper bounds: the states and the program itself, and what is kept of each core and reading.
  constexpr double fixed_bytes = 24e6;
  constexpr double core_bytes = 1000;
  constexpr double slice_bytes = 500;
  constexpr double point_bytes = 200;
  double bytes = fixed_bytes;
  for (const models::Profile& profile : problem.profiles) {
    bytes += core_bytes;
    for (const models::Reading& reading : profile.readings)
      bytes += reading.thickness > 0 ? slice_bytes : point_bytes;
  }
  if (bytes > execution.max_bytes) {
    throw InputError(fmt::format(
        "the calibration of {} cores needs about {}, and the limit is {}; raise --max-memory",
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
        hyper_(problem, roles, rough, one_factor, highest_age_factor),
        likelihood_(problem, rough),
        mode_(first_guess(hyper_.start())) {}

  CalibrationResult run(const Execution& execution) {
    const auto report = [&](double fraction) {
      if (execution.progress) execution.progress("Calibrating", fraction);
    };
    report(0);
    // An error with edges has no smooth mode, so a normal one leads the way to it.
    std::optional<MarginalLikelihood> smooth;
    if (likelihood_.error().has_edges) smooth = likelihood_.smoothed();
    MarginalLikelihood& guide = smooth ? *smooth : likelihood_;
    const Roles& roles = hyper_.roles();
    const auto age = roles.age_factor ? hyper_.axis_of(*roles.age_factor) : std::nullopt;
    const auto all = first_axes(hyper_.unknowns().size());
    std::vector<Iteration> iterations;
    if (!one_factor_ && age && !roles.test_times.empty()) {
      iterations = alternate(guide, hyper_, *age, problem_.max_iterations, mode_);
      mode_ = maximise_nearby(guide, hyper_, mode_, all);
    } else {
      mode_ = find_mode(guide, hyper_, mode_, all);
      iterations.push_back(iteration_at(hyper_, mode_.state, 1));
    }
    report(0.4);
    if (smooth) {
      likelihood_.focus(hyper_, mode_.state);
      likelihood_.refine(hyper_, states_near(mode_, state_pack));
    }

    const WeightedStates states = posterior(execution);
    PopulationFit fit = summarise(problem_, hyper_, states, one_factor_);
    report(0.8);
    fit.iterations = std::move(iterations);
    const auto core_modes = likelihood_.core_modes(hyper_, mode_.state);
    diagnose_model(problem_, roles, rough_, core_modes, fit);
    diagnose_estimates(problem_, hyper_, mode_.state, fit);
    diagnose_cores(problem_, roles, core_modes, fit);
    if (smooth) test_error_range(*smooth, states, fit.warnings);
    if (one_factor_) test_one_factor(guide, fit.warnings);
    if (fit.effective_states < coarse_effective_states) {
      fit.warnings.push_back(
          {"coarse_posterior", fmt::format("the posterior is awkward, and rests on about {:.0f} "
                                           "effective states; compare runs with another --seed",
                                           fit.effective_states)});
    }
    report(1);
    return {std::move(fit), continuous_posterior(hyper_, likelihood_, states)};
  }

 private:
  WeightedStates posterior(const Execution& execution) const {
    // With many readings the posterior is nearly normal, and a small first sample may be enough.
    constexpr double many_readings = 5000;
    constexpr std::size_t small_sample = 256;
    constexpr std::size_t usual_sample = 1024;
    // A proposal that needs more states than this is better refitted than extended.
    constexpr double most_per_effective_state = 6;
    constexpr double least_limit = 4 * usual_sample;
    const auto readings = static_cast<double>(likelihood_.readings());
    const double wanted = std::clamp(std::min(states_times_root_readings / std::sqrt(readings),
                                              most_evaluations / likelihood_.evaluations()),
                                     fewest_effective_states, most_effective_states);
    const auto limit =
        static_cast<std::size_t>(std::max(most_per_effective_state * wanted, least_limit));
    WeightedStates states = importance_sample(
        density_of(likelihood_, hyper_), mode_,
        {wanted, readings > many_readings ? small_sample : usual_sample, limit, execution.seed});
    if (states.effective < unusable_effective_states) {
      throw NoAnswerError(
          "the posterior of the calibration could not be resolved; the readings may contradict "
          "the given error or priors, so try without them");
    }
    return states;
  }

  /// The likelihood ratio against a normal error of the same width, in a likely state.
  void test_error_range(const MarginalLikelihood& smooth, const WeightedStates& states,
                        Warnings& warnings) const {
    constexpr double decisive_log_ratio = 10;  // One reading beyond the range costs 18 or more.
    const std::size_t likely =
        std::ranges::max_element(states.probabilities) - states.probabilities.begin();
    models::Columns state(states.states.columns(), 1);
    for (std::size_t j = 0; j < state.columns(); ++j) state[j][0] = states.states[j][likely];
    if (likelihood_.log_joint(hyper_, state)[0] >
        smooth.log_joint(hyper_, state)[0] - decisive_log_ratio)
      return;
    warnings.push_back({"error_out_of_range",
                        "no profile comes within the range of the error under [calibrate] at every "
                        "reading, so the intervals are too narrow; widen it, or remove it to have "
                        "the error estimated"});
  }

  /// The likelihood ratio against a free equivalent time for each test age.
  void test_one_factor(MarginalLikelihood& likelihood, Warnings& warnings) const {
    constexpr double level = 0.01;
    constexpr std::size_t least_spare_cores =
        4;  // Or Bartlett's correction leaves next to nothing.
    const std::size_t ages = hyper_.roles().test_times.size();
    const double freedom = ages - 1.0;
    if (ages < 2 || ages > most_test_ages || likelihood.cores() < ages + least_spare_cores) return;
    const Hyperparameters free_hyper(problem_, hyper_.roles(), rough_, false, highest_age_factor_);
    PosteriorMode free = first_guess(free_hyper.start());
    for (std::size_t j = 0; j < hyper_.first_test_axis(); ++j) {
      free.state[j] = mode_.state[j];
      std::copy_n(mode_.directions[j].begin(), hyper_.first_test_axis(),
                  free.directions[j].begin());
    }
    free = maximise_nearby(likelihood, free_hyper, free, first_axes(free.state.size()));
    // Bartlett's correction, for the scatter that is estimated from the same cores.
    const double statistic =
        2 * (free.log_density - mode_.log_density) * (1 - (ages + 2.0) / likelihood.cores());
    const double chance =
        models::Distribution::gamma({freedom, std::sqrt(2 * freedom)}).survival(statistic);
    if (chance >= level) return;
    std::vector<std::string> factors;
    const auto times = iteration_at(free_hyper, free.state, 1).equivalent_times;
    for (std::size_t k = 0; k < ages; ++k) {
      const double test = hyper_.roles().test_times[k];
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
  Hyperparameters hyper_;
  MarginalLikelihood likelihood_;
  PosteriorMode mode_;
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
                   "the ingress comes to a stop, which is unsafe to rely on; fix age_factor under "
                   "[parameters], or add later cores",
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
