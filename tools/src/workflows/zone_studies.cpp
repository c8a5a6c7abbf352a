#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/survey_grid.hpp"
#include "workflows/core_fit.hpp"
#include "workflows/samples.hpp"
#include "workflows/sharing_checks.hpp"

namespace brine {
namespace {

void keep_cores_of_zone(const Study& whole, std::size_t zone, Study& own, ZoneContext& context) {
  if (!whole.calibrate) return;
  const auto& covariates = whole.calibrate->covariates;
  const auto zones = std::ranges::find(covariates, whole.zone_column, &models::Covariate::name);
  const auto level = static_cast<double>(zone);
  if (zones != covariates.end()) own.at[whole.zone_column] = level;
  for (std::size_t i = 0; i < whole.profiles.size(); ++i) {
    if (zones != covariates.end() && zones->values[i] != level) continue;
    context.profiles.push_back(i);
    own.profiles.push_back(whole.profiles[i]);
  }
}

void add_places(const Zone& zone, Places& places) {
  for (const StudyInspection& made : zone.inspections) {
    if (!made.inspection.mapped) continue;
    for (const models::Reading& reading : made.inspection.readings)
      places.insert({models::rounded_position(reading.x), models::rounded_position(reading.y)});
  }
}

/// Those of a zone's parameters that change what its cores mean, such as a convection depth.
std::vector<std::string> own_view_of_cores(const Study& whole, const Zone& zone) {
  constexpr std::array of_no_account{"cover", "critical_chloride", "surface_chloride", "diffusion",
                                     "carbonation_rate"};
  std::vector<std::string> names;
  const auto& parameters = zone.prior.model().parameters();
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const std::string& name = parameters[i].name;
    const models::Distribution& own = zone.prior.distribution(i);
    const models::Distribution& usual = whole.prior.distribution(i);
    if (zone.prior.is_given(i) && (own.mean() != usual.mean() || own.sd() != usual.sd()) &&
        std::ranges::count(of_no_account, name) == 0 && !models::is_of_propagation(name))
      names.push_back(name);
  }
  return names;
}

/// All the cores again, read with the zone's own values. What that does to those of other zones
/// goes into their own means.
void calibrate_for_zone(Study whole, const Zone& zone, const Execution& execution,
                        ZoneContext& context) {
  const auto names = own_view_of_cores(whole, zone);
  if (names.empty()) return;
  CalibrateSettings& settings = whole.calibrate.value();
  for (const std::string& name : names) {
    const models::Distribution& own =
        zone.prior.distribution(zone.prior.model().parameter_index(name));
    whole.prior.set(name, own);
    std::erase(context.own_parameters, name);
    for (auto* list : {&settings.vary, &settings.common}) {
      if (*list && own.is_fixed()) std::erase(list->value(), name);
    }
  }
  context.cores = fit_cores(whole, execution);
}

void warn_of_overrides(const ZoneContext& context, Warnings& warnings) {
  for (const std::string& name : context.own_parameters) {
    if (std::ranges::count(context.cores->fit.parameters, name, &cpt::ParameterEstimate::name) == 0)
      continue;
    warnings.push_back(
        {"zone_overrides_calibration",
         fmt::format("its own {} stands in place of what the cores show; remove it to use them",
                     name)});
  }
}

}  // namespace

std::vector<Study> zone_studies(const Study& study, const Execution& execution) {
  if (study.system && !study.zones.empty()) {
    throw InputError("a [system] has groups of components, and no zones; remove one of the two");
  }
  const auto cores =
      study.calibrate && !study.zones.empty() ? fit_cores(study, execution) : nullptr;
  const auto covers = std::make_shared<std::vector<std::vector<models::Inspection>>>();
  const auto places = std::make_shared<Places>();
  const auto has_field = [](const Zone& zone) { return first_field(zone.prior).has_value(); };
  const bool fills_gaps = study.fill_gaps && std::ranges::any_of(study.zones, has_field);
  for (const Zone& zone : study.zones) {
    if (fills_gaps) add_places(zone, *places);
    auto& sampled = covers->emplace_back();
    for (const StudyInspection& given : zone.inspections) {
      if (is_cover_sample(given) && !given.offset) sampled.push_back(given.inspection);
    }
  }
  Study shared = study;
  shared.zones.clear();
  shared.inspections.clear();
  shared.profiles.clear();
  std::vector<Study> studies(study.zones.size(), shared);
  for (std::size_t i = 0; i < studies.size(); ++i) {
    const Zone& zone = study.zones[i];
    ZoneContext context{.cores = cores,
                        .own_parameters = zone.own_parameters,
                        .cover_inspections = covers,
                        .places = places};
    for (std::size_t other = 0; other < studies.size(); ++other) {
      const models::Prior& prior = study.zones[other].prior;
      context.has_map |= std::ranges::any_of(
          study.zones[other].inspections, [](const auto& made) { return made.inspection.mapped; });
      if (other == i || (*covers)[other].empty()) continue;
      context.other_covers.push_back({prior.distribution(prior.model().parameter_index("cover")),
                                      models::all_observations((*covers)[other])});
    }
    studies[i].title = study.title + (study.title.empty() ? "" : ": ") + zone.name;
    studies[i].prior = zone.prior;
    studies[i].presets = zone.presets;
    for (const auto& [covariate, value] : zone.at) studies[i].at[covariate] = value;
    studies[i].inspections = zone.inspections;
    keep_cores_of_zone(study, i, studies[i], context);
    if (cores && !context.profiles.empty()) calibrate_for_zone(study, zone, execution, context);
    if (cores) warn_of_overrides(context, studies[i].warnings);
    studies[i].zone_context = std::make_shared<const ZoneContext>(std::move(context));
  }
  return studies;
}

}  // namespace brine
