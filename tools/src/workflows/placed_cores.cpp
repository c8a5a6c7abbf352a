// Cores that were aimed at bad places bias a calibration. With the map that they were chosen from
// in the same likelihood, the choice is ignorable in Rubin's sense, and the bias goes.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/wording.hpp"
#include "workflows/given_error.hpp"
#include "workflows/situation.hpp"

namespace brine {
namespace {

std::optional<std::size_t> element_holding(const MapLayout& layout, const models::Reading& at) {
  const double reach_x = layout.spacing_x / 2 + models::millimetre;
  const double reach_y = layout.spacing_y / 2 + models::millimetre;
  for (std::size_t i = std::ranges::lower_bound(layout.x, at.x - reach_x) - layout.x.begin();
       i < layout.x.size() && layout.x[i] <= at.x + reach_x; ++i) {
    if (std::abs(layout.y[i] - at.y) <= reach_y) return i;
  }
  return std::nullopt;
}

models::InspectionMethod test_of_cores(const Study& study, const Calibration& calibration) {
  // A depth whose error is neither given nor estimated is taken as read to this.
  constexpr double usual_depth_error = models::millimetre / 2;
  const CalibrateSettings& settings = study.calibrate.value();
  const bool of_depths = models::is_carbonation(study.prior.model());
  models::ChlorideTest test{
      given_error(settings).value_or(models::Distribution::normal({0, usual_depth_error})),
      settings.relative_error};
  if (const auto& error = calibration.error) {
    test.relative_error = error->relative.value;
    if (!of_depths) test.error = models::Distribution::normal({0, error->absolute.value});
  }
  return of_depths ? models::carbonation_test(test.error, test.relative_error) : test;
}

/// Why the cores cannot stand on the map even with positions, and what can be done; or nothing.
std::string obstacle_to_placing(const Study& study, const Calibration& calibration) {
  // Each takes as long as thirty elements, and so many are seldom aimed.
  constexpr std::size_t most_cores = 100;
  for (const models::Covariate& covariate : study.calibrate.value().covariates) {
    if (covariate.map_axis || covariate.name == study.zone_column) continue;
    return fmt::format(
        "The map has one {} for all its elements, so it cannot hold them; use x or y as the "
        "covariate in its place, and give the cores those columns",
        covariate.name);
  }
  if (study.profiles.size() <= most_cores && calibration.procedure == Procedure::joint) return "";
  return fmt::format(
      "A map corrects that for up to {} cores with columns x and y, by procedure = \"joint\"",
      most_cores);
}

void place_cores(const Study& study, const Calibration& calibration, Situation& situation) {
  ResolvedInspections& evidence = situation.evidence;
  const auto number = static_cast<std::uint32_t>(evidence.inspections.size());
  models::Inspection cores{"the cores of [calibrate]", test_of_cores(study, calibration), {}, true};
  std::size_t placed = 0;
  for (std::size_t i = 0; i < study.profiles.size(); ++i) {
    const models::Profile& profile = study.profiles[i];
    if (!profile.mapped || profile.accelerated) continue;
    const auto element = element_holding(situation.layout, profile.readings.front());
    if (!element || std::ranges::count(evidence.inspected_profiles, i) > 0) continue;
    ++placed;
    evidence.inspected_profiles.push_back(i);
    for (const models::Reading& reading : profile.readings) {
      const cpt::ReadingIndex index{number, static_cast<std::uint32_t>(cores.readings.size())};
      cores.readings.emplace_back(reading).core = placed;
      situation.layout.elements[*element].readings.push_back(index);
      evidence.calibrated.push_back(index);
    }
  }
  if (placed == 0) return;
  evidence.inspections.push_back(std::move(cores));
  situation.warnings.push_back(
      {"cores_placed_on_map",
       fmt::format(
           "the map holds {} of [calibrate]. Such a core informs its own element, and the "
           "map corrects for its having been aimed at a bad place; nothing needs to be changed",
           models::format_count(placed, "core"))});
}

}  // namespace

void place_calibration_cores(const Study& study, const Calibration& calibration,
                             Situation& situation) {
  if (situation.layout.x.empty()) return;
  const std::string obstacle = obstacle_to_placing(study, calibration);
  if (obstacle.empty()) place_cores(study, calibration, situation);
  const ResolvedInspections& evidence = situation.evidence;
  const bool could_guide = std::ranges::any_of(evidence.inspections, [](const auto& inspection) {
    return inspection.mapped && models::sees_state(inspection.method);
  });
  const auto natural = std::ranges::count(study.profiles, false, &models::Profile::accelerated);
  const auto unplaced = natural - std::ssize(evidence.inspected_profiles);
  if (!could_guide || unplaced == 0) return;
  situation.warnings.push_back(
      {"cores_may_be_aimed",
       fmt::format(
           "{} of [calibrate] cannot be placed on the map. Such cores are taken to be from places "
           "chosen at random; if they were aimed at bad ones, the risk is overstated. {}",
           unplaced == natural ? "the cores" : models::format_count(unplaced, "core"),
           obstacle.empty() ? "Give them columns x and y, and the map corrects that" : obstacle)});
}

}  // namespace brine
