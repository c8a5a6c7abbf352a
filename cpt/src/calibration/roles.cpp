#include "calibration/roles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "brine/models/internal/content_prior.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/wording.hpp"

namespace brine::cpt {
namespace {

void check_profile(const models::Profile& profile) {
  if (!(profile.time > 0) || std::isinf(profile.time)) {
    throw InputError(fmt::format("core {}: the time of exposure must be positive", profile.core));
  }
  if (profile.readings.empty())
    throw InputError(fmt::format("core {} has no readings", profile.core));
  constexpr double rounded_half = 0.499;  // A slice may begin at the surface, to within rounding.
  for (const models::Reading& reading : profile.readings) {
    if (!std::isfinite(reading.value + reading.depth + reading.thickness) ||
        reading.thickness < 0 || reading.depth < rounded_half * reading.thickness) {
      throw InputError(
          fmt::format("core {}: a reading of {} at {} mm; it must be a finite number "
                      "from inside the concrete",
                      profile.core, reading.value, reading.depth / models::millimetre));
    }
  }
}

void find_times(const CalibrationProblem& problem, Roles& roles) {
  if (problem.profiles.empty()) throw InputError("there are no profiles to calibrate on");
  std::set<double> natural;
  std::set<double> accelerated;
  bool any_chloride = false;
  for (const models::Profile& profile : problem.profiles) {
    check_profile(profile);
    (profile.accelerated ? accelerated : natural).insert(profile.time);
    for (const auto& reading : profile.readings)
      any_chloride |= reading.value > 0 && !reading.below;
  }
  if (natural.empty()) {
    throw InputError(
        "every profile is accelerated; an equivalent time is found by comparison with natural "
        "exposure, so at least one profile must be natural");
  }
  if (!any_chloride) {
    throw InputError(
        "no reading is above 0 and its detection limit, so there is nothing to calibrate on");
  }
  roles.natural_times.assign(natural.begin(), natural.end());
  roles.test_times.assign(accelerated.begin(), accelerated.end());
}

std::string instead_of_varying(const std::string& name) {
  if (name == "initial_chloride") {
    return "List it under common: its differences between cores then count as error of the deep "
           "readings. Calibrate different mixes apart";
  }
  if (name == "build_up_time") return "List it under common";
  if (name == "convection_depth") {
    return "Set common = [\"initial_chloride\", \"convection_depth\"], or give it a distribution "
           "under [parameters] and set skip_depth below the deepest convection zone";
  }
  return "Its scatter cannot be told from that of the diffusion, which takes it in: list "
         "diffusion, and give this one its mean under [parameters]";
}

void assign_list(const models::Prior& prior, const std::vector<std::string>& names, Role role,
                 Roles& roles) {
  using Ingress = models::IngressModel;
  const char* list = role == Role::varies ? "vary" : "common";
  for (const std::string& name : names) {
    const std::size_t parameter = prior.model().parameter_index(name);
    const auto refuse = [&](const std::string& reason) {
      throw InputError(fmt::format("{} under [calibrate] names {}, but {}", list, name, reason));
    };
    const bool main = parameter == Ingress::surface_chloride || parameter == Ingress::diffusion ||
                      parameter == roles.age_factor;
    if (roles.of[parameter] != Role::known && roles.of[parameter] != role) {
      refuse("so does vary; a parameter either differs between cores or does not");
    }
    if (parameter == Ingress::cover || parameter == Ingress::critical_chloride ||
        models::is_of_propagation(name)) {
      refuse("a chloride profile says nothing about it");
    }
    if (is_fixed_by_study(prior, parameter)) {
      refuse("[parameters] fixes it; take it out of one of them");
    }
    if (role == Role::varies && !main) {
      refuse("only surface_chloride, diffusion and age_factor can vary. " +
             instead_of_varying(name));
    }
    if (!main && parameter != Ingress::initial_chloride && name != "convection_depth" &&
        name != "build_up_time" && !prior.is_given(parameter)) {
      refuse("profiles cannot tell it from the diffusion; give it a prior under [parameters]");
    }
    roles.of[parameter] = role;
  }
}

void check_age_factor(const CalibrationProblem& problem, const Roles& roles, bool several_ages) {
  if (!roles.age_factor || problem.prior.is_given(*roles.age_factor) || several_ages) return;
  throw InputError(fmt::format(
      "the age factor cannot be found from natural profiles of a single age ({}){}; add "
      "cores of another age, or give age_factor a value or a prior under [parameters]",
      models::format_duration(roles.natural_times.front()),
      roles.test_times.size() > 1
          ? ", unless procedure = \"joint\" ties the accelerated ages together"
          : ""));
}

/// Whatever is not calibrated must be given.
void check_complete(const CalibrationProblem& problem, const Roles& roles) {
  using Ingress = models::IngressModel;
  models::Prior complete = models::content_prior(problem.prior);
  for (std::size_t p = 0; p < roles.of.size(); ++p) {
    if (roles.of[p] == Role::known || complete.is_given(p)) continue;
    complete.set(roles.model->parameters()[p].name, models::Distribution::fixed(0.5));
  }
  complete.validate();
  for (const std::size_t p : {Ingress::surface_chloride, Ingress::diffusion}) {
    if (roles.of[p] == Role::known && !(complete.distribution(p).mean() > 0)) {
      throw InputError(fmt::format("{} is 0; it must be positive to explain a profile",
                                   roles.model->parameters()[p].name));
    }
  }
}

}  // namespace

bool is_fixed_by_study(const models::Prior& prior, std::size_t parameter) {
  return prior.is_given(parameter) && prior.distribution(parameter).is_fixed();
}

Roles assign_roles(const CalibrationProblem& problem, bool one_factor) {
  using Ingress = models::IngressModel;
  const models::Prior& prior = problem.prior;
  Roles roles{dynamic_cast<const Ingress*>(&prior.model())};
  if (roles.model == nullptr) {
    throw InputError(
        fmt::format("the model {} is not one of chloride ingress", prior.model().name()));
  }
  roles.of.assign(roles.model->parameters().size(), Role::known);
  roles.age_factor = roles.model->find_parameter("age_factor");
  find_times(problem, roles);
  if (problem.vary) assign_list(prior, *problem.vary, Role::varies, roles);
  if (problem.common) assign_list(prior, *problem.common, Role::common, roles);

  const auto by_default = [&](std::size_t parameter, Role role) {
    if (roles.of[parameter] == Role::known && !is_fixed_by_study(prior, parameter)) {
      roles.of[parameter] = role;
    }
  };
  for (const std::size_t parameter : {Ingress::surface_chloride, Ingress::diffusion}) {
    if (!problem.vary) {
      by_default(parameter, Role::varies);
    } else if (!prior.is_given(parameter)) {
      by_default(parameter, Role::common);
    }
  }
  if (!problem.common) by_default(Ingress::initial_chloride, Role::common);
  // Even where the cores say nothing of it, D at the reference age depends on it.
  if (roles.age_factor) by_default(*roles.age_factor, Role::common);

  check_age_factor(problem, roles,
                   roles.natural_times.size() > 1 || (one_factor && roles.test_times.size() > 1));
  check_complete(problem, roles);
  if (std::ranges::all_of(roles.of, [](Role role) { return role == Role::known; })) {
    throw InputError(
        "[parameters] gives everything that profiles could; nothing is left to calibrate");
  }
  return roles;
}

void throw_not_converged(const std::vector<Iteration>& iterations) {
  std::string message = fmt::format(
      "the age factor still moved by {} or more in iteration {}; raise max_iterations, or use "
      "procedure = \"joint\"",
      age_factor_tolerance, iterations.back().number);
  for (const Iteration& iteration : iterations) {
    message += fmt::format("\n  iteration {}: age factor {:.4f}", iteration.number,
                           iteration.age_factor.value_or(0));
    if (!iteration.equivalent_times.empty()) message += "; equivalent days";
    for (const double time : iteration.equivalent_times) {
      message += fmt::format(" {:.0f}", time / models::day);
    }
  }
  throw NoAnswerError(message);
}

}  // namespace brine::cpt
