#include "workflows/inspected_cores.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/survey_grid.hpp"

namespace brine {
namespace {

using models::Reading;
using models::rounded_position;

bool is_same_value(const Reading& a, const Reading& b) {
  // One cell, read twice, differs at most by the rounding of a change of unit.
  constexpr double rounding = 1e-9;
  return std::abs(a.value - b.value) <= rounding * std::abs(a.value) &&
         models::censored_side(a) == models::censored_side(b);
}

/// Empty if they are different cores. No reading is matched that is already `taken`.
InspectedCore common_readings(const InspectedCore& core, const models::Profile& profile,
                              const std::set<const Reading*>& taken) {
  InspectedCore common;
  for (const Reading& wanted : profile.readings) {
    if (std::abs(core.front().reading->time - (wanted.time > 0 ? wanted.time : profile.time)) >
        models::day)
      continue;
    bool has_depth = false;
    const auto match = std::ranges::find_if(core, [&](const models::Observation& own) {
      if (rounded_position(own.reading->depth) != rounded_position(wanted.depth)) return false;
      if (taken.contains(own.reading) || std::ranges::count(common, own) > 0) return false;
      has_depth = true;
      return is_same_value(*own.reading, wanted);
    });
    if (match != core.end()) {
      common.push_back(*match);
    } else if (has_depth) {
      return {};
    }
  }
  if (common.size() != 1) return common;
  // Shallower readings may have been skipped when the profile was read.
  const double top = rounded_position(profile.readings.front().depth);
  const auto within = std::ranges::count_if(
      core, [&](const auto& own) { return rounded_position(own.reading->depth) >= top; });
  return within == 1 ? common : InspectedCore{};
}

}  // namespace

std::vector<InspectedCore> inspected_cores(const Study& study,
                                           std::span<const models::Inspection> inspections) {
  using Place = std::tuple<std::vector<std::size_t>, bool, double, double, double>;
  std::map<Place, std::size_t> known;
  std::vector<InspectedCore> cores;
  for (std::size_t i = 0; i < inspections.size(); ++i) {
    const models::Inspection& inspection = inspections[i];
    const std::string_view kind = models::kind_of(inspection.method).name;
    if (kind != "chloride" && kind != "carbonation") continue;
    std::vector<std::size_t> components;
    for (const auto& [first, last] : study.inspections[i].components) {
      components.insert(components.end(), {first, last});
    }
    for (const Reading& r : inspection.readings) {
      const auto [place, added] =
          known.try_emplace(Place(components, inspection.mapped, rounded_position(r.x),
                                  rounded_position(r.y), std::round(r.time / models::day)),
                            cores.size());
      (added ? cores.emplace_back() : cores[place->second]).push_back({&inspection, &r});
    }
  }
  return cores;
}

std::map<std::size_t, InspectedCore> calibrated_cores(std::span<const InspectedCore> cores,
                                                      std::span<const models::Profile> profiles) {
  std::map<std::size_t, InspectedCore> found;
  std::set<const Reading*> taken;
  for (const models::Profile& profile : profiles) {
    if (profile.accelerated) continue;
    InspectedCore best;
    for (const InspectedCore& core : cores) {
      InspectedCore common = common_readings(core, profile, taken);
      if (common.size() > best.size()) best = std::move(common);
    }
    for (const models::Observation& own : best) taken.insert(own.reading);
    if (!best.empty()) found[&profile - profiles.data()] = std::move(best);
  }
  return found;
}

}  // namespace brine
