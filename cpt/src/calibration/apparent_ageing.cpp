#include "calibration/apparent_ageing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/profile_fit.hpp"

namespace brine::cpt {

ApparentAgeing::ApparentAgeing(const CalibrationProblem& problem, const Roles& roles)
    : problem_(problem), roles_(roles), integrals_(problem.profiles.size()) {
  const double initial = problem.prior.distribution(models::IngressModel::initial_chloride).mean();
  parallel_for(integrals_.size(), [&](std::size_t i) {
    integrals_[i] = fit_profile(problem.profiles[i], initial).diffusion * problem.profiles[i].time;
  });
}

IntervalEstimate ApparentAgeing::age_factor(const std::vector<double>& equivalent_times) const {
  std::vector<models::AgedCoefficient> cores;
  std::map<double, std::vector<double>> by_age;
  for (std::size_t i = 0; i < integrals_.size(); ++i) {
    const models::Profile& profile = problem_.profiles[i];
    if (std::isnan(integrals_[i]) || (profile.accelerated && equivalent_times.empty())) continue;
    const double time =
        profile.accelerated ? equivalent_times[roles_.test_of(profile.time)] : profile.time;
    cores.push_back({time, integrals_[i] / time});
    by_age[time].push_back(cores.back().diffusion);
  }
  const std::size_t p = roles_.model->parameter_index("age_factor");
  if (by_age.size() < 2 && problem_.prior.is_given(p)) {
    const models::Distribution& given = problem_.prior.distribution(p);
    return {given.mean(), given.quantile(0.05), given.quantile(0.95)};
  }
  std::vector<models::AgedCoefficient> means;
  means.reserve(by_age.size());
  for (const auto& [time, values] : by_age) {
    means.push_back({time, std::accumulate(values.begin(), values.end(), 0.0) / values.size()});
  }
  const auto law = fit_power_law(means);
  const auto of_cores = fit_power_law(cores);
  if (!law || !of_cores || law->age_factor < 0 ||
      law->age_factor > roles_.model->parameters()[p].max) {
    throw NoAnswerError(fmt::format(
        "the power law through the apparent coefficients gives {}, which the model cannot take; "
        "use procedure = \"iterative\"",
        law ? fmt::format("an age factor of {:.3g}", law->age_factor) : "no age factor"));
  }
  const double reach = models::normal_quantile(0.95) * of_cores->age_factor_se;
  return {law->age_factor, law->age_factor - reach, law->age_factor + reach};
}

}  // namespace brine::cpt
