#include "workflows/plan_campaign.hpp"

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/campaign_trials.hpp"
#include "brine/models/internal/content_prior.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/random.hpp"
#include "workflows/forecast.hpp"
#include "workflows/given_error.hpp"

namespace brine {
namespace {

/// Without what the campaign is to find: a prior centred on the truth would flatter every schedule.
models::Prior blind_prior(const models::Prior& truth, const CalibrateSettings& settings) {
  models::Prior prior(truth.model());
  const auto& parameters = truth.model().parameters();
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (!truth.is_given(i)) continue;
    const std::string& name = parameters[i].name;
    const bool listed = is_listed(settings.vary, name) || is_listed(settings.common, name);
    const bool main = name == "surface_chloride" || name == "diffusion" || name == "age_factor";
    const bool by_default = main || (name == "initial_chloride" && !settings.common);
    const bool has_wide_prior =
        main || name == "initial_chloride" || name == "convection_depth" || name == "build_up_time";
    if (!(listed && has_wide_prior) && !(by_default && !truth.distribution(i).is_fixed())) {
      prior.set(name, truth.distribution(i));
    } else if (name == "age_factor") {
      // Given outright, this lets a schedule of one age be calibrated too.
      prior.set(name, models::Distribution::uniform(0, 1));
    }
  }
  return prior;
}

/// The service life under each of `count` draws of the prior's population.
std::vector<double> lives_of_draws(const models::Prior& prior, double target, std::size_t count) {
  // Each time is 0.6 of the next, so that 20 of them reach back to three weeks.
  constexpr double step = 0.6;
  std::vector<double> times(20);
  for (std::size_t k = 0; k < times.size(); ++k)
    times[k] = longest_planned_life * std::pow(step, times.size() - 1 - k);
  std::vector<double> lives;
  for (const auto& curve : models::curves_of_draws(prior, times, target, count))
    lives.push_back(service_life({times, curve}, target).value_or(longest_planned_life));
  return lives;
}

Finding service_life_finding(const models::Prior& truth, const models::Prior& calibrated,
                             double target) {
  // Of 100 values, the 5th and 6th stand either side of the 5 % quantile.
  std::vector<double> lives = lives_of_draws(calibrated, target, 100);
  std::ranges::sort(lives);
  const auto percentile = [&](std::size_t percent) {
    return (lives[percent - 1] + lives[percent]) / 2;
  };
  return {service_life_name,
          "",
          lives_of_draws(truth, target, 1)[0],
          {percentile(50), percentile(5), percentile(95)}};
}

models::Campaign measurement_of(const Study& study, const LaboratoryPlan& laboratory,
                                const CalibratedPrior& current) {
  if (laboratory.error || laboratory.relative_error > 0) {
    return {.error = laboratory.error.value_or(models::Distribution()),
            .relative_error = laboratory.relative_error};
  }
  if (const auto error = study.calibrate ? given_error(*study.calibrate) : std::nullopt) {
    return {.error = *error, .relative_error = study.calibrate->relative_error};
  }
  if (current.calibration && current.calibration->error) {
    const cpt::EstimatedError& estimated = current.calibration->error.value();
    return {.error = models::Distribution::normal({0, estimated.absolute.value}),
            .relative_error = estimated.relative.value};
  }
  throw InputError(
      "to simulate readings, [plan.laboratory] needs their error, their relative_error or both");
}

}  // namespace

CampaignTrial::CampaignTrial(const Study& study, const LaboratoryPlan& laboratory,
                             const CalibratedPrior& current)
    : beliefs_(current.prior),
      analyst_{
          .prior = study.calibrate ? study.prior : blind_prior(study.prior, laboratory.calibrate),
          .chloride = study.chloride,
          .calibrate = study.calibrate.value_or(laboratory.calibrate),
          .target_reliability = study.target_reliability,
          .limit_state = study.limit_state},
      measurement_(measurement_of(study, laboratory, current)) {
  models::content_prior(beliefs_).validate();
  for (const char* name : {"cover", "critical_chloride"}) {
    has_service_life_ =
        has_service_life_ && beliefs_.is_given(beliefs_.model().parameter_index(name));
  }
  if (study.calibrate) analyst_.profiles = study.profiles;
  // No band is wanted, and one is the fewest that can be asked for.
  if (analyst_.calibrate) analyst_.calibrate->band_depths = analyst_.calibrate->band_times = {1};
}

std::vector<Finding> CampaignTrial::run(const PlannedSchedule& schedule, std::uint64_t key,
                                        const Execution& execution) const {
  const models::Prior truth = models::draw_truth(beliefs_, models::mix_keys(key, 0));
  models::Campaign campaign = measurement_;
  campaign.batches = schedule.batches;
  campaign.depths = schedule.depths;
  campaign.thickness = schedule.thickness;
  Study study = analyst_;
  for (models::Profile& profile :
       models::simulate_campaign(truth, campaign, models::mix_keys(key, 1))) {
    study.profiles.push_back(std::move(profile));
  }
  const Calibration calibration = calibrate(study, {models::mix_keys(key, 2), execution.max_bytes});

  std::vector<Finding> findings;
  if (has_service_life_)
    findings.push_back(service_life_finding(at_limit_state(truth, study),
                                            at_limit_state(calibration.prior, study),
                                            study.target_reliability));
  for (const cpt::ParameterEstimate& parameter : calibration.parameters) {
    const models::MeanSd moments = models::true_moments(truth, parameter.name);
    findings.push_back({parameter.name, "mean", moments.mean, parameter.mean});
    if (parameter.varies) findings.push_back({parameter.name, "sd", moments.sd, parameter.sd});
  }
  return findings;
}

}  // namespace brine
