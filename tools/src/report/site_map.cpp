#include "report/site_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "brine/models/internal/inspection_kind.hpp"

namespace brine::report {
namespace {

bool rises(const SiteGrid::Edge& edge) { return edge.positions.front() <= edge.positions.back(); }

/// Empty beyond the edge's last cell.
std::string label_at(const SiteGrid::Edge& edge, double position) {
  const std::vector<double>& places = edge.positions;
  if (edge.labels.empty()) return "";
  auto near = std::ranges::partition_point(
      places, [&](double place) { return rises(edge) ? place < position : place > position; });
  if (near == places.end() ||
      (near != places.begin() && std::abs(near[-1] - position) <= std::abs(*near - position)))
    --near;
  const double step = std::abs(places.back() - places.front()) /
                      std::max(static_cast<double>(places.size()) - 1, 1.0);
  const bool is_end = near == places.begin() || near + 1 == places.end();
  return is_end && std::abs(*near - position) > 0.51 * step + 1e-6
             ? ""
             : edge.labels[near - places.begin()];
}

bool is_letters(const std::string& label) {
  return std::ranges::all_of(label, [](unsigned char letter) { return std::isalpha(letter) != 0; });
}

Axis axis_of(const SiteGrid::Edge& edge, const Axis& plain, bool is_reversed) {
  return {.label = edge.labels.empty() ? plain.label : "",
          .names = edge.labels,
          .places = edge.positions,
          .reversed = is_reversed};
}

}  // namespace

SiteMap::SiteMap(const Study& study) : cores_{"Core"}, damage_{"Damage found"} {
  // More names would hide the map.
  constexpr std::size_t most_named = 24;
  const auto merit = [](const SiteGrid& grid) {
    return std::pair(grid.columns.labels.size() * grid.rows.labels.size(),
                     grid.columns.positions.size() * grid.rows.positions.size());
  };
  std::set<std::pair<double, double>> cored;
  for (const models::Profile& core : study.profiles) {
    if (!core.mapped || !cored.emplace(core.readings[0].x, core.readings[0].y).second) continue;
    cores_.add(core.readings[0].x, core.readings[0].y);
    if (study.profiles.size() <= most_named) cores_.labels.push_back(core.core);
  }
  for (const StudyInspection& made : study.inspections) {
    if (made.grid && (!grid_ || merit(*made.grid) > merit(*grid_))) grid_ = made.grid;
    const models::InspectionKind& kind = models::kind_of(made.inspection.method);
    if (!made.inspection.mapped || !(kind.cored || kind.name == "indication")) continue;
    for (const models::Reading& reading : made.inspection.readings) {
      if (kind.cored && cored.emplace(reading.x, reading.y).second)
        cores_.add(reading.x, reading.y);
      if (!kind.cored && reading.value != 0) damage_.add(reading.x, reading.y);
    }
  }
}

bool SiteMap::has_labels() const {
  return grid_ && !grid_->columns.labels.empty() && !grid_->rows.labels.empty();
}

bool SiteMap::is_mirrored() const {
  return grid_ && (rises(grid_->columns) == rises(grid_->rows)) != grid_->rows_are_x;
}

std::string SiteMap::reference(double x, double y) const {
  std::string row = grid_ ? label_at(grid_->rows, grid_->rows_are_x ? x : y) : "";
  std::string column = grid_ ? label_at(grid_->columns, grid_->rows_are_x ? y : x) : "";
  if (row.empty() || column.empty()) return fmt::format("x = {:.10g} m, y = {:.10g} m", x, y);
  if (is_letters(row) != is_letters(column)) {
    if (is_letters(column)) row.swap(column);
    return row + (column.find_first_not_of("0123456789") == std::string::npos ? "" : "/") + column;
  }
  const auto named = [](const char* part, const std::string& label) {
    return is_letters(label.substr(0, 1)) && !is_letters(label) ? label : part + label;
  };
  return named("row ", row) + ", " + named("column ", column);
}

HeatMap SiteMap::as_on_sheet(HeatMap map) const {
  map.cores = cores_;
  map.damage = damage_;
  if (!grid_) return map;
  if (grid_->rows_are_x) {
    std::swap(map.x, map.y);
    map.xs.swap(map.ys);
    for (Series* marks : {&map.cores, &map.damage}) marks->x.swap(marks->y);
    for (Outline& outline : map.outlines) {
      for (auto& corner : outline.corners) std::swap(corner[0], corner[1]);
    }
  }
  map.x = axis_of(grid_->columns, map.x, !rises(grid_->columns));
  map.y = axis_of(grid_->rows, map.y, rises(grid_->rows));
  return map;
}

bool shows_something(const HeatMap& map) {
  // A fiftieth of the scale is about the least step of colour that shows in print.
  constexpr double least_step = 0.02;
  const auto [least, most] = std::ranges::minmax(map.values);
  return most - least > least_step * (map.max - map.min);
}

}  // namespace brine::report
