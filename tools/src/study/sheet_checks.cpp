#include "study/sheet_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/date.hpp"

namespace brine::io {
namespace {

/// In metres; positions are never meant more finely.
constexpr double same_position = 1e-6;

struct LabelShift {
  /// What moves the labels of one edge to where the other has them.
  double distance = 0;
  /// The other has all its labels, and more.
  bool is_part = false;
};

/// There is none where the two have different steps, and so are different grids.
LabelShift label_shift(const SiteGrid::Edge& own, const SiteGrid::Edge& other) {
  std::map<std::string, double> places;
  for (std::size_t i = 0; i < other.labels.size(); ++i)
    places[lower_case(other.labels[i])] = other.positions[i];
  std::vector<double> shifts;
  for (std::size_t i = 0; i < own.labels.size(); ++i) {
    const auto found = places.find(lower_case(own.labels[i]));
    if (found != places.end()) shifts.push_back(found->second - own.positions[i]);
  }
  if (shifts.size() < std::min<std::size_t>(2, std::max<std::size_t>(own.labels.size(), 1)) ||
      std::ranges::max(shifts) - std::ranges::min(shifts) > same_position ||
      std::abs(shifts[0]) < same_position)
    return {};
  return {shifts[0], shifts.size() == own.labels.size() && places.size() > shifts.size()};
}

std::string zone_of(const Section& section) {
  return section.has("zone") ? section.require("zone").text() : "";
}

/// Calls `visit` with each edge of `made` that has its labels elsewhere than `other` does.
template <typename Visit>
void for_each_shift(StudyInspection& made, const StudyInspection& other, const Visit& visit) {
  if (!made.grid || !other.grid || made.grid->rows_are_x != other.grid->rows_are_x) return;
  for (const auto edge : {&SiteGrid::columns, &SiteGrid::rows}) {
    const LabelShift shift = label_shift(made.grid.value().*edge, other.grid.value().*edge);
    if (shift.distance != 0)
      visit(made.grid.value().*edge, (edge == &SiteGrid::rows) == made.grid.value().rows_are_x,
            shift);
  }
}

void align_part(StudyInspection& made, const StudyInspection& whole, Warnings& warnings) {
  for_each_shift(made, whole, [&](SiteGrid::Edge& edge, bool along_x, LabelShift shift) {
    if (!shift.is_part) return;
    for (double& position : edge.positions) position += shift.distance;
    for (models::Reading& reading : made.inspection.readings)
      (along_x ? reading.x : reading.y) += shift.distance;
    warnings.push_back(
        {"sheet_placed_by_labels", fmt::format("{}: its labels {} to {} are placed where {} has "
                                               "them; an origin would place them otherwise",
                                               made.inspection.name, edge.labels.front(),
                                               edge.labels.back(), whole.inspection.name)});
  });
}

void warn_of_unlike_labels(StudyInspection& made, const StudyInspection& other,
                           Warnings& warnings) {
  for_each_shift(made, other, [&](const SiteGrid::Edge&, bool along_x, LabelShift shift) {
    warnings.push_back(
        {"labels_disagree",
         fmt::format(
             "{} and {}: the same labels lie {:g} m apart along {}, because each sheet starts at "
             "0. If they mean the same cells, give the sheet that starts later an origin",
             other.inspection.name, made.inspection.name, std::abs(shift.distance),
             along_x ? "x" : "y")});
  });
}

void warn_of_twin_maps(const StudyInspection& made, const StudyInspection& other,
                       Warnings& warnings) {
  // So many equal values are no chance.
  constexpr std::size_t telling_readings = 20;
  const auto& [own, others] = std::tie(made.inspection.readings, other.inspection.readings);
  const models::InspectionKind& kind = models::kind_of(made.inspection.method);
  if (!made.grid || !other.grid || made.repeats || kind.cored ||
      &kind != &models::kind_of(other.inspection.method))
    return;
  const std::string names = other.inspection.name + " and " + made.inspection.name;
  const auto at_one_cell = [](const models::Reading& a, const models::Reading& b) {
    return std::hypot(a.x - b.x, a.y - b.y) < same_position;
  };
  const auto holds = [&](const auto& readings, const models::Reading& one) {
    return std::ranges::any_of(readings, [&](const auto& any) { return at_one_cell(any, one); });
  };
  if (own[0].time != others[0].time) {
    if (kind.dimension == models::Dimension::none || own.size() < telling_readings ||
        !std::ranges::equal(own, others, {}, &models::Reading::value, &models::Reading::value))
      return;
    warnings.push_back(
        {"sheet_used_twice", names + ": they have different times but the very same readings, and "
                                     "count as two surveys; check their sheets"});
  } else if (holds(own, others[0]) || holds(others, own[0])) {
    warnings.push_back(
        {"maps_overlaid",
         names + ": they are taken as two surveys of the same steel. If they are of different "
                 "members, give each its zone or its origin; and if not, set repeats = true"});
  }
}

void warn_of_other_year(const Section& section, const StudyInspection& made, Study& study) {
  if (!study.built || !section.has("time") || !section.has("sheet")) return;
  const std::string& sheet = section.require("sheet").text();
  const double year = *study.built + made.inspection.readings[0].time / models::year;
  for (const std::string& word : words_of(sheet)) {
    const double named = parse_number(word, '.').value_or(0);
    if (!is_calendar_year(named) || named <= study.built.value_or(0) ||
        std::abs(named + 0.5 - year) < 1)
      continue;
    study.warnings.push_back(
        {"year_in_doubt",
         fmt::format("{}: its sheet is {}, but its time is in {}; check both", made.inspection.name,
                     in_quotes(sheet),
                     models::format_year(made.inspection.readings[0].time, study.built))});
  }
}

std::size_t labelled_cells(const StudyInspection& made) {
  return made.grid ? made.grid->columns.labels.size() * made.grid->rows.labels.size() : 0;
}

}  // namespace

void reconcile_maps(const std::vector<Section>& sections, Study& study) {
  std::vector<StudyInspection>& all = study.inspections;
  const auto in_one_zone = [&](std::size_t i, std::size_t j) {
    return zone_of(sections[i]) == zone_of(sections[j]);
  };
  for (std::size_t i = 0; i < sections.size(); ++i) {
    if (!all[i].grid || sections[i].has("origin")) continue;
    // A part of a part goes where the largest sheet puts both. Of equals, that is the first.
    std::size_t whole = i;
    for (std::size_t j = sections.size(); j-- > 0;) {
      if (in_one_zone(i, j) && labelled_cells(all[j]) >= labelled_cells(all[whole])) whole = j;
    }
    if (whole != i) align_part(all[i], all[whole], study.warnings);
  }
  for (std::size_t i = 0; i < sections.size(); ++i) {
    for (std::size_t j = 0; all[i].grid && j < i; ++j) {
      if (!in_one_zone(i, j)) continue;
      if (!sections[i].has("origin") && !sections[j].has("origin"))
        warn_of_unlike_labels(all[i], all[j], study.warnings);
      warn_of_twin_maps(all[i], all[j], study.warnings);
    }
  }
  for (std::size_t i = 0; i < sections.size(); ++i) warn_of_other_year(sections[i], all[i], study);
}

}  // namespace brine::io
