#include "workflows/forecast.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/stages.hpp"

namespace brine {

void require_times(const Study& study) {
  if (!study.times.empty()) return;
  throw InputError(R"(the study needs times under [predict], such as times = ["50 year"])");
}

void require_limit_state(const models::Prior& prior, const Study& study) {
  models::require_stage(
      prior, study.limit_state,
      "the limit state " + models::stage_name(study.limit_state, study.prior.model()));
}

models::Prior at_limit_state(const models::Prior& prior, const Study& study) {
  require_limit_state(prior, study);
  return models::at_stage(prior, study.limit_state);
}

StageForecast unanswered_stage(models::Stage stage, const Study& study, const std::string& cause,
                               Warnings& warnings) {
  warnings.push_back({"stage_left_out", "no probability is given: " + cause +
                                            "; set limit_state to this stage to see more"});
  const Forecast none{.probability = std::vector(study.times.size(), std::nan("")),
                      .service_life = std::nan("")};
  return {stage, none, none};
}

void append_for_stage(Warnings& warnings, const Warnings& more, models::Stage stage) {
  for (const Warning& warning : more) {
    if (has_message_of(warning, warnings)) continue;
    warnings.push_back(
        {warning.code, fmt::format("for {}, {}", models::stage_name(stage), warning.message)});
  }
}

void check_sample_count(std::size_t samples) {
  constexpr std::size_t least_samples = 1000;
  constexpr std::size_t most_samples = std::size_t{1} << 32U;
  if (samples >= least_samples && samples <= most_samples) return;
  throw InputError(fmt::format("the number of samples is {}; it must lie from {} to {}", samples,
                               least_samples, most_samples));
}

Forecast forecast_from(ProbabilityCurve curve, const Study& study) {
  Forecast forecast{.probability = probabilities_at(curve, study.times),
                    .service_life = service_life(curve, study.target_reliability)};
  if (!forecast.service_life && std::isnan(curve.probability.back())) {
    forecast.service_life = std::nan("");
  }
  forecast.curve = std::move(curve);
  return forecast;
}

Forecast forecast_from(const cpt::Outlook& outlook, const Study& study) {
  return {probabilities_at(outlook.curve, study.times),
          {},
          outlook.curve,
          outlook.service_life,
          outlook.band};
}

std::optional<double> sampled_service_life(const ProbabilityCurve& curve, double effective_samples,
                                           const Study& study, Warnings& warnings) {
  // So many on the rarer side of the target give its probability to 14 %.
  constexpr double least_seen = 50;
  const double target = study.target_reliability;
  const double needed = least_seen / models::normal_cdf(-std::abs(target));
  if (effective_samples >= needed) return service_life(curve, target);
  warnings.push_back(
      {"too_few_samples",
       fmt::format(
           "the target reliability of {:.3g} takes {:.2g} effective samples to see, and there "
           "are {:.0f}, so sampling gives no service life; use the method bn, or raise --samples",
           target, needed, effective_samples)});
  return std::nan("");
}

Forecast sampled_forecast(const std::vector<double>& times,
                          const std::vector<models::Estimate>& estimates, double effective_samples,
                          const Study& study, Warnings& warnings) {
  ProbabilityCurve curve{times};
  for (const models::Estimate& estimate : estimates) {
    curve.probability.push_back(estimate.is_upper_bound ? 0 : estimate.probability);
  }
  Forecast forecast = forecast_from(curve, study);
  for (std::size_t i = 0; i < study.times.size(); ++i) {
    forecast.estimates.push_back(estimates[time_number(times, study.times[i])]);
    forecast.probability[i] = forecast.estimates[i].probability;
  }
  forecast.service_life = sampled_service_life(curve, effective_samples, study, warnings);
  return forecast;
}

void warn_of_few_failures(std::string_view what, const Forecast& forecast, const Study& study,
                          Warnings& warnings) {
  std::vector<double> bounded;
  std::vector<double> rough;
  for (std::size_t i = 0; i < study.times.size(); ++i) {
    const models::Estimate& estimate = forecast.estimates[i];
    if (estimate.is_upper_bound) bounded.push_back(study.times[i]);
    if (estimate.standard_error > 0.25 * estimate.probability) rough.push_back(study.times[i]);
  }
  if (!bounded.empty()) {
    warnings.push_back(
        {"no_failures",
         fmt::format("no sample failed at {}, so {} there is an upper bound at 95 % "
                     "confidence, not an estimate; raise --samples or use the method bn",
                     listed_years(bounded), what)});
  }
  if (!rough.empty()) {
    warnings.push_back(
        {"few_failures", fmt::format("so few samples failed at {} that the standard error of {} is "
                                     "over 25 %; raise --samples or use the method bn",
                                     listed_years(rough), what)});
  }
}

std::string listed_years(const std::vector<double>& times) {
  constexpr std::size_t most_listed = 6;
  const auto [first, last] = std::ranges::minmax(times);
  if (times.size() > most_listed) {
    return fmt::format("{} times from {:.4g} to {:.4g} years", times.size(), first / models::year,
                       last / models::year);
  }
  std::string text;
  for (std::size_t i = 0; i < times.size(); ++i) {
    if (i > 0) text += i + 1 == times.size() ? " and " : ", ";
    text += fmt::format("{:.4g}", times[i] / models::year);
  }
  return text + (text == "1" ? " year" : " years");
}

}  // namespace brine
