#include "workflows/covariate_checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "workflows/core_fit.hpp"

namespace brine {
namespace {

std::string covariate_text(const models::Covariate& covariate, double value) {
  return fmt::format("{:.4g}{}{}", value, covariate.unit.empty() ? "" : " ", covariate.unit);
}

/// Of the cores' range. So short a step beyond it adds no doubt that the intervals lack.
constexpr double range_margin = 0.05;

/// Zones often differ by height, and one height then lies outside most of them.
void warn_of_place_outside_zone(const Study& study, const models::Covariate& covariate,
                                Warnings& warnings) {
  if (!study.zone_context || study.profiles.empty() || !covariate.levels.empty()) return;
  const double wanted = study.at.at(covariate.name);
  const auto [least, most] = std::ranges::minmax(own_values(study, covariate));
  const auto whole = std::ranges::minmax(covariate.values);
  const double reach = range_margin * (whole.max - whole.min);
  const auto within = [&](double low, double high) {
    return wanted >= low - reach && wanted <= high + reach;
  };
  if (within(least, most) || !within(whole.min, whole.max)) return;
  warnings.push_back(
      {"extrapolation",
       fmt::format(
           R"(the answer is for {0} = {1}, but this zone's cores run from {2} to {3}; give )"
           R"(it a place of its own under [[structure.zone]], as in at = {{ "{0}" = "{2}" }})",
           covariate.name, covariate_text(covariate, wanted), covariate_text(covariate, least),
           covariate_text(covariate, most))});
}

}  // namespace

void warn_of_extrapolation(const Study& study, const models::CovariateValues& at,
                           std::string_view what, Warnings& warnings) {
  if (!study.calibrate) return;
  for (const models::Covariate& covariate : study.calibrate->covariates) {
    const auto wanted = at.find(covariate.name);
    if (wanted == at.end() || !covariate.levels.empty()) continue;
    const auto [least, most] = std::ranges::minmax(covariate.values);
    const double reach = range_margin * (most - least);
    if (wanted->second >= least - reach && wanted->second <= most + reach) continue;
    warnings.push_back(
        {"extrapolation",
         fmt::format("{} = {} in {} lies outside the cores, which run from {} to {}. The trend is "
                     "extrapolated, and the intervals assume that it goes on; take a core there",
                     covariate.name, covariate_text(covariate, wanted->second), what,
                     covariate_text(covariate, least), covariate_text(covariate, most))});
  }
}

void check_place_of_answer(const Study& study, const MapLayout& map, Warnings& warnings) {
  if (!study.calibrate) return;
  const models::CovariateValues used = covariates_at(study);
  for (const models::Covariate& covariate : study.calibrate->covariates) {
    const std::string& name = covariate.name;
    if (covariate.map_axis && !map.x.empty()) {
      const auto [least, most] = std::ranges::minmax(*covariate.map_axis == 0 ? map.x : map.y);
      for (const double end : {least, most})
        warn_of_extrapolation(study, {{name, end / covariate.metres}}, "the map", warnings);
      if (!study.at.contains(name)) continue;
      warnings.push_back(
          {"at_not_used",
           fmt::format("each element of the map has its own {}, so the one under at is not used; "
                       "brine predict gives the answer there",
                       name)});
    } else if (study.at.contains(name)) {
      warn_of_extrapolation(study, {{name, study.at.at(name)}}, "[predict]", warnings);
      warn_of_place_outside_zone(study, covariate, warnings);
    } else {
      const auto values = study.profiles.empty() ? covariate.values : own_values(study, covariate);
      const std::string example = covariate.levels.empty()
                                      ? covariate_text(covariate, std::ranges::min(values))
                                      : covariate.levels[0];
      warnings.push_back(
          {"covariate_not_set",
           fmt::format(
               R"(the answer is for the average {0} of the cores{1}, and not for the worst )"
               R"(place; choose one under {3}, as in at = {{ "{0}" = "{2}" }})",
               name, used.contains(name) ? ", " + covariate_text(covariate, used.at(name)) : "",
               example, study.zone_context ? "[[structure.zone]]" : "[predict]")});
    }
  }
}

}  // namespace brine
