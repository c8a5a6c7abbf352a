#include "workflows/core_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "brine/cpt/internal/calibration.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/covariate_design.hpp"
#include "brine/models/internal/population.hpp"
#include "brine/models/internal/specimen_checks.hpp"
#include "brine/models/internal/statistics.hpp"
#include "workflows/given_error.hpp"

namespace brine {
namespace {

void check_covariates(const Study& study, const CalibrateSettings& settings, Procedure procedure) {
  for (const models::Covariate& covariate : settings.covariates) {
    if (procedure == Procedure::published) {
      throw InputError(
          "the published procedure pools all cores, so it takes no zones or covariates; use "
          "procedure = \"joint\"");
    }
    if (covariate.values.size() == study.profiles.size()) continue;
    throw InputError(fmt::format(R"(the covariate "{}" has {} values for {} cores)", covariate.name,
                                 covariate.values.size(), study.profiles.size()));
  }
}

/// Ages and accelerated tests split cores too, but the model knows of those.
void warn_of_unlike_groups(const Study& study, const CalibrateSettings& settings,
                           cpt::PopulationFit& fit) {
  const auto is_other_test = [&](const models::Profile& profile) { return profile.accelerated; };
  const auto is_stale = [&](const auto& labels) {
    return labels.values.size() != fit.cores.size() + fit.places.size();
  };
  if (!settings.covariates.empty() || std::ranges::any_of(study.profiles, is_other_test) ||
      std::ranges::any_of(settings.labels, is_stale)) {
    return;
  }
  const bool one_age = std::ranges::all_of(
      study.profiles, [&](const auto& profile) { return profile.time == study.profiles[0].time; });
  std::vector<double> surface;
  std::vector<double> integrals;
  for (const cpt::CoreEstimate& core : fit.cores) {
    surface.push_back(core.surface_chloride);
    integrals.push_back(one_age ? core.integral : core.surface_chloride);
  }
  for (const cpt::PlaceEstimate& place : fit.places) {
    for (auto* values : {&surface, &integrals}) values->push_back(place.carbonation_rate.value);
  }
  const auto* labels = models::find_splitting_labels(surface, integrals, settings.labels);
  if (labels == nullptr) return;
  fit.warnings.push_back(
      {"unlike_groups",
       fmt::format(R"(the column "{0}" splits the cores into clearly different groups, so one )"
                   R"(answer for all is too hopeful for the worst; set zones = "{0}" under )"
                   "[structure]",
                   labels->column)});
}

std::size_t number_among_all(const Study& study, std::size_t profile) {
  return study.zone_context ? study.zone_context->profiles.at(profile) : profile;
}

std::span<const models::Covariate> covariates_of(const Study& study) {
  if (!study.calibrate) return {};
  return study.calibrate->covariates;
}

}  // namespace

void require_one_zone(const Study& study) {
  if (study.zones.empty()) return;
  throw InputError("the study has zones, each with its own answer; split it with zone_studies()");
}

std::shared_ptr<const CoreFit> fit_cores(const Study& study, const Execution& execution) {
  if (study.zone_context && study.zone_context->cores) return study.zone_context->cores;
  const CalibrateSettings settings = study.calibrate.value_or(CalibrateSettings());
  const bool accelerated = std::ranges::any_of(study.profiles, &models::Profile::accelerated);
  const Procedure procedure =
      settings.procedure.value_or(accelerated ? Procedure::iterative : Procedure::joint);
  check_covariates(study, settings, procedure);
  if (models::is_carbonation(study.prior.model()) && procedure != Procedure::joint)
    throw InputError("depths of carbonation have only the joint procedure");
  const cpt::CalibrationProblem problem{
      study.prior,        study.profiles,        study.chloride,          settings.vary,
      settings.common,    given_error(settings), settings.max_iterations, settings.relative_error,
      settings.covariates};
  auto [fit, posterior] = [&]() -> cpt::CalibrationResult {
    if (models::is_carbonation(study.prior.model()))
      return cpt::calibrate_depths(problem, execution);
    if (procedure == Procedure::joint) return cpt::calibrate_joint(problem, execution);
    if (procedure == Procedure::iterative) return cpt::calibrate_iterative(problem, execution);
    return {cpt::calibrate_published(problem, settings.published, execution)};
  }();
  warn_of_unlike_groups(study, settings, fit);
  return std::make_shared<const CoreFit>(CoreFit{std::move(fit), procedure, std::move(posterior)});
}

std::vector<double> own_values(const Study& study, const models::Covariate& covariate) {
  std::vector<double> values(study.profiles.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = covariate.values.at(number_among_all(study, i));
  return values;
}

models::CovariateValues covariates_at(const Study& study) {
  models::CovariateValues at = study.at;
  for (const models::Covariate& covariate : covariates_of(study)) {
    if (!covariate.levels.empty() || study.profiles.empty()) continue;
    at.try_emplace(covariate.name, models::mean_of(own_values(study, covariate)));
  }
  return at;
}

models::UncertainPopulation population_of(const CoreFit& cores, const Study& study,
                                          const PopulationPlace& place) {
  models::UncertainPopulation whole{cores.fit.population, cores.posterior};
  if (whole.posterior && !place.unseen.empty()) {
    std::vector<std::size_t> unseen;
    for (const std::size_t profile : place.unseen)
      unseen.push_back(number_among_all(study, profile));
    whole.posterior = whole.posterior->without(unseen);
  } else if (whole.posterior && whole.posterior->is_costly()) {
    whole.posterior = nullptr;
  }
  const auto own =
      study.zone_context ? study.zone_context->own_parameters : std::vector<std::string>();
  const models::CovariateDesign design(covariates_of(study));
  if (design.terms() == 0 && own.empty()) return whole;
  models::CovariateValues at = place.at;
  std::vector<std::vector<double>> directions;
  for (std::size_t i = 0; place.along_map && i < design.covariates().size(); ++i) {
    const models::Covariate& covariate = design.covariates()[i];
    if (!covariate.map_axis) continue;
    directions.resize(2, std::vector<double>(design.terms()));
    auto& direction = directions[*covariate.map_axis] = design.unit_step(i);
    for (double& term : direction) term /= covariate.metres;
    at[covariate.name] = 0;
  }
  return whole.changed([terms = design.terms_at(at), directions, own](const auto& population) {
    return models::population_without(models::population_at(population, terms, directions), own);
  });
}

models::Prior with_population(models::Prior prior, const models::UncertainPopulation& population) {
  if (!population.population.members.empty())
    prior.set(population.population, population.posterior);
  return prior;
}

}  // namespace brine
