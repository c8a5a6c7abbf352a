#include "brine/tools/system.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/stages.hpp"
#include "workflows/calibrated_prior.hpp"
#include "workflows/forecast.hpp"
#include "workflows/system_layout.hpp"

namespace brine {
namespace {

struct SystemAnswer {
  SystemForecast forecast;
  std::vector<ComponentCount> counts;
  std::optional<double> last_change;
  Warnings warnings;
  std::vector<models::SteelLoss> steel_loss = {};
};

/// `counted` are the times, among the study's, at which components are counted.
SystemAnswer system_by_network(const cpt::Assessment& assessment, const cpt::Question& question,
                               const Study& study, const std::vector<double>& counted) {
  // Half of what a reader can see on a plot of cumulative probability.
  constexpr double largest_quiet_lump = 0.005;
  const cpt::Outlook outlook = cpt::outlook_of(assessment, question, study.target_reliability);
  SystemAnswer answer{{forecast_from(outlook, study)},
                      std::vector<ComponentCount>(counted.size()),
                      outlook.posterior.last_change(),
                      outlook.warnings};
  const auto& priors = assessment.structure().priors;
  if (!counted.empty() && std::ranges::all_of(priors, models::has_corrosion_rate))
    answer.steel_loss =
        models::steel_losses(priors[0].model(), outlook.posterior.cases(), study.times);
  std::vector<double> lumps(counted.size() + 1);
  parallel_for(counted.size(), [&](std::size_t i) {
    cpt::SystemCount count = outlook.posterior.system_count(counted[i]);
    answer.counts[i] = {counted[i], std::move(count.distribution), std::move(count.mean_by_prior)};
    lumps[i] = count.lump;
  });
  if (const double lump = std::ranges::max(lumps); lump > largest_quiet_lump) {
    answer.warnings.push_back(
        {"lumpy_count",
         fmt::format(
             "the distribution of the number of failed components has a lump for each "
             "state of the shared node, so its cumulative probabilities may be off by {:.2g}. "
             "Its mean and the system's probability are not affected; mc gives it smooth",
             lump)});
  }
  return answer;
}

std::size_t default_system_samples(const models::ComponentSystem& system, SystemMethod method,
                                   const Execution& execution) {
  // Some seconds of work, and some minutes.
  constexpr double usual_draws = 1e8;
  constexpr double most_draws = 3e9;
  constexpr double least_samples = 1000;
  const double draws = models::draws_per_sample(system, execution);
  if (draws * least_samples > most_draws) {
    throw InputError(
        fmt::format("one sample of this system takes {:.2g} draws of a component, so sampling it "
                    "would be slow; "
                    "use the method bn, or ask for it with --samples",
                    draws));
  }
  const double share = method == SystemMethod::enhanced_mc ? 0.1 : 1;
  const double samples = share * std::min(usual_draws / draws, 1e6);
  return std::lround(std::max(std::round(samples / least_samples), 1.0) * least_samples);
}

/// Where many samples fail, counting them is better than any fit.
void extrapolate_rare_times(const models::ComponentSystem& system, const Study& study,
                            std::size_t samples, const Execution& execution, SystemAnswer& answer) {
  constexpr double small_error = 0.05;
  SystemForecast& forecast = answer.forecast;
  forecast.tails.resize(study.times.size());
  std::vector<double> far;
  for (std::size_t i = 0; i < study.times.size(); ++i) {
    models::Estimate& estimate = forecast.estimates[i];
    if (estimate.standard_error <= small_error * estimate.probability || estimate.probability > 0.1)
      continue;
    const auto fit = models::extrapolate_failure(system, study.times[i], samples, execution);
    if (!fit || !(fit->estimate.probability > 0)) continue;
    estimate = fit->estimate;
    forecast.probability[i] = estimate.probability;
    forecast.tails[i] = fit->tail;
    if (estimate.probability * samples < 0.1) far.push_back(study.times[i]);
  }
  if (far.empty()) return;
  answer.warnings.push_back(
      {"far_extrapolation",
       fmt::format(
           "at {} the tail is extrapolated far beyond the last sample that failed, and its "
           "band does not cover an error in the fitted form; raise --samples or use the method bn",
           listed_years(far))});
}

SystemAnswer system_by_sampling(const models::ComponentSystem& system, const Study& study,
                                const std::vector<double>& counted, const SystemReliability& plan,
                                const Execution& execution) {
  const std::size_t samples = plan.samples.value();
  models::SampledSystem sampled;
  const auto solve = [&](std::vector<double> times) {
    std::vector<std::size_t> numbers(counted.size());
    for (std::size_t i = 0; i < counted.size(); ++i) numbers[i] = time_number(times, counted[i]);
    sampled = models::sample_system(system, times, numbers, samples, execution);
    std::ranges::transform(sampled.failure, times.begin(), [](const models::Estimate& estimate) {
      return estimate.is_upper_bound ? 0 : estimate.probability;
    });
    return times;
  };
  const auto curve = settled_curve(curve_times(study.times), study.target_reliability, solve);
  SystemAnswer answer;
  answer.forecast = {sampled_forecast(curve.times, sampled.failure, sampled.effective_samples,
                                      study, answer.warnings),
                     sampled.effective_samples};
  for (std::size_t i = 0; i < counted.size(); ++i) {
    answer.counts.push_back(
        {counted[i], sampled.counts[i].distribution, sampled.counts[i].mean_by_prior});
  }
  if (plan.method == SystemMethod::enhanced_mc)
    extrapolate_rare_times(system, study, samples, execution, answer);
  warn_of_few_failures("the system's probability", answer.forecast, study, answer.warnings);
  return answer;
}

/// With the inspections, and without them. The first has the warnings of both.
std::array<SystemAnswer, 2> answers_at(models::Stage stage, SystemLayout layout, const Study& study,
                                       const std::vector<double>& counted,
                                       const SystemReliability& plan, const Execution& execution) {
  models::ComponentSystem& system = layout.system;
  for (models::Prior& prior : system.priors) prior = models::at_stage(prior, stage);
  layout.structure.priors = system.priors;
  const cpt::Assessment assessment(std::move(layout.structure), execution);
  std::array<SystemAnswer, 2> answers;
  const auto answer = [&](std::size_t i) {
    const auto own_counted = i == 0 ? counted : std::vector<double>();
    if (plan.samples) {
      answers[i] = system_by_sampling(i == 0 ? system : without_inspections(system), study,
                                      own_counted, plan, execution);
      return;
    }
    cpt::Question question{study.times, study.tolerance,
                           cpt::system_failure(assessment.structure(), system.fails_when)};
    question.without.resize(i == 0 ? 0 : system.inspections.size());
    std::iota(question.without.begin(), question.without.end(), 0);
    if (i > 0) question.tolerance = cpt::tolerance_before(assessment, question.tolerance);
    answers[i] = system_by_network(assessment, question, study, own_counted);
  };
  // Sampling fills the threads by itself, and reports its progress.
  const std::size_t wanted = system.inspections.empty() ? 1 : 2;
  parallel_chunks(wanted, plan.samples ? wanted : 1, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) answer(i);
  });
  append(answers[0].warnings, answers[1].warnings, "before the inspections, ");
  if (wanted == 1) answers[1].forecast = answers[0].forecast;
  return answers;
}

}  // namespace

CalibratedPrior system_prior(const Study& study, const Execution& execution) {
  if (study.system.value().groups.empty()) return calibrated_prior(study, execution);
  // The groups may give what the study lacks, so only their own priors are validated.
  if (!study.calibrate) return {study.prior};
  const Calibration calibration = calibrate(study, execution);
  return {calibration.prior, calibration, calibration.warnings};
}

SystemReliability assess_system(const Study& study, const SystemOptions& options,
                                const Execution& execution) {
  constexpr std::size_t most_counted = 20;
  check_system(study);
  require_times(study);
  if (options.samples) check_sample_count(*options.samples);
  CalibratedPrior start = system_prior(study, execution);
  SystemReliability result{.method = options.method,
                           .calibration = std::move(start.calibration),
                           .warnings = start.warnings};
  SystemLayout layout = lay_out_system(study, start.prior, result.warnings);
  models::ComponentSystem& system = layout.system;
  if (options.method != SystemMethod::bn) {
    models::discount_calibrated(system, execution);
    result.samples = options.samples ? *options.samples
                                     : default_system_samples(system, options.method, execution);
  }
  for (const models::Prior& prior : system.priors) require_limit_state(prior, study);
  std::vector<double> counted = merged_times(study.times, {});
  if (counted.size() > most_counted) counted = {counted.back()};
  const auto [after, before] =
      answers_at(study.limit_state, layout, study, counted, result, execution);
  result.prior = before.forecast;
  result.posterior = after.forecast;
  result.counts = after.counts;
  result.last_change = after.last_change;
  result.whole_life.steel_loss = after.steel_loss;
  append(result.warnings, after.warnings);
  for (const models::Stage stage : common_stages(system.priors)) {
    StageForecast& own =
        result.whole_life.stages.emplace_back(StageForecast{stage, result.prior, result.posterior});
    if (stage == study.limit_state) continue;
    Warnings warnings;
    try {
      const auto other = answers_at(stage, layout, study, {}, result, execution);
      own = {stage, other[1].forecast, other[0].forecast};
      warnings = other[0].warnings;
    } catch (const NoAnswerError& error) {
      own = unanswered_stage(stage, study, error.what(), warnings);
    }
    append_for_stage(result.warnings, warnings, stage);
  }
  return result;
}

std::string method_name(SystemMethod method) {
  constexpr std::array names{"bn", "mc", "enhanced-mc"};
  return names.at(static_cast<std::size_t>(method));
}

}  // namespace brine
