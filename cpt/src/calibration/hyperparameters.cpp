#include "calibration/hyperparameters.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "brine/models/internal/content_prior.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "calibration/core_quadrature.hpp"
#include "calibration/covariate_effects.hpp"

namespace brine::cpt {
namespace {

/// The logarithm of the stretch of `time` at which log I(t) is `target`. Newton's method is safe
/// here because log I is concave in log t.
void solve_stretch(const models::IngressModel& model, const models::Columns& parameters,
                   double time, std::span<const double> target, std::span<double> stretch,
                   std::span<double> excess) {
  constexpr double farthest = 1e6;      // An age factor near 1 leaves some targets out of reach.
  constexpr double nudge = 1e-4;        // Of log t, for the slope.
  constexpr double least_slope = 1e-9;  // Where the ingress has stopped.
  constexpr double tolerance = 1e-6;    // Far under the posterior's width.
  constexpr int most_passes = 30;       // Newton needs far fewer where there is a root.
  std::ranges::fill(stretch, 1.0);
  for (int pass = 0; pass < most_passes; ++pass) {
    const auto here = log_integral(model, parameters, time, stretch);
    const auto later = log_integral(model, parameters, time * std::exp(nudge), stretch);
    std::vector<double> next(here.size());
    bool converged = true;
    for (std::size_t i = 0; i < here.size(); ++i) {
      excess[i] = target[i] - here[i];
      const double slope = std::max((later[i] - here[i]) / nudge, least_slope);
      next[i] = std::clamp(stretch[i] * std::exp(excess[i] / slope), 1 / farthest, farthest);
      converged = converged && !(std::abs(next[i] / stretch[i] - 1) > tolerance);
    }
    if (converged || pass + 1 == most_passes) return;
    std::ranges::copy(next, stretch.begin());
  }
}

}  // namespace

std::vector<double> log_integral(const models::IngressModel& model, models::Columns parameters,
                                 double time, std::span<const double> stretch) {
  if (!stretch.empty()) models::stretch_time(model, stretch, parameters);
  models::Columns integral;
  model.integral(parameters, {&time, 1}, integral);
  models::vector_math::log(integral[0]);
  return {integral[0].begin(), integral[0].end()};
}

void shift_core_prior(const HyperValues& values, std::span<const double> terms, double sign,
                      models::Columns& core_priors) {
  for (std::size_t k = 0; k < terms.size(); ++k) {
    for (std::size_t i = 0; i < core_priors.cases(); ++i) {
      core_priors[CorePrior::v_mean][i] += sign * terms[k] * values.slopes[0][k][i];
      core_priors[CorePrior::u_mean][i] += sign * terms[k] * values.slopes[1][k][i];
    }
  }
}

Hyperparameters Hyperparameters::with_equivalent_times(std::vector<double> times) const {
  Hyperparameters copy = *this;
  copy.given_times_ = std::move(times);
  return copy;
}

Spread Hyperparameters::lognormal_spread(const models::Columns& states, std::size_t parameter,
                                         std::span<const double> means) const {
  Spread spread{{means.begin(), means.end()}, values_of(states, sds_[parameter])};
  if (roles_.of[parameter] == Role::known) {
    const models::Distribution& given = prior_.distribution(parameter);
    std::ranges::fill(spread.sd, std::sqrt(std::log1p(std::pow(given.sd() / given.mean(), 2))));
  }
  for (std::size_t i = 0; i < means.size(); ++i) {
    spread.location[i] = std::log(std::max(means[i], 1e-100)) - spread.sd[i] * spread.sd[i] / 2;
  }
  return spread;
}

HyperValues Hyperparameters::decode(const models::Columns& states) const {
  constexpr std::size_t surface = models::IngressModel::surface_chloride;
  constexpr std::size_t diffusion = models::IngressModel::diffusion;
  const std::size_t count = states.cases();
  HyperValues values{std::vector<double>(count), models::Columns(roles_.of.size(), count)};
  for (std::size_t axis = 0; axis < unknowns_.size(); ++axis) {
    if (pivoted_ && axis == means_[diffusion]) continue;
    for (std::size_t i = 0; i < count; ++i) values.log_prior[i] -= std::pow(states[axis][i], 2) / 2;
  }
  for (std::size_t p = 0; p < roles_.of.size(); ++p) {
    if (!means_[p]) {
      std::ranges::fill(values.parameters[p], prior_.distribution(p).mean());
    } else if (p != diffusion || !pivoted_) {
      maps_[*means_[p]].apply(states[*means_[p]], values.parameters[p]);
    }
  }
  std::vector<double> mean_diffusion(values.parameters[diffusion].begin(),
                                     values.parameters[diffusion].end());
  std::ranges::fill(values.parameters[diffusion], 1.0);
  if (const auto axis = means_[diffusion]; axis && pivoted_) {
    const auto log_time = log_integral(*roles_.model, values.parameters, pivot_time_);
    for (std::size_t i = 0; i < count; ++i) {
      const double log_mean = states[*axis][i] - log_time[i];
      mean_diffusion[i] = std::exp(log_mean);
      values.log_prior[i] += unknowns_[*axis].prior.log_pdf(mean_diffusion[i]) + log_mean;
    }
  }
  values.surface = lognormal_spread(states, surface, values.parameters[surface]);
  values.diffusion = lognormal_spread(states, diffusion, mean_diffusion);
  if (const auto age = roles_.age_factor; age && sds_[*age]) {
    values.age = {std::vector<double>(count), values_of(states, sds_[*age])};
    for (std::size_t i = 0; i < count; ++i) {
      // The probit approximation of the location that gives this mean.
      const double mean = std::clamp(values.parameters[*age][i], 1e-9, 1 - 1e-9);
      values.age.location[i] = std::log(mean / (1 - mean)) *
                               std::sqrt(1 + std::numbers::pi / 8 * std::pow(values.age.sd[i], 2));
    }
  }
  values.correlation = values_of(states, correlation_);
  values.relative_error = values_of(states, relative_error_);
  for (double& error : values.relative_error) error += given_relative_error_;
  values.absolute_error = values_of(states, absolute_error_);
  for (double& error : values.absolute_error) error = std::hypot(error, least_error_);
  for (std::size_t which = 0; which < first_effects_.size(); ++which) {
    const auto& first = first_effects_[which];
    values.slopes[which] = first ? decode_slopes(design_, states, *first, values.log_prior)
                                 : models::Columns(design_.terms(), count);
  }
  decode_tests(states, values);
  return values;
}

void Hyperparameters::decode_tests(const models::Columns& states, HyperValues& values) const {
  const std::vector<double>& times = roles_.test_times;
  values.stretch = values.excess = models::Columns(times.size(), states.cases());
  if (times.empty()) return;
  if (!given_times_.empty()) {
    for (std::size_t k = 0; k < times.size(); ++k) {
      std::ranges::fill(values.stretch[k], given_times_[k] / times[k]);
    }
    return;
  }
  const auto natural = log_integral(*roles_.model, values.parameters, pivot_time_);
  const std::size_t axes = unknowns_.size() - first_test_axis_;
  for (std::size_t k = 0; k < axes; ++k) {
    auto target = values_of(states, first_test_axis_ + k);
    for (std::size_t i = 0; i < target.size(); ++i) target[i] += natural[i];
    solve_stretch(*roles_.model, values.parameters, times[axes == 1 ? times.size() / 2 : k], target,
                  values.stretch[k], values.excess[k]);
  }
  for (std::size_t k = axes; k < times.size(); ++k) {
    std::ranges::copy(values.stretch[0], values.stretch[k].begin());
    std::ranges::copy(values.excess[0], values.excess[k].begin());
  }
}

void Hyperparameters::core_prior(const HyperValues& values, double time, bool accelerated,
                                 models::Columns& core_priors) const {
  const std::size_t count = values.log_prior.size();
  const std::size_t test = roles_.test_of(time);
  const auto stretch = accelerated ? values.stretch[test] : std::span<const double>();
  const auto log_time = log_integral(*roles_.model, values.parameters, time, stretch);

  // log I(t) is so nearly linear in a varying age factor that its mean and variance describe it.
  std::vector<double> shift(count);
  std::vector<double> square(count);
  if (roles_.age_factor && !values.age.sd.empty()) {
    models::Columns aged = values.parameters;
    for (const auto& [score, weight] : five_normal_points) {
      for (std::size_t i = 0; i < count; ++i) {
        aged[*roles_.age_factor][i] =
            1 / (1 + std::exp(-values.age.location[i] - score * values.age.sd[i]));
      }
      const auto other = log_integral(*roles_.model, aged, time, stretch);
      for (std::size_t i = 0; i < count; ++i) {
        shift[i] += weight * (other[i] - log_time[i]);
        square[i] += weight * std::pow(other[i] - log_time[i], 2);
      }
    }
  }

  // A specimen in a test meets its whole surface content at once.
  const bool builds_up = !accelerated && roles_.model->builds_up(values.parameters);
  core_priors.resize(builds_up ? CorePrior::columns_with_build_up : CorePrior::columns, count);
  if (builds_up) {
    models::BuildUp ramp(*roles_.model, values.parameters, time);
    ramp.set_time(time);
    std::ranges::copy(ramp.height(), core_priors[CorePrior::height].begin());
    for (std::size_t k = 0; k < models::BuildUp::steps; ++k)
      std::ranges::copy(ramp.steepness(k), core_priors[CorePrior::first_steepness + k].begin());
  }
  const auto convection = roles_.model->find_parameter("convection_depth");
  for (std::size_t i = 0; i < count; ++i) {
    const double own_sd = values.diffusion.sd[i];
    const double u_sd = std::sqrt(own_sd * own_sd + std::max(square[i] - shift[i] * shift[i], 0.0));
    const double tie = u_sd > 0 ? values.correlation[i] * own_sd / u_sd : 0;
    core_priors[CorePrior::u_mean][i] = values.diffusion.location[i] + log_time[i] + shift[i] +
                                        (accelerated ? values.excess[test][i] : 0);
    core_priors[CorePrior::u_sd][i] = u_sd;
    core_priors[CorePrior::v_mean][i] = values.surface.location[i];
    core_priors[CorePrior::v_slope][i] = values.surface.sd[i] * tie;
    core_priors[CorePrior::v_sd][i] =
        values.surface.sd[i] * std::sqrt(std::max(1 - tie * tie, 0.0));
    core_priors[CorePrior::initial][i] =
        values.parameters[models::IngressModel::initial_chloride][i];
    core_priors[CorePrior::convection][i] = convection ? values.parameters[*convection][i] : 0;
    core_priors[CorePrior::absolute_variance][i] = std::pow(values.absolute_error[i], 2);
    core_priors[CorePrior::relative_variance][i] = std::pow(values.relative_error[i], 2);
  }
}

}  // namespace brine::cpt
