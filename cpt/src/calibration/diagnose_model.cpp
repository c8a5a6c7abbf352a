#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/student.hpp"
#include "brine/models/internal/surface_peak.hpp"
#include "calibration/diagnose.hpp"

namespace brine::cpt {
namespace {

/// With thousands of cores, a departure can be certain and yet too small to matter.
constexpr double least_departure = 1.15;
/// The levels of the tests, low enough for all five together to warn of few sound sets of cores.
constexpr double shift_level = 0.01;
constexpr double trend_level = 0.005;

/// How far some cores' log Cs or log I lie from the middle of their population.
class Offsets {
 public:
  void add(double covariate, double offset, double variance) {
    covariates_.push_back(covariate);
    offsets_.push_back(offset);
    blur_ += (variance - blur_) / offsets_.size();
  }

  /// The factor between the cores and their population, if chance cannot explain it.
  std::optional<double> shift() const {
    const double count = offsets_.size();
    const double variance = (product(offsets_, offsets_) / (count - 1) + blur_) / count;
    return departure(mean(offsets_), variance, models::student_limit(shift_level, count - 1));
  }

  /// The same, from the lowest covariate to the highest.
  std::optional<double> trend() const {
    const auto [lowest, highest] = std::ranges::minmax(covariates_);
    if (lowest == highest) return std::nullopt;
    const double freedom = offsets_.size() - 2.0;
    const double leverage = product(covariates_, covariates_);
    const double slope = product(covariates_, offsets_) / leverage;
    const double scatter = (product(offsets_, offsets_) - slope * slope * leverage) / freedom;
    const double span = highest - lowest;
    return departure(slope * span, (scatter + blur_) / leverage * span * span,
                     models::student_limit(trend_level, freedom));
  }

 private:
  static double mean(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
  }
  /// About the means.
  static double product(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) - a.size() * mean(a) * mean(b);
  }
  static std::optional<double> departure(double size, double variance, double limit) {
    const bool clear = std::abs(size) > limit * std::sqrt(std::max(variance, 1e-12)) &&
                       std::abs(size) > std::log(least_departure);
    return clear ? std::optional(std::exp(size)) : std::nullopt;
  }

  std::vector<double> covariates_;
  std::vector<double> offsets_;
  double blur_ = 0;
};

std::string times_higher_or_lower(double factor) {
  return fmt::format("{:.3g} times {}", std::max(factor, 1 / factor),
                     factor > 1 ? "higher" : "lower");
}

void diagnose_groups(const CalibrationProblem& problem, const Roles& roles,
                     const std::vector<CoreMode>& core_modes, Warnings& warnings) {
  Offsets surface_by_exposure;
  Offsets surface_by_age;
  Offsets ingress_by_age;
  for (const CoreMode& mode : core_modes) {
    const models::Profile& profile = problem.profiles[mode.profile];
    surface_by_exposure.add(profile.accelerated ? 1 : 0, mode.v_offset, mode.v_variance);
    if (profile.accelerated) continue;
    const double age = std::log(profile.time / roles.natural_times.front());
    surface_by_age.add(age, mode.v_offset, mode.v_variance);
    ingress_by_age.add(age, mode.u_offset, mode.u_variance);
  }
  const auto warn = [&](const char* code, std::optional<double> factor, const std::string& subject,
                        const std::string& rest) {
    if (!factor) return;
    warnings.push_back(
        {code, fmt::format("{} is {} {}", subject, times_higher_or_lower(*factor), rest)});
  };
  const auto against_prior = [&](std::size_t parameter, const Offsets& offsets) {
    if (!problem.prior.is_given(parameter)) return;
    warn("prior_conflict", offsets.shift(),
         "the cores' " + roles.model->parameters()[parameter].name,
         "than its prior under [parameters] lets a typical core's be; check the unit, and widen or "
         "remove that prior");
  };
  against_prior(models::IngressModel::surface_chloride, surface_by_exposure);
  against_prior(models::IngressModel::diffusion, ingress_by_age);
  warn("surface_chloride_differs", surface_by_exposure.trend(),
       "the surface chloride of the accelerated cores",
       "than that of the natural ones, but the model pools them; for predictions, calibrate on the "
       "natural cores alone");
  const auto build_up = roles.model->find_parameter("build_up_time");
  const bool builds_up =
      build_up && (roles.of[*build_up] != Role::known || problem.prior.is_given(*build_up));
  warn("surface_chloride_differs", surface_by_age.trend(),
       "the surface chloride of the oldest natural cores",
       builds_up ? "than the youngest and build_up_time imply; widen that, and list it under common"
                 : "than that of the youngest, but the model holds it constant; for predictions, "
                   "take it from "
                   "the oldest or, if it rises, add build_up_time to common under [calibrate]");
  const char* advice = !roles.age_factor ? "use the model fib34 or nilsson, which have an age "
                                           "factor, and give reference_age under [parameters]"
                       : problem.prior.is_given(*roles.age_factor)
                           ? "widen or remove age_factor under [parameters]"
                           : "the ages may differ in more than their time";
  warn("ageing_conflict", ingress_by_age.trend(), "the diffusion of the oldest natural cores",
       fmt::format("than the youngest and the model's ageing imply; {}", advice));
}

void diagnose_shapes(const CalibrationProblem& problem, const Roles& roles, const RoughFit& rough,
                     Warnings& warnings) {
  const std::size_t cores = problem.profiles.size();
  if (rough.falling == 0) {
    warnings.push_back({"no_ingress_seen",
                        "no profile falls with depth over two readings or more, so the cores "
                        "cannot tell a very low diffusion from a very high one; do not rely on it, "
                        "and sample nearer the surface or deeper"});
  }
  if (2 * rough.peak_depths.size() >= cores) {
    // The median, so that one stray core does not cost all the others their shallow readings.
    std::vector<double> depths = rough.peak_depths;
    std::ranges::sort(depths);
    warnings.push_back(
        models::surface_peak_warning(depths.size(), cores, depths[depths.size() / 2]));
    warnings.back().message += " in a study, or with --skip-depth";
  }
  if (2 * rough.levelling >= cores &&
      roles.of[models::IngressModel::initial_chloride] == Role::known) {
    warnings.push_back(
        {"background_chloride",
         fmt::format("{} of the {} profiles level out above the initial chloride, which inflates "
                     "the diffusion; {}",
                     rough.levelling, cores,
                     is_fixed_by_study(problem.prior, models::IngressModel::initial_chloride)
                         ? "raise initial_chloride under [parameters], or remove it there and list "
                           "it under common"
                         : "add initial_chloride to common under [calibrate]")});
  }
}

/// A parameter that is wrongly the same for all cores shows only in the estimated error.
void diagnose_error_size(const CalibrationProblem& problem, const Roles& roles,
                         const RoughFit& rough, PopulationFit& fit) {
  constexpr double largest_share = 0.2;  // Well above what sampling and analysis explain.
  if (!fit.error) return;
  const double share =
      std::hypot(fit.error->absolute.value / rough.chloride, fit.error->relative.value);
  std::vector<std::string> held;
  std::vector<std::string> pinned;
  for (const std::size_t p :
       {models::IngressModel::surface_chloride, models::IngressModel::diffusion}) {
    if (roles.of[p] != Role::varies) held.push_back(roles.model->parameters()[p].name);
    if (is_fixed_by_study(problem.prior, p)) pinned.push_back(roles.model->parameters()[p].name);
  }
  if (share < largest_share || held.empty()) return;
  std::vector<std::string> steps;
  if (!pinned.empty()) steps.push_back("remove " + join(pinned, " and ") + " from [parameters]");
  // Without a list both vary, and a new list of one would stop the other from varying.
  if (problem.vary) steps.push_back("add " + join(held, " and ") + " to vary under [calibrate]");
  fit.warnings.push_back(
      {"poor_fit", fmt::format("the readings stray from the model by {:.0f} %, so a value that all "
                               "cores share may be wrong; {}",
                               100 * share, join(steps, ", and "))});
}

}  // namespace

void diagnose_model(const CalibrationProblem& problem, const Roles& roles, const RoughFit& rough,
                    const std::vector<CoreMode>& core_modes, PopulationFit& fit) {
  diagnose_shapes(problem, roles, rough, fit.warnings);
  diagnose_groups(problem, roles, core_modes, fit.warnings);
  diagnose_error_size(problem, roles, rough, fit);
}

}  // namespace brine::cpt
