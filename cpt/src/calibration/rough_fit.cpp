#include "calibration/rough_fit.hpp"

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/surface_peak.hpp"
#include "brine/models/profile_fit.hpp"

namespace brine::cpt {
namespace {

/// Of the deepest readings. It is low, because the ingress has reached many of them.
constexpr double background_quantile = 0.2;
// As shares of a typical core's highest reading: a start for the initial chloride that is positive
// and leaves the profiles their fall, and a usual error for when no profile can be fitted.
constexpr double least_background = 1e-3;
constexpr double most_background = 0.1;
constexpr double usual_error = 0.1;

double order_statistic(std::vector<double> values, double share, double otherwise) {
  if (values.empty()) return otherwise;
  const auto place = values.begin() + static_cast<std::ptrdiff_t>(share * values.size());
  std::ranges::nth_element(values, place);
  return *place;
}

double rough_sd(const std::vector<double>& values) {
  // The search starts badly from a scatter near 0, or from one that a stray core has inflated.
  constexpr double least = 0.1;
  constexpr double most = 1;
  constexpr double one_sd_below = 0.16;
  constexpr double one_sd_above = 0.84;
  const double range =
      order_statistic(values, one_sd_above, 0) - order_statistic(values, one_sd_below, 0);
  return std::clamp(range / 2, least, most);
}

}  // namespace

RoughFit rough_fit(const CalibrationProblem& problem, const Roles& roles) {
  const auto& profiles = problem.profiles;
  std::vector<double> highest;
  std::vector<double> deepest;
  std::vector<double> depths;
  double log_times = 0;
  double natural_cores = 0;
  for (const models::Profile& profile : profiles) {
    const double top = std::ranges::max(profile.readings, {}, &models::Reading::value).value;
    if (top > 0) highest.push_back(top);
    deepest.push_back(profile.readings.back().value);
    depths.push_back(std::max(profile.readings.back().depth, models::millimetre));
    if (profile.accelerated) continue;
    log_times += std::log(profile.time);
    ++natural_cores;
  }
  RoughFit rough{.chloride = order_statistic(highest, 0.5, 1)};
  rough.natural_time = std::exp(log_times / natural_cores);
  constexpr std::size_t initial = models::IngressModel::initial_chloride;
  rough.initial =
      roles.of[initial] == Role::known
          ? problem.prior.distribution(initial).mean()
          : std::clamp(order_statistic(deepest, background_quantile, 0),
                       least_background * rough.chloride, most_background * rough.chloride);

  std::vector<models::ProfileFit> fits(profiles.size());
  parallel_for(fits.size(),
               [&](std::size_t i) { fits[i] = fit_profile(profiles[i], rough.initial); });
  std::vector<double> vs;
  std::vector<double> residual_sds;
  // The natural cores first, and then each test age.
  std::vector<std::vector<double>> us(1 + roles.test_times.size());
  const auto group = [&](const models::Profile& profile) -> std::size_t {
    return profile.accelerated ? 1 + roles.test_of(profile.time) : 0;
  };
  for (std::size_t i = 0; i < fits.size(); ++i) {
    rough.core_v.push_back(std::log(fits[i].surface_chloride));
    rough.core_u.push_back(std::log(fits[i].diffusion * profiles[i].time));
    if (!fits[i].unidentifiable.empty()) continue;
    vs.push_back(rough.core_v.back());
    us[group(profiles[i])].push_back(rough.core_u.back());
    if (!std::isnan(fits[i].residual_sd)) residual_sds.push_back(fits[i].residual_sd);
  }
  rough.residual_sd = order_statistic(residual_sds, 0.5, usual_error * rough.chloride);
  rough.v = order_statistic(vs, 0.5, std::log(rough.chloride));
  rough.falling = vs.size();
  for (std::size_t i = 0; i < fits.size(); ++i) {
    const auto peak = models::find_surface_peak(profiles[i].readings);
    if (peak && fits[i].peaks_inside) rough.peak_depths.push_back(peak->depth);
  }
  rough.levelling = std::ranges::count(fits, true, &models::ProfileFit::levels_out);
  rough.v_sd = rough_sd(vs);
  rough.u = order_statistic(us[0], 0.5, 2 * std::log(order_statistic(depths, 0.5, 1) / 2));
  rough.u_sd = rough_sd(us[0]);
  for (std::size_t k = 1; k < us.size(); ++k)
    rough.test_u.push_back(order_statistic(us[k], 0.5, rough.u));
  for (std::size_t i = 0; i < fits.size(); ++i) {
    if (fits[i].unidentifiable.empty()) continue;
    rough.core_v[i] = rough.v;
    rough.core_u[i] = profiles[i].accelerated ? rough.test_u[group(profiles[i]) - 1] : rough.u;
  }
  return rough;
}

}  // namespace brine::cpt
