// Depths of carbonation from many places.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cores/core_facts.hpp"
#include "tables/cores/core_names.hpp"
#include "tables/cores/exposure_times.hpp"
#include "tables/plausible.hpp"

namespace brine::io {
namespace {

/// Numbering often starts again on each face. The faces' difference would then pass for error.
void warn_of_shared_names(const Table& table, const std::vector<std::vector<std::size_t>>& rows,
                          ProfileTable& result) {
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (table.holds_values(column)) continue;
    for (std::size_t place = 0; place < rows.size(); ++place) {
      std::map<double, std::string_view> by_time;
      for (std::size_t k = 0; k < rows[place].size(); ++k) {
        const std::string_view text = table.text(rows[place][k], column);
        if (text.empty()) continue;
        const auto first = by_time.try_emplace(result.profiles[place].readings[k].time, text).first;
        if (first->second == text) continue;
        result.warnings.push_back(
            {"places_share_a_name",
             fmt::format("{}: the rows of {} are taken as one place, but have both {} and {} under "
                         "{}. If they are different places, give them different names, or list "
                         "both columns as the core under columns",
                         table.place(rows[place][k]), in_quotes(result.profiles[place].core),
                         in_quotes(first->second), in_quotes(text),
                         in_quotes(table.heading(column)))});
        return;
      }
    }
  }
}

}  // namespace

bool holds_depths(const Table& table) {
  return !table.find("chloride", Match::usual) && table.find("carbonation", Match::usual);
}

std::vector<std::string> depth_columns() {
  return {"core", "time", "carbonation", "exposure_date", "sampling_date"};
}

ProfileTable read_depths(const Table& table, const ProfileOptions& options) {
  if (table.find("chloride", Match::usual) && !table.find("carbonation", Match::usual))
    table.fail("it holds chloride readings, which say nothing to a model of carbonation");
  Table filled = table;
  const std::size_t column = filled.require("carbonation");
  filled.assign_role(column, "carbonation");
  const double scale = filled.conversion(column, models::Dimension::length).scale;
  const CoreNames names{filled.find_all("core")};
  for (const std::size_t named : names.columns) filled.fill_down(named);
  const ExposureTimes times(filled, options.time);
  times.require();
  ProfileTable result{.record = filled.record(), .warnings = filled.warnings()};
  std::map<std::string, std::size_t> known;
  std::vector<std::vector<std::size_t>> rows;
  std::vector<models::Reading> all;
  LeftOut left_out;
  for (std::size_t row = 0; row < filled.rows(); ++row) {
    const auto depth = filled.censored_number(row, column);
    const auto time = times.at(row);
    if (!depth || !time) {
      left_out.warn(filled.line(row), depth ? "no time" : "no depth");
      continue;
    }
    if (*time <= 0)
      throw InputError(filled.place(row) + ": the time is 0; that of a depth must be positive");
    all.push_back({.value = depth->value * scale,
                   .time = *time,
                   .below = depth->below,
                   .line = filled.line(row),
                   .above = depth->above});
    std::string name = names.columns.empty() ? "" : names.at(filled, row);
    if (name.empty()) name = fmt::format("line {}", filled.line(row));
    const auto [entry, is_new] = known.try_emplace(name, rows.size());
    if (is_new) result.profiles.push_back({name});
    models::Profile& place = result.profiles[entry->second];
    place.time = std::max(place.time, *time);
    place.readings.push_back(all.back());
    rows.resize(result.profiles.size());
    rows[entry->second].push_back(row);
  }
  if (all.empty())
    throw InputError(table.grid().name() + ": it holds no complete reading" +
                     sheet_hint(table.grid()));
  const ReadingSource source{table.grid().name(), result.warnings};
  check_lengths("carbonation", all, filled.unit(column), source);
  check_times(all, times.unit(), source);
  std::vector<UsedColumn> used = times.roles();
  used.push_back({column, "carbonation"});
  for (const std::size_t named : names.columns) used.push_back({named, "core"});
  read_core_facts(filled, rows, options, result, used);
  warn_of_shared_names(filled, rows, result);
  left_out.report(table.grid(), result.record, result.warnings);
  const auto [youngest, oldest] = std::ranges::minmax(all, {}, &models::Reading::time);
  result.record.summary = fmt::format(
      "{}{} of {} at {}, in {}{}", models::format_count(all.size(), "depth"),
      describe_censored(std::ranges::count(all, true, &models::Reading::below),
                        std::ranges::count(all, true, &models::Reading::above)),
      models::format_count(rows.size(), "place"), describe_times(youngest.time, oldest.time),
      filled.unit(column), filled.remarks(used));
  return result;
}

}  // namespace brine::io
