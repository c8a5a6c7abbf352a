#include "brine/tools/predict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/importance.hpp"
#include "brine/models/internal/monte_carlo.hpp"
#include "brine/models/internal/stages.hpp"
#include "workflows/calibrated_prior.hpp"
#include "workflows/covariate_checks.hpp"
#include "workflows/forecast.hpp"
#include "workflows/predict_methods.hpp"
#include "workflows/sharing_checks.hpp"

namespace brine {
namespace {

MethodPrediction predict_by_network(const Study& study, const models::Prior& prior,
                                    const Execution& execution, Warnings& warnings) {
  const cpt::Outlook outlook = cpt::outlook_of(
      {cpt::one_spot(prior), execution}, {study.times, study.tolerance}, study.target_reliability);
  append(warnings, outlook.warnings);
  return {PredictMethod::bn, forecast_from(outlook, study), outlook.posterior.last_change()};
}

/// Following every sample along the whole curve would take most of the time, so only a pilot is.
/// The rest are tried at the study's times and on both sides of the pilot's service life.
ProbabilityCurve sampled_curve(const Study& study, const models::ScoreSpace& space,
                               std::size_t samples, const Execution& execution) {
  constexpr double pilot_failures = 4000;
  const double target = study.target_reliability;
  const double rarer_side = models::normal_cdf(-std::abs(target));
  const auto piloted =
      static_cast<std::size_t>(std::min(pilot_failures / rarer_side, 1.0 * samples));
  ProbabilityCurve pilot = settled_curve(curve_times(study.times), target, [&](const auto& times) {
    return models::sample_failure(space, times, piloted, execution);
  });
  if (piloted == samples) return pilot;
  const double life = service_life(pilot, target).value_or(pilot.times.back());
  const std::size_t after =
      std::clamp<std::size_t>(time_number(pilot.times, life), 1, pilot.times.size() - 1);
  const auto times = merged_times(study.times, {pilot.times[after - 1], pilot.times[after]});
  return anchored_curve(pilot, {times, models::sample_failure(space, times, samples, execution)});
}

MethodPrediction predict_by_sampling(const Study& study, const models::Prior& prior,
                                     std::size_t samples, const Execution& execution,
                                     Warnings& warnings) {
  const auto curve = sampled_curve(study, models::ScoreSpace(prior), samples, execution);
  std::vector<models::Estimate> estimates(curve.times.size());
  std::ranges::transform(curve.probability, estimates.begin(),
                         [&](double share) { return models::binomial_estimate(share, samples); });
  const Forecast forecast = sampled_forecast(curve.times, estimates, samples, study, warnings);
  warn_of_few_failures("Monte Carlo's probability", forecast, study, warnings);
  return {PredictMethod::mc, forecast};
}

/// A search cannot know of a way to fail that it never found, but a small sample shows a large one.
void check_against_sample(const MethodPrediction& found, const Study& study,
                          const models::Prior& prior, const Execution& execution,
                          Warnings& warnings) {
  constexpr std::size_t samples = 32768;
  constexpr double widest_ratio = 1.4;
  const auto times = merged_times(study.times, {});
  const auto shares = probabilities_at(
      {times, models::sample_failure(models::ScoreSpace(prior), times, samples, execution)},
      study.times);
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const models::Estimate sampled = models::binomial_estimate(shares[i], samples);
    const double own = found.forecast.probability[i];
    if (!(own * widest_ratio < sampled.low || own > sampled.high * widest_ratio)) continue;
    if (shares[i] * samples < 10 && own * samples < 10) continue;
    warnings.push_back(
        {"design_point_misleads",
         fmt::format("at {} {} gives {:.2g}, but {} samples give {:.2g}: the limit state is "
                     "strongly curved, or fails in another way too; use the method bn or mc",
                     listed_years({study.times[i]}), method_name(found.method), own, samples,
                     shares[i])});
    return;
  }
}

MethodPrediction predict_by(PredictMethod method, const Study& study, const models::Prior& prior,
                            const PredictOptions& options, const Execution& execution,
                            Prediction& result) {
  Warnings& warnings = result.warnings;
  if (method == PredictMethod::bn) return predict_by_network(study, prior, execution, warnings);
  if (method == PredictMethod::mc) {
    return predict_by_sampling(study, prior, options.samples, execution, warnings);
  }
  const models::SmoothSpace space(prior);
  result.variables = space.parameters();
  if (result.variables.empty()) {
    throw NoAnswerError(
        fmt::format("every parameter is fixed, so {} has nothing to vary; use the method bn",
                    method_name(method)));
  }
  if (prior.population() != nullptr) {
    warnings.push_back(
        {"gaussian_calibration",
         "form, sorm and pce need a smooth prior, so they replace the calibration's draws by one "
         "Gaussian population with the same mean and covariance (of the logarithms, for positive "
         "parameters). Its tails are lighter; bn and mc use the draws themselves"});
  }
  if (method == PredictMethod::pce)
    return predict_by_chaos(study, space, options.chaos, execution, warnings);
  MethodPrediction found = predict_by_design_points(method, study, space, warnings);
  check_against_sample(found, study, prior, execution, warnings);
  return found;
}

void add_whole_life(const Study& study, const models::Prior& prior, const PredictOptions& options,
                    const Execution& execution, Prediction& result) {
  const MethodPrediction& first = result.methods.front();
  const auto stages = models::stages_of(prior);
  std::vector<Prediction> others(stages.size());
  auto& all = result.whole_life.stages = std::vector<StageForecast>(stages.size());
  parallel_for(stages.size(), [&](std::size_t i) {
    try {
      const Forecast own =
          stages[i] == study.limit_state
              ? first.forecast
              : predict_by(first.method, study, models::at_stage(prior, stages[i]), options,
                           {execution.seed, execution.max_bytes}, others[i])
                    .forecast;
      all[i] = {stages[i], own, own};
    } catch (const NoAnswerError& error) {
      all[i] = unanswered_stage(stages[i], study, error.what(), others[i].warnings);
    }
  });
  for (std::size_t i = 0; i < stages.size(); ++i)
    append_for_stage(result.warnings, others[i].warnings, stages[i]);
  if (models::has_corrosion_rate(prior))
    result.whole_life.steel_loss = models::steel_losses(
        prior.model(), models::prior_cases(prior, execution.seed), study.times);
}

/// FORM, SORM and chaos are expected to differ, but the network and sampling are not.
void compare_network_with_sample(const Study& study, Prediction& result) {
  const auto network =
      std::ranges::find(result.methods, PredictMethod::bn, &MethodPrediction::method);
  const auto sample =
      std::ranges::find(result.methods, PredictMethod::mc, &MethodPrediction::method);
  if (network == result.methods.end() || sample == result.methods.end()) return;
  std::vector<double> apart;
  for (std::size_t i = 0; i < study.times.size(); ++i) {
    const models::Estimate& estimate = sample->forecast.estimates[i];
    const double own = network->forecast.probability[i];
    const double allowed = 3 * std::min(study.tolerance.absolute, study.tolerance.relative * own) +
                           (estimate.high - estimate.low);
    if (own > estimate.high + allowed || own < estimate.low - allowed)
      apart.push_back(study.times[i]);
  }
  if (apart.empty()) return;
  result.warnings.push_back(
      {"methods_disagree",
       fmt::format(
           "the network and Monte Carlo differ at {} by more than their errors allow; trust "
           "Monte Carlo there, or tighten the tolerance under [predict]",
           listed_years(apart))});
}

void drop_repeated_warnings(Warnings& warnings) {
  Warnings kept;
  for (const Warning& warning : warnings) warn_once(warning, kept);
  warnings = std::move(kept);
}

}  // namespace

Prediction predict(const Study& study, const PredictOptions& options, const Execution& execution) {
  if (options.methods.empty()) throw InputError("a prediction needs at least one method");
  require_times(study);
  check_sample_count(options.samples);
  return predict_from(calibrated_prior(study, execution), study, options, execution);
}

Prediction predict_from(const CalibratedPrior& start, const Study& study,
                        const PredictOptions& options, const Execution& execution) {
  const models::Prior prior = at_limit_state(start.prior, study);
  Prediction result{.calibration = start.calibration, .warnings = start.warnings};
  if (!study.inspections.empty()) {
    result.warnings.push_back(
        {"inspections_ignored",
         fmt::format("predict gives the probability before inspections, so it leaves out the "
                     "study's {}; brine {} uses them",
                     study.inspections.size(), study.system ? "system" : "update")});
  }
  if (study.system && study.system->components > 1) {
    result.warnings.push_back({"system_ignored",
                               "this is the probability for one spot with the parameters under "
                               "[parameters]; brine system gives that of the whole [system]"});
  }
  check_place_of_answer(study, {}, result.warnings);
  if (const auto field = first_field(study.prior); field && !has_positions(study)) {
    result.warnings.push_back(
        {"field_without_positions",
         fmt::format("{} has a correlation_length, but no inspection has positions, so it changes "
                     "nothing; remove it, or add a map",
                     *field)});
  }
  for (const PredictMethod method : options.methods) {
    try {
      result.methods.push_back(predict_by(method, study, prior, options, execution, result));
    } catch (const NoAnswerError& error) {
      if (result.methods.empty()) throw;
      result.warnings.push_back(
          {"method_left_out",
           fmt::format("{} is left out: {}", method_name(method), error.what())});
    }
  }
  add_whole_life(study, start.prior, options, execution, result);
  const double life = result.methods.front().forecast.service_life.value_or(0);
  result.importance =
      models::importance_factors(prior, life > 0 ? life : std::ranges::max(study.times),
                                 models::normal_cdf(-study.target_reliability), execution.seed);
  result.life_trends = life_trends(study, start, {}, execution);
  compare_network_with_sample(study, result);
  drop_repeated_warnings(result.warnings);
  return result;
}

std::string method_name(PredictMethod method) {
  constexpr std::array names{"bn", "mc", "form", "sorm", "pce"};
  return names.at(static_cast<std::size_t>(method));
}

}  // namespace brine
