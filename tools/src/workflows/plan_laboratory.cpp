#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/campaign_trials.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/ranking.hpp"
#include "workflows/plan_appraisal.hpp"
#include "workflows/plan_campaign.hpp"

namespace brine {
namespace {

struct TrialOutcome {
  std::vector<Finding> findings;
  /// Why there are none: the calibration gave no answer, or refused the schedule.
  std::string failure;
  bool refused = false;
};

TrialOutcome run_trial(const CampaignTrial& trial, const PlannedSchedule& schedule,
                       std::uint64_t key, const std::string& criterion,
                       const Execution& execution) {
  try {
    auto findings = trial.run(schedule, key, execution);
    if (std::ranges::count(findings, criterion, &Finding::name) > 0) return {std::move(findings)};
    return {{}, fmt::format("the criterion is {}, which is not calibrated", criterion), true};
  } catch (const NoAnswerError& error) {
    return {{}, error.what()};
  } catch (const InputError& error) {
    return {{}, error.what(), true};
  }
}

/// [campaign][schedule], flat. A fixed number of workers bounds the memory, which a task for each
/// campaign would not: a thread that waits inside one calibration could start another.
std::vector<TrialOutcome> run_trials(const CampaignTrial& trial, const LaboratoryPlan& laboratory,
                                     const std::string& criterion, const Execution& execution) {
  constexpr std::size_t bytes_a_worker = std::size_t{128} << 20U;
  const std::size_t schedules = laboratory.schedules.size();
  // A dozen findings, with their names.
  constexpr double bytes_an_outcome = 2000;
  const double bytes = bytes_an_outcome * laboratory.campaigns * schedules;
  if (bytes > execution.max_bytes) {
    throw InputError(
        fmt::format("the results of the campaigns need {}, and the limit is {}; lower campaigns "
                    "under [plan.laboratory], or raise --max-memory",
                    describe_bytes(bytes), describe_bytes(execution.max_bytes)));
  }
  std::vector<TrialOutcome> outcomes(laboratory.campaigns * schedules);
  std::atomic<std::size_t> next = 0;
  std::size_t done = 0;
  std::mutex mutex;
  parallel_for(std::clamp<std::size_t>(execution.max_bytes / bytes_a_worker, 1, thread_count()),
               [&](std::size_t) {
                 for (std::size_t i = next++; i < outcomes.size(); i = next++) {
                   outcomes[i] = run_trial(trial, laboratory.schedules[i % schedules],
                                           models::mix_keys(execution.seed, i / schedules),
                                           criterion, execution);
                   if (outcomes[i].refused) next = outcomes.size();
                   const std::lock_guard lock(mutex);
                   if (execution.progress)
                     execution.progress("Simulating campaigns", 1.0 * ++done / outcomes.size());
                 }
               });
  const auto refused = std::ranges::find_if(outcomes, &TrialOutcome::refused);
  if (refused == outcomes.end()) return outcomes;
  throw InputError(fmt::format("the schedule \"{}\" cannot be appraised: {}",
                               laboratory.schedules[(refused - outcomes.begin()) % schedules].name,
                               refused->failure));
}

Accuracy accuracy_of(const std::vector<Finding>& findings) {
  std::vector<models::TrialEstimate> trials;
  trials.reserve(findings.size());
  for (const auto& [name, statistic, truth, estimate] : findings)
    trials.push_back({truth, estimate.value, estimate.low, estimate.high});
  const auto [truth, bias, error, width, coverage] = models::estimator_accuracy(trials);
  return {findings[0].name,
          findings[0].statistic,
          truth.mean,
          {bias.mean, bias.sd},
          {error.mean, error.sd},
          {width.mean, width.sd},
          {coverage.mean, coverage.sd}};
}

ScheduleValue score_schedule(const LaboratoryPlan& laboratory, std::size_t index,
                             const std::vector<TrialOutcome>& outcomes,
                             const std::string& criterion, Warnings& warnings) {
  ScheduleValue result{.schedule = laboratory.schedules[index], .error = {HUGE_VAL}};
  std::vector<std::vector<Finding>> by_quantity;
  std::string failure;
  std::size_t capped = 0;
  for (std::size_t i = index; i < outcomes.size(); i += laboratory.schedules.size()) {
    const std::vector<Finding>& findings = outcomes[i].findings;
    if (findings.empty() && result.failed++ == 0)
      failure = outcomes[i].failure.substr(0, outcomes[i].failure.find('\n'));
    by_quantity.resize(std::max(by_quantity.size(), findings.size()));
    for (std::size_t k = 0; k < findings.size(); ++k) {
      by_quantity[k].push_back(findings[k]);
      const double longest = std::max(findings[k].truth, findings[k].estimate.high);
      if (findings[k].name == service_life_name && longest >= longest_planned_life) ++capped;
    }
  }
  const bool reliable = 10 * result.failed <= laboratory.campaigns;
  if (laboratory.campaigns - result.failed >= 2)
    std::ranges::transform(by_quantity, std::back_inserter(result.accuracy), accuracy_of);
  const auto judged = std::ranges::find(result.accuracy, criterion, &Accuracy::name);
  if (reliable && judged != result.accuracy.end()) {
    if (!(judged->truth > 0))
      throw InputError(fmt::format(
          "the true {} is 0, so it has no relative error; choose another criterion", criterion));
    result.error = {judged->error.value / judged->truth,
                    judged->error.standard_error / judged->truth};
  }
  if (result.failed > 0) {
    warnings.push_back(
        {"campaigns_failed",
         fmt::format("{} of {} campaigns of \"{}\" gave no answer and are left "
                     "out of its figures{}; the first: {}. Give it more cores, ages or depths",
                     result.failed, laboratory.campaigns, result.schedule.name,
                     reliable ? "" : ", and it is ranked last", failure)});
  }
  if (capped > 0) {
    warnings.push_back(
        {"service_life_capped",
         fmt::format("in {} campaigns of \"{}\" the service life or its interval reached {:g} "
                     "years, and counts as that; its error and width are at least those shown, so "
                     "compare the schedules by another quantity",
                     capped, result.schedule.name, longest_planned_life / models::year)});
  }
  return result;
}

models::Contender contender_of(const ScheduleValue& option) {
  return {option.schedule.name, option.schedule.cost, -option.error.value, -option.error.value,
          option.error.standard_error};
}

/// Within a tie, and among those that meet the target, the cheaper is the better.
void rank_schedules(std::vector<ScheduleValue>& options, std::optional<double> target) {
  std::ranges::stable_sort(options, {},
                           [](const ScheduleValue& option) { return option.error.value; });
  models::set_standings(options, contender_of);
  const auto meets = [&](const ScheduleValue& option) {
    return target && option.error.value <= *target;
  };
  std::ranges::stable_sort(options, {}, [&](const ScheduleValue& option) {
    return std::pair(meets(option) ? 0 : option.standing.rank, option.schedule.cost);
  });
  std::size_t place = 1;
  for (ScheduleValue& option : options) {
    option.standing.rank = meets(option) ? place++ : std::max(place, option.standing.rank);
  }
}

}  // namespace

LaboratoryAppraisal appraise_schedules(const Study& study, const LaboratoryPlan& laboratory,
                                       const CalibratedPrior& current, const Execution& execution,
                                       Warnings& warnings) {
  const CampaignTrial trial(study, laboratory, current);
  LaboratoryAppraisal appraisal{
      laboratory.criterion.value_or(trial.has_service_life() ? service_life_name : "diffusion"),
      study.calibrate.has_value()};
  if (appraisal.criterion == service_life_name && !trial.has_service_life()) {
    throw InputError(
        "the criterion is service_life, which needs cover and critical_chloride under "
        "[parameters]");
  }
  if (!study.inspections.empty()) {
    warnings.push_back({"inspections_not_used",
                        "schedules are compared on cores alone; the study's inspections do not "
                        "enter their truth"});
  }
  const auto outcomes = run_trials(trial, laboratory, appraisal.criterion, execution);
  for (std::size_t i = 0; i < laboratory.schedules.size(); ++i) {
    appraisal.options.push_back(
        score_schedule(laboratory, i, outcomes, appraisal.criterion, warnings));
  }
  rank_schedules(appraisal.options, laboratory.target_error);
  if (std::isinf(appraisal.options[0].error.value)) {
    const auto failed = std::ranges::find(warnings, "campaigns_failed", &Warning::code);
    throw NoAnswerError("no schedule can be calibrated reliably: " + failed->message);
  }
  if (laboratory.campaigns < 30) {
    warnings.push_back(
        {"few_campaigns",
         fmt::format("{} campaigns give only rough errors; simulate 100 or more before you decide",
                     laboratory.campaigns)});
  }
  return appraisal;
}

}  // namespace brine
