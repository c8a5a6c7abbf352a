#include "study/damage_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/stages.hpp"

namespace brine::io {
namespace {

bool seems_to_be_of_damage(const Section& section, const Study& study) {
  std::string words = section.has("name") ? section.require("name").written() : "";
  if (section.has("file"))
    words += study.inputs.back().file.filename().string() + study.inputs.back().summary;
  words = lower_case(words);
  return section.has("hits") || section.has("share") ||
         std::ranges::any_of(
             std::array{"crack", "hammer", "spall", "delam", "hollow"},
             [&](const char* word) { return words.find(word) != std::string::npos; });
}

double share_of(const StudyInspection& survey) {
  const auto& readings = survey.inspection.readings;
  return static_cast<double>(std::ranges::count(readings, 1.0, &models::Reading::value)) /
         static_cast<double>(readings.size());
}

/// By more than twice the scatter of the earlier count.
bool has_shrunk(const StudyInspection& earlier, const StudyInspection& later) {
  const auto places = static_cast<double>(earlier.inspection.readings.size());
  return earlier.inspection.readings[0].time < later.inspection.readings[0].time &&
         share_of(earlier) - share_of(later) > 2 * std::sqrt(share_of(earlier) / places);
}

}  // namespace

void check_damage_survey(const Section& section, const StudyInspection& survey, Study& study) {
  const models::InspectionKind& kind = models::kind_of(survey.inspection.method);
  if (kind.name != "indication") return;
  if (!section.has("of") && models::stages_of(study.prior).size() > 1 &&
      seems_to_be_of_damage(section, study)) {
    study.warnings.push_back(
        {"stage_not_stated",
         survey.inspection.name +
             ": it is taken to see depassivation. If it sees cracks, add of = \"cracking\"; if "
             "spalls "
             "or hollow sounds, of = \"spalling\"; and otherwise of = \"depassivation\""});
  }
  // Shares of different zones are of different places.
  if (!survey.is_share || !study.zone_column.empty()) return;
  for (const StudyInspection& other : study.inspections) {
    if (!other.is_share || models::kind_of(other.inspection.method).stage != kind.stage ||
        !(has_shrunk(other, survey) || has_shrunk(survey, other)))
      continue;
    study.warnings.push_back(
        {"damage_shrinks",
         fmt::format(
             "{} and {}: the later share is far smaller, but damage does not heal. If places "
             "were repaired in between, count them in the later share",
             other.inspection.name, survey.inspection.name)});
  }
}

}  // namespace brine::io
