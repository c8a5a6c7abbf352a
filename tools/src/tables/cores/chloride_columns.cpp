#include "tables/cores/chloride_columns.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "tables/cores/core_columns.hpp"

namespace brine::io {
namespace {

using models::Dimension;

struct HeadingQuantity {
  Slice size;
  StatedUnit unit;
};

/// From "0-5 mm", "5", "Cl 0-5mm [%]", "depth_10_mm" or "28 days".
std::optional<HeadingQuantity> heading_quantity(const Table& table, std::size_t column) {
  const StatedUnit& own = table.stated_unit(column);
  const bool unit_is_of_heading =
      own.dimension == Dimension::length || own.dimension == Dimension::time;
  std::string text = table.name(column);
  if (names_other_quantity(table.heading(column))) return std::nullopt;
  std::ranges::replace(text, '_', ' ');
  const std::size_t start = std::ranges::find_if(text, is_digit) - text.begin();
  const Heading before = parse_heading(trimmed(std::string_view(text).substr(0, start)));
  const std::string_view role = usual_role(before);
  if (start > 0 && role != "chloride" && role != "depth" && role != "time") return std::nullopt;
  const auto [numbers, written] = split_unit(std::string_view(text).substr(start));
  const bool comma = numbers.find(',') != std::string_view::npos;
  const auto size = parse_slice(numbers, table.options().decimal.value_or(comma ? ',' : '.'));
  const StatedUnit unit = written.empty() && unit_is_of_heading ? own : parse_unit(written);
  if (!size || (!written.empty() && !unit.is_known())) return std::nullopt;
  // "C1" and "Cl 2" are cores.
  if (start > 0 && role == "chloride" && !unit.is_known() && size->thickness == 0)
    return std::nullopt;
  return HeadingQuantity{*size, unit};
}

std::vector<ChlorideColumn> columns_of_depths(const Table& table, const std::vector<bool>& taken) {
  std::vector<ChlorideColumn> found;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    const auto depth = taken[column] ? std::nullopt : heading_quantity(table, column);
    if (!depth || depth->unit.dimension == Dimension::time) continue;
    const StatedUnit unit =
        depth->unit.is_known() ? depth->unit : table.unit_elsewhere("depth", Dimension::length);
    const std::string place = fmt::format("{}: the depth in the heading {}", table.header_place(),
                                          in_quotes(table.heading(column)));
    const double scale =
        unit.factor * table_conversion(unit, Dimension::length, {}, place, "depth").scale;
    found.push_back({.column = column,
                     .depth = Slice{depth->size.middle * scale, depth->size.thickness * scale},
                     .depth_unit = unit.name});
  }
  return found;
}

std::vector<ChlorideColumn> columns_of_times(const Table& table, std::vector<bool>& taken) {
  std::vector<ChlorideColumn> found;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    const auto quantity = taken[column] ? std::nullopt : heading_quantity(table, column);
    // "1A" and "2D" are cores, not a year and two days.
    const std::string& written = table.heading(column);
    const bool is_label = is_letter(written.back()) && !looks_like_value(written) &&
                          written.size() > 1 && is_digit(written[written.size() - 2]) &&
                          written.back() < 'a';
    if (!quantity || quantity->unit.dimension != Dimension::time || is_label) continue;
    taken[column] = true;
    found.push_back(
        {.column = column,
         .time = models::conversion(quantity->unit.name, Dimension::time)(quantity->size.middle)});
  }
  return found;
}

/// A core to the right of a second column of depths has those depths, and not the first's.
void refuse_own_depths(const Table& table, const std::vector<ChlorideColumn>& found) {
  for (std::size_t column = found.front().column; column < found.back().column; ++column) {
    if (!mentions_role(table.name(column), "depth") || names_other_quantity(table.name(column))) {
      continue;
    }
    table.fail(
        fmt::format("the cores seem to have depths of their own, as under {}. Give each core's "
                    "columns the same "
                    "headings and units, or put the cores one under another with a column \"core\"",
                    in_quotes(table.heading(column))));
  }
}

void take_row_of_times(Table& table, std::size_t depth, std::vector<ChlorideColumn>& columns) {
  const Heading label = parse_heading(table.text(0, depth));
  if (usual_role(label) != "time") return;
  const StatedUnit unit =
      label.unit.name.empty() ? table.unit_elsewhere("time", Dimension::time) : label.unit;
  const auto to_seconds = table_conversion(unit, Dimension::time, {}, table.place(0), "time");
  for (ChlorideColumn& entry : columns) {
    const auto time = table.number(0, entry.column);
    if (!time || *time < 0) {
      throw InputError(fmt::format("{}: the time under {} is missing or negative", table.place(0),
                                   in_quotes(table.heading(entry.column))));
    }
    entry.time = to_seconds(*time * unit.factor);
  }
  table.drop_first_row();
}

}  // namespace

std::vector<ChlorideColumn> find_chloride_columns(Table& table, std::optional<std::size_t> depth,
                                                  const std::vector<std::size_t>& taken) {
  std::vector<bool> is_taken(table.columns());
  for (const std::size_t column : taken) is_taken[column] = true;
  set_other_spans_aside(table, is_taken);
  const auto named = table.find_all("chloride", Match::usual);
  std::vector<ChlorideColumn> found;
  if (named.size() == 1) {
    found = {{named[0]}};
  } else if (!named.empty()) {
    found = as_cores(table, named);
  } else if (depth) {
    found = columns_of_times(table, is_taken);
    const auto cores = columns_of_contents(table, is_taken, !found.empty());
    found.insert(found.end(), cores.begin(), cores.end());
  } else if (const auto single = table.find(table.find("chloride") ? "chloride" : "value")) {
    found = {{*single}};
  } else {
    found = columns_of_depths(table, is_taken);
  }
  if (found.empty()) table.require(depth ? "chloride" : "depth");
  if (found.empty()) table.fail("no column holds chloride contents");
  if (depth) refuse_own_depths(table, found);
  if (!table.options().columns.contains("chloride")) refuse_other_contents(table, found);
  if (depth && (found[0].time || !found[0].core.empty())) take_row_of_times(table, *depth, found);
  for (ChlorideColumn& entry : found) {
    const Dimension own = table.stated_unit(entry.column).dimension;
    const bool of_heading = (entry.depth || entry.time || !entry.core.empty()) &&
                            (own == Dimension::length || own == Dimension::time);
    table.assign_role(entry.column, "chloride", !of_heading);
  }
  return found;
}

}  // namespace brine::io
