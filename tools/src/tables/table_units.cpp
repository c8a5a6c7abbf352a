#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "tables/settled_unit.hpp"
#include "tables/table.hpp"

// The unit of each of a table's columns, from all that speaks of it.
namespace brine::io {

using models::Dimension;

namespace {

/// The number of rows, if the column has none or holds numbers.
std::size_t first_lone_sign(const Table& table, std::size_t column) {
  const bool of_signs = has_word(table.name(column), "|sign|polarity|");
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.text(row, column);
    if (!cell.empty() && is_digit(cell.back())) break;
    if (is_one_of(cell, "|<|>|<=|>=|≤|≥|") || (of_signs && with_plain_signs(cell) == "-"))
      return row;
  }
  return table.rows();
}

}  // namespace

/// A laboratory's database gives each result its unit in a column beside it.
void Table::take_column_of_units() {
  for (std::size_t column = 1; column < columns(); ++column) {
    if (!is_one_of(lower_case(name(column)), "|unit|units|")) continue;
    const StatedUnit unit = parse_scaled_unit(text(0, column));
    if (!unit.is_known() && unit.name != "%") continue;
    std::size_t target = column - 1;
    const Dimension before = role_dimension(usual_role(columns_[target].heading));
    if (before != unit.dimension && before != Dimension::chloride) {
      target = find("value").value_or(target);
    }
    StatedUnit& own = columns_[target].heading.unit;
    if (own.is_known() && own.dimension != unit.dimension) continue;
    own = combined_unit(own, unit, place(0), heading(target));
    for (std::size_t row = 1; row < rows() && own.doubt.empty(); ++row) {
      const std::string_view other = text(row, column);
      if (is_missing(other) || other == text(0, column)) continue;
      own.doubt =
          fmt::format(R"({0}: the unit is {1}, but {2} above; convert to one, or choose rows with )"
                      R"(where = {{ "{3}" = {2} }} in a study, or --where "{3}={4}")",
                      place(row), in_quotes(other), in_quotes(text(0, column)), handle(column),
                      text(0, column));
    }
    unit_columns_.push_back({column, "the unit of " + in_quotes(heading(target))});
  }
}

const std::vector<TitleUnit>& Table::title_units(const std::string& role,
                                                 Dimension dimension) const {
  const auto [known, is_new] = title_units_.try_emplace({role, dimension});
  if (is_new && dimension != Dimension::none && !role.empty())
    known->second = units_in_titles(titles(), role, dimension);
  return known->second;
}

void Table::settle(std::size_t column, const std::string& role, StatedUnit own,
                   bool takes_setting) {
  Column& entry = columns_[column];
  const auto setting = takes_setting ? options_.units.find(role) : options_.units.end();
  std::optional<std::string> given;
  if (setting != options_.units.end()) given = setting->second;
  // A column that a flag of the command names may still be one that titles speak of.
  std::string subject = role;
  if (role_dimension(role) == Dimension::none && !role.empty()) {
    const std::string_view usual = usual_role(entry.heading);
    subject = usual.empty() ? "value" : usual;
  }
  Dimension dimension = role_dimension(subject);
  if (dimension == Dimension::none) {
    dimension = own.is_known() ? own.dimension : parse_unit_setting(given.value_or("")).dimension;
  }
  UnitEvidence evidence{
      role,    header_place(), whole_heading(column), given, title_units(subject, dimension),
      titles()};
  for (std::size_t row = 0; row < rows();
       row += evidence.cells.empty() ? 1 : 1 + rows() / cells_sampled) {
    if (!is_missing(text(row, column))) evidence.cells.push_back(text(row, column));
  }
  evidence.trusts_titles = role == "chloride";
  evidence.is_chosen = entry.is_chosen;
  const std::string doubt = entry.heading.unit.doubt;
  entry.role = role;
  entry.format.unit = std::move(own);
  entry.format.unit_in_cells.clear();
  settle_unit(evidence, entry.format, warnings_);
  if (!doubt.empty()) entry.format.unit.doubt = doubt;
}

void Table::settle_units() {
  std::vector<std::string> roles(columns());
  std::vector<bool> has_setting(columns());
  for (std::size_t column = 0; column < columns(); ++column) {
    if (!is_one_of_lettered(column)) roles[column] = usual_role(columns_[column].heading);
    // Only its reader knows what a plain "value" is.
    if (roles[column] == "value") roles[column].clear();
  }
  for (const auto& [wanted, chosen] : chosen_) {
    for (const std::size_t column : chosen) roles[column] = wanted;
  }
  for (const auto& [wanted, unit] : options_.units) {
    for (const std::size_t column : find_all(wanted)) {
      roles[column] = wanted;
      has_setting[column] = true;
    }
  }
  for (std::size_t column = 0; column < columns(); ++column) {
    settle(column, roles[column], columns_[column].heading.unit, has_setting[column]);
    columns_[column].has_setting = has_setting[column];
  }
}

void Table::assign_role(std::size_t column, const std::string& role, bool heading_has_unit) {
  Column& entry = columns_[column];
  const bool lacks_setting = options_.units.contains(role) && !entry.has_setting;
  if (entry.role == role && heading_has_unit && !lacks_setting) return;
  // What was said of it in its former role no longer holds.
  std::erase_if(warnings_, [&](const Warning& warning) {
    return warning.code == "sign_stated_twice" &&
           entry.format.unit.dimension == Dimension::potential;
  });
  settle(column, role, heading_has_unit ? entry.heading.unit : StatedUnit{}, true);
}

/// A database keeps the "<" of a limit, and some loggers a minus sign, in a column of its own.
void Table::doubt_columns_beside_signs() {
  for (std::size_t column = 0; column < columns(); ++column) {
    const std::size_t row = first_lone_sign(*this, column);
    for (const std::size_t other : {column - 1, column + 1}) {
      if (row == rows() || other >= columns()) continue;
      if (is_one_of(usual_role(columns_[other].heading), "|depth|depth_from|depth_to|time|x|y|"))
        continue;
      columns_[other].heading.unit.doubt = fmt::format(
          "{}: the sign {} stands in a column of its own, {}; write it in one cell with its number",
          place(row), in_quotes(text(row, column)), in_quotes(heading(column)));
    }
  }
}

StatedUnit Table::unit_elsewhere(const std::string& wanted, Dimension dimension) const {
  const auto given = options_.units.find(wanted);
  UnitEvidence evidence{wanted,  header_place(), wanted, {}, title_units(wanted, dimension),
                        titles()};
  if (given != options_.units.end()) evidence.setting = given->second;
  evidence.trusts_titles = true;
  CellFormat format;
  Warnings none;
  settle_unit(evidence, format, none);
  return format.unit;
}

}  // namespace brine::io
