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

/// The cores were all read with the study's own values.
void warn_of_unseen_overrides(const Zone& zone, const CoreFit& cores, Warnings& warnings) {
  for (const std::string& name : zone.own_parameters) {
    const bool calibrated =
        std::ranges::count(cores.fit.parameters, name, &cpt::ParameterEstimate::name) > 0;
    if (name == "cover" || name == "critical_chloride" || models::is_of_propagation(name)) continue;
    const char* consequence =
        calibrated
            ? "stands in place of what the cores show; remove it to use them"
            : "counts in the prediction, but the cores were calibrated with the value under "
              "[parameters]; to use it for both, give the zone a study of its own with where";
    warnings.push_back(
        {"zone_overrides_calibration", fmt::format("its own {} {}", name, consequence)});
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
    studies[i].prior = zone.prior;
    studies[i].presets = zone.presets;
    for (const auto& [covariate, value] : zone.at) studies[i].at[covariate] = value;
    studies[i].inspections = zone.inspections;
    keep_cores_of_zone(study, i, studies[i], context);
    if (cores) warn_of_unseen_overrides(zone, *cores, studies[i].warnings);
    studies[i].zone_context = std::make_shared<const ZoneContext>(std::move(context));
  }
  return studies;
}

}  // namespace brine
