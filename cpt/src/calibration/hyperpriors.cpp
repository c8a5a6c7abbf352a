// The hyperparameters and their priors. Scales come first, because the transport map lets each axis
// depend on those before it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/reading_model.hpp"
#include "calibration/covariate_effects.hpp"
#include "calibration/hyperparameters.hpp"

namespace brine::cpt {
namespace {

// The default priors, which docs/calibration.md lists. Each is wide enough for a few cores to
// outweigh it. Those of contents are multiples of a typical core's highest reading.
constexpr double surface_log_sd = 2;
constexpr double median_diffusion = 2e-12;
constexpr double diffusion_log_sd = 3;
constexpr double log_scatter_scale = 0.75;
constexpr double logit_age_scatter_scale = 0.5;
constexpr double mean_initial_chloride = 0.25;
constexpr double deepest_convection = 0.05;
constexpr double longest_build_up = 50 * models::year;
constexpr double mean_absolute_error = 0.1;
constexpr double relative_error_scale = 0.3;
constexpr double test_ingress_log_sd = 5;

}  // namespace

Hyperparameters::Hyperparameters(const CalibrationProblem& problem, Roles roles,
                                 const RoughFit& rough, bool one_factor, double highest_age_factor)
    : prior_(problem.prior),
      roles_(std::move(roles)),
      design_(problem.covariates),
      means_(roles_.of.size()),
      sds_(roles_.of.size()),
      pivot_time_(rough.natural_time) {
  using Ingress = models::IngressModel;
  // With no constant part, a deep reading would pin its content more tightly than a grid can
  // follow.
  constexpr double least_error_share = 1e-4;
  least_error_ = least_error_share * rough.chloride;
  if (problem.error) {
    const models::ReadingModel given(*problem.error, problem.relative_error);
    if (!given.is_proportional()) least_error_ = given.width(0);
    given_relative_error_ = given.relative_width();
  } else {
    constexpr double start_above_least = 10;  // At the floor itself the search has no slope.
    const double start = std::max(rough.residual_sd, start_above_least * least_error_);
    relative_error_ =
        add(half_normal_unknown("relative error", relative_error_scale), start / rough.chloride);
    absolute_error_ =
        add(exponential_unknown("absolute error", mean_absolute_error * rough.chloride), start / 2);
  }
  add_scatter(rough);
  std::vector<std::size_t> order(roles_.of.size() - Ingress::model_error);
  std::iota(order.begin(), order.end(), std::size_t{Ingress::model_error});
  order.insert(order.end(),
               {Ingress::initial_chloride, Ingress::surface_chloride, Ingress::diffusion});
  for (const std::size_t parameter : order) {
    if (roles_.of[parameter] != Role::known) add_mean(parameter, rough, highest_age_factor);
  }
  add_effects(rough);
  first_test_axis_ = unknowns_.size();
  add_tests(rough, one_factor);
}

void Hyperparameters::add_scatter(const RoughFit& rough) {
  constexpr std::size_t surface = models::IngressModel::surface_chloride;
  constexpr std::size_t diffusion = models::IngressModel::diffusion;
  constexpr double age_scatter_start = 0.2;  // Least squares give no rough value for it.
  if (roles_.age_factor && roles_.age_role() == Role::varies) {
    sds_[*roles_.age_factor] = add(
        half_normal_unknown("sd of logit age_factor", logit_age_scatter_scale), age_scatter_start);
  }
  if (roles_.of[surface] == Role::varies) {
    sds_[surface] =
        add(half_normal_unknown("sd of log surface_chloride", log_scatter_scale), rough.v_sd);
  }
  if (roles_.of[diffusion] == Role::varies) {
    sds_[diffusion] =
        add(half_normal_unknown("sd of log diffusion", log_scatter_scale), rough.u_sd);
  }
  if (sds_[surface] && sds_[diffusion]) {
    correlation_ =
        add({"correlation of log surface_chloride and log diffusion",
             models::Distribution::beta({0, std::sqrt(0.2)}, -1, 1), "beta(2, 2) on -1 to 1"},
            0);
  }
}

void Hyperparameters::add_mean(std::size_t parameter, const RoughFit& rough,
                               double highest_age_factor) {
  using Ingress = models::IngressModel;
  const std::string& name = roles_.model->parameters()[parameter].name;
  const bool varies = roles_.of[parameter] == Role::varies;
  Unknown unknown{name, prior_.distribution(parameter)};
  if (prior_.is_given(parameter)) {
    const models::ParameterInfo& info = roles_.model->parameters()[parameter];
    const bool logistic = varies && parameter == roles_.age_factor;
    if (parameter != Ingress::diffusion) {
      unknown.prior = unknown.prior.truncated(info.min, logistic ? 1 : info.max);
    }
  } else if (parameter == Ingress::surface_chloride) {
    unknown = lognormal_unknown(name, rough.chloride, surface_log_sd);
  } else if (parameter == Ingress::diffusion) {
    unknown = lognormal_unknown(name, median_diffusion, diffusion_log_sd);
    unknown.description += " (m2/s)";
  } else if (parameter == Ingress::initial_chloride) {
    unknown = exponential_unknown(name, mean_initial_chloride * rough.chloride);
  } else if (parameter == roles_.age_factor) {
    const double highest = varies ? 1 : highest_age_factor;
    unknown = {name, models::Distribution::uniform(0, highest),
               fmt::format("uniform, 0 to {:g}", highest)};
  } else if (name == "build_up_time") {
    unknown = {name, models::Distribution::uniform(0, longest_build_up),
               fmt::format("uniform, 0 to {:g} years", longest_build_up / models::year)};
  } else {
    unknown = {name, models::Distribution::uniform(0, deepest_convection),
               fmt::format("uniform, 0 to {:g} mm", deepest_convection / models::millimetre)};
  }

  constexpr double shallow_quantile = 0.05;  // Most concrete has next to no convection zone.
  double start = unknown.prior.quantile(
      unknown.description.empty() || name != "convection_depth" ? 0.5 : shallow_quantile);
  if (parameter == Ingress::surface_chloride) start = std::exp(rough.v);
  if (parameter == Ingress::initial_chloride) start = rough.initial;
  // The rough fit is of a surface content that is already whole.
  if (name == "build_up_time") start = std::min(start, rough.natural_time / 2);
  if (parameter == Ingress::diffusion) {
    models::Columns typical(roles_.of.size(), 1);
    for (std::size_t p = 0; p < typical.columns(); ++p) {
      typical[p][0] =
          means_[p] ? unknowns_[*means_[p]].prior.quantile(0.5) : prior_.distribution(p).mean();
    }
    typical[parameter][0] = 1;
    start = std::exp(rough.u - log_integral(*roles_.model, typical, pivot_time_)[0]);
    pivoted_ = unknown.prior.min() <= 0 && std::isinf(unknown.prior.max());
  }
  means_[parameter] = add(unknown, start);
  if (parameter == Ingress::diffusion && pivoted_) unknowns_.back().start = rough.u;
}

void Hyperparameters::add_effects(const RoughFit& rough) {
  for (std::size_t which = 0; which < shifted_parameters.size(); ++which) {
    const std::size_t parameter = shifted_parameters[which];
    if (design_.terms() == 0 || roles_.of[parameter] == Role::known) continue;
    first_effects_[which] = unknowns_.size();
    for (const Unknown& unknown : effect_unknowns(
             design_, roles_.model->parameters()[parameter].name,
             which == 0 ? rough.core_v : rough.core_u, which == 0 ? rough.v : rough.u)) {
      add(unknown);
    }
  }
}

/// The prior is on the ingress of a test, not on its equivalent time. One on the time would favour
/// some age factors over others, about which the test alone says nothing.
void Hyperparameters::add_tests(const RoughFit& rough, bool one_factor) {
  const auto add_test = [&](const std::string& tests, double u) {
    add({fmt::format("log of I(t) in {} over that in natural exposure", tests),
         models::Distribution::normal({0, test_ingress_log_sd}),
         fmt::format("normal, mean 0, sd {:g}", test_ingress_log_sd)},
        u - rough.u);
  };
  const std::vector<double>& times = roles_.test_times;
  if (times.empty()) return;
  if (one_factor) return add_test("the accelerated tests", rough.test_u[times.size() / 2]);
  if (times.size() > most_test_ages) {
    throw InputError(fmt::format(
        "the accelerated profiles have {} test ages, and each needs its own equivalent time; the "
        "limit is {}, or use procedure = \"joint\"",
        times.size(), most_test_ages));
  }
  for (std::size_t k = 0; k < times.size(); ++k) {
    add_test(fmt::format("the test of {:g} days", times[k] / models::day), rough.test_u[k]);
  }
}

std::vector<double> Hyperparameters::start() const {
  std::vector<double> state;
  state.reserve(unknowns_.size());
  for (const Unknown& unknown : unknowns_) state.push_back(unknown.start);
  return state;
}

}  // namespace brine::cpt
