#include "workflows/situation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/population.hpp"
#include "workflows/covariate_checks.hpp"
#include "workflows/sharing_checks.hpp"
#include "workflows/unsuited_readings.hpp"

namespace brine {
namespace {

/// A zone with no map is one spot, where a field is just its distribution. A sample shows the
/// scatter within the member, of which no part is common to all places.
models::Prior placed_prior(const Study& study, const Situation& situation) {
  models::Prior prior = study.prior;
  const auto field = first_field(prior);
  if (field && !has_positions(study)) {
    throw InputError(fmt::format(
        "{} has a correlation_length, but no inspection has positions for it to act between; give "
        "the readings x and y, or remove it",
        *field));
  }
  const auto& parameters = prior.model().parameters();
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    auto own = is_map(situation.evidence.inspections) ? prior.field(i) : std::nullopt;
    double correlation = prior.correlation(i);
    if (parameters[i].name == "cover" && situation.covers.estimate) {
      if (own && correlation < 1) own->nugget = std::min(own->nugget / (1 - correlation), 1.0);
      correlation = 0;
    }
    prior.set_dependence(parameters[i].name, correlation, own);
  }
  return prior;
}

/// A sample speaks of the member, but any other reading with no position ties the answer to a spot.
void warn_of_one_place(const Study& study, Situation& situation) {
  if (situation.evidence.cover_samples.empty() || !situation.layout.elements.empty()) return;
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const models::Inspection& inspection = situation.evidence.inspections[i];
    if (inspection.readings.empty() || models::exact_range(inspection.method) != nullptr) continue;
    situation.warnings.push_back(
        {"answer_for_one_place",
         fmt::format("the answer is for the place of {}, and the sample of covers is only its "
                     "starting point. For the whole member, {}",
                     inspection.name,
                     models::kind_of(inspection.method).cored ? "move the cores to [calibrate]"
                     : models::target_of(inspection.method) == models::Target::parameters
                         ? "move the depths to [calibrate]"
                         : "set sample = true in that inspection too")});
    return;
  }
}

bool has_map_trend(const Study& study, const MapLayout& layout) {
  return study.calibrate && !layout.x.empty() &&
         std::ranges::any_of(study.calibrate->covariates,
                             [](const auto& covariate) { return covariate.map_axis.has_value(); });
}

/// Each draw is moved to another element, so that together they span the trend over the map.
models::UncertainPopulation over_the_map(const models::Population& with_slopes,
                                         const MapLayout& layout) {
  models::Population spread{with_slopes.members};
  const std::size_t draws = with_slopes.draws.size();
  for (std::size_t i = 0; i < draws; ++i) {
    // By the golden ratio, which spreads them evenly whatever the order of the draws.
    const auto element = static_cast<std::size_t>(
        std::fmod(static_cast<double>(i) * std::numbers::phi, 1) * layout.x.size());
    const std::array place{layout.x[element], layout.y[element]};
    spread.draws.push_back(
        models::population_at({with_slopes.members, {with_slopes.draws[i]}}, place).draws[0]);
  }
  return {std::move(spread)};
}

/// Those of laboratories are parameters of the model, and those of samples of covers in the prior.
std::vector<models::SharedErrors> shared_errors(const Study& study,
                                                const ResolvedInspections& evidence) {
  std::vector<models::SharedErrors> errors(evidence.inspections.size());
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const models::Inspection& inspection = evidence.inspections[i];
    const auto survey = std::ranges::find(evidence.potentials, i, &PotentialSurvey::inspection);
    const bool of_potentials = survey != evidence.potentials.end();
    if (models::kind_of(inspection.method).cored || inspection.readings.empty() ||
        (of_potentials && !survey->used())) {
      continue;
    }
    if (of_potentials) errors[i].fitted = survey->populations;
    const auto& offset = errors[i].offset = study.inspections[i].offset;
    const auto previous = previous_of_kind(study, i);
    if (offset && offset->persistence > 0 && previous && errors[*previous].offset)
      errors[i].follows = previous;
  }
  return errors;
}

bool borrows_readings(const cpt::Element& element) {
  return std::ranges::any_of(element.readings, &cpt::ReadingIndex::borrowed);
}

bool has_uncertain_populations(const models::SharedErrors& errors) {
  // A smaller error of the active share moves no probability by its tolerance.
  constexpr double least_share_error = 0.005;
  return errors.fitted && errors.fitted->share_error > least_share_error;
}

void keep_readings_at_their_points(Situation& situation) {
  if (std::ranges::none_of(situation.layout.elements, borrows_readings)) return;
  for (cpt::Element& element : situation.layout.elements)
    std::erase_if(element.readings, [](const cpt::ReadingIndex& index) { return index.borrowed; });
  situation.warnings.push_back(
      {"coarse_readings_are_points",
       "with fields or offsets, a reading on a coarser grid counts only at its own element. It "
       "reaches the rest of its cell through the parameters that have a correlation_length"});
}

void link_elements(const Study& study, Situation& situation) {
  auto errors = shared_errors(study, situation.evidence);
  const MapLayout& layout = situation.layout;
  const bool needed =
      first_field(situation.prior) || has_map_trend(study, layout) ||
      std::ranges::any_of(errors, [](const auto& own) { return own.offset.has_value(); });
  situation.links_only_populations = !needed &&
                                     std::ranges::any_of(errors, has_uncertain_populations) &&
                                     std::ranges::none_of(layout.elements, borrows_readings);
  if (!needed && !situation.links_only_populations) return;
  keep_readings_at_their_points(situation);
  situation.linkage = {layout.x, layout.y, std::move(errors)};
}

}  // namespace

cpt::Structure Situation::take_structure() {
  if (layout.elements.empty())
    return cpt::one_spot(prior, std::move(evidence.inspections), evidence.calibrated);
  return {.priors = {prior},
          .inspections = std::move(evidence.inspections),
          .elements = std::move(layout.elements),
          .mapped = layout.counted(),
          .calibrated = evidence.calibrated};
}

Situation situation_of(const Study& study, ResolvedInspections evidence,
                       const CalibratedPrior& start, const Execution& execution,
                       std::size_t planned_cores) {
  Situation situation{start.prior, start.prior, std::move(evidence)};
  auto& inspections = situation.evidence.inspections;
  situation.warnings = situation.evidence.warnings;
  situation.covers = sampled_covers(study, situation.evidence.cover_samples);
  for (const std::size_t i : situation.evidence.cover_samples) inspections[i].readings.clear();
  const models::Prior stated = placed_prior(study, situation);
  situation.layout =
      lay_out_map(inspections, with_population(start.prior, situation.covers.population), execution,
                  {situation.evidence.state_samples, situation.evidence.shares,
                   study.fill_gaps && first_field(stated).has_value(),
                   study.zone_context ? study.zone_context->places.get() : nullptr});
  append(situation.warnings, situation.layout.warnings);
  warn_of_clusters(study, inspections, situation.warnings);
  warn_of_one_place(study, situation);
  warn_of_early_damage(inspections, start.prior, execution.seed, situation.warnings);
  check_place_of_answer(study, situation.layout, situation.warnings);
  if (start.calibration) place_calibration_cores(study, *start.calibration, situation);

  PopulationPlace place{covariates_at(study), has_map_trend(study, situation.layout)};
  const auto calibrated = [&] {
    return start.cores ? population_of(*start.cores, study, place) : models::UncertainPopulation();
  };
  const auto of_spots = [&](const models::UncertainPopulation& of_cores) {
    if (situation.scatter.empty()) return of_cores;
    return of_cores.changed([scatter = situation.scatter](const models::Population& population) {
      return less_scatter(population, scatter);
    });
  };
  const auto prior_with = [&](const models::UncertainPopulation& population) {
    const models::Prior prior = with_population(stated, population);
    return situation.cored_model ? situation.cored_model->extended(prior) : prior;
  };
  models::UncertainPopulation of_cores = calibrated();
  if (place.along_map) of_cores = over_the_map(of_cores.population, situation.layout);
  separate_cores(study, of_cores.population, planned_cores, situation);
  situation.before = prior_with(of_spots(of_cores));
  situation.prior = prior_with(of_spots(of_cores).joined(situation.covers.population));
  link_elements(study, situation);
  if (!situation.linkage || situation.prior.population() == nullptr) return situation;
  place.unseen = situation.evidence.inspected_profiles;
  const models::UncertainPopulation unseen = calibrated();
  if (!place.unseen.empty() && !unseen.posterior) {
    throw InputError(
        "with fields or shared errors, a core can stand both under [calibrate] and as an "
        "inspection only in a joint calibration of up to 1000 cores; remove it from one");
  }
  situation.linkage->population =
      of_spots(unseen).joined(situation.covers.population).as_posterior();
  return situation;
}

}  // namespace brine
