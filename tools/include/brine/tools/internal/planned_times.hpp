#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <string>

#include "brine/tools/study.hpp"

/// The times at which a plan may act, for the reader of a study and for the workflow alike.
namespace brine {

/// Of the study's inspections and naturally exposed cores; 0 if it has none.
inline double latest_evidence_time(const Study& study) {
  double latest = 0;
  for (const StudyInspection& made : study.inspections) {
    for (const auto& reading : made.inspection.readings) latest = std::max(latest, reading.time);
  }
  for (const models::Profile& profile : study.profiles) {
    if (!profile.accelerated) latest = std::max(latest, profile.time);
  }
  return latest;
}

inline double present_time(const Study& study) {
  return study.today ? *study.today : latest_evidence_time(study);
}

/// Why nothing can be done at `time`, if that is so.
inline std::optional<std::string> planned_time_fault(double time, double now, double horizon) {
  constexpr double rounding = 1e-10;
  if (!(time >= now * (1 - rounding))) {
    return fmt::format("that is in the past, as the time of exposure is now {:g} years",
                       now / models::year);
  }
  if (!(time <= horizon * (1 + rounding))) {
    return fmt::format("that is after the horizon of {:g} years", horizon / models::year);
  }
  return std::nullopt;
}

}  // namespace brine
