#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "tables/left_out.hpp"
#include "tables/table.hpp"

// Which of a table's columns is which.
namespace brine::io {
namespace {

std::string heading_list(const Table& table, const std::vector<std::size_t>& columns,
                         std::size_t most_listed = 12) {
  std::vector<std::string> headings;
  for (const std::size_t column : columns) {
    if (headings.size() < most_listed) headings.push_back(in_quotes(table.heading(column)));
  }
  return join(headings) + (columns.size() > most_listed ? ", ..." : "");
}

std::vector<std::size_t> columns_except(const Table& table, const std::vector<UsedColumn>& used) {
  std::vector<bool> is_used(table.columns());
  for (const UsedColumn& entry : used) is_used[entry.column] = true;
  std::vector<std::size_t> others;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (!is_used[column]) others.push_back(column);
  }
  return others;
}

/// Such as `"Tiefe" as depth, "A", "B" as cores`.
std::string role_list(const Table& table, std::vector<UsedColumn> used) {
  std::ranges::stable_sort(used, {}, &UsedColumn::column);
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < used.size(); ++i) {
    parts.push_back(in_quotes(table.heading(used[i].column)));
    if (i + 1 == used.size() || used[i + 1].role != used[i].role) {
      parts.back() += " as " + used[i].role;
    }
  }
  return join(parts);
}

}  // namespace

bool Table::is_one_of_lettered(std::size_t column) const {
  std::size_t letters = 0;
  for (std::size_t other = 0; name(column).size() == 1 && other < columns() && letters < 2;
       ++other) {
    if (name(other).size() == 1 && !is_one_of(lower_case(name(other)), "|t|x|y|z|")) ++letters;
  }
  return letters > 1;
}

std::vector<std::size_t> Table::best_matches(std::string_view text, Match least,
                                             bool even_if_chosen) const {
  std::vector<std::size_t> found;
  Match best = least;
  for (std::size_t column = 0; column < columns(); ++column) {
    const Heading& candidate = columns_[column].heading;
    Match quality = match(candidate, text);
    if (text.starts_with('#') && text.size() > 1 && is_digit(text[1]) &&
        quality != Match::as_written) {
      quality = text == position(column) ? Match::by_name : Match::none;
    }
    if (quality < best || (columns_[column].is_chosen && !even_if_chosen)) continue;
    if (quality == Match::loose && is_one_of_lettered(column)) continue;
    // Beside y, x is a position.
    if (quality == Match::loose && text == "depth" && match(candidate, "x") != Match::none &&
        find("y")) {
      continue;
    }
    if (quality > best) found.clear();
    best = quality;
    found.push_back(column);
  }
  return found;
}

void Table::refuse_heading(std::string_view text, std::size_t most_listed) const {
  fail(fmt::format("there is no column \"{}\" among {}", text,
                   heading_list(*this, columns_except(*this, {}), most_listed)));
}

void Table::choose_columns() {
  for (const auto& [wanted, own] : options_.columns) {
    std::vector<std::string_view> names{own};
    if (columns_called(own).empty() && is_one_of(wanted, "|core|chloride|")) {
      names = comma_parts(own);
    }
    std::vector<std::size_t>& chosen = chosen_[wanted];
    for (const std::string_view heading : names) {
      const auto found = columns_called(heading);
      if (found.empty() && lower_case(own) == "none") break;
      if (found.empty()) refuse_heading(heading);
      if (found.size() > 1) refuse_choice(wanted, found);
      chosen.push_back(found[0]);
      columns_[found[0]].is_chosen = true;
    }
  }
}

std::vector<std::size_t> Table::find_all(std::string_view wanted, Match least) const {
  if (const auto own = chosen_.find(std::string(wanted)); own != chosen_.end()) return own->second;
  auto found = best_matches(wanted, least, false);
  if (found.size() > 1) refuse_choice(wanted, found);
  return found;
}

std::optional<std::size_t> Table::find(std::string_view wanted, Match least) const {
  const auto found = find_all(wanted, least);
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

std::size_t Table::require(std::string_view wanted) const {
  if (const auto column = find(wanted)) return *column;
  fail(fmt::format("there is no column \"{}\" among {}{}", wanted,
                   heading_list(*this, columns_except(*this, {})),
                   options_.takes_columns
                       ? "; rename one, or " + setting_hint("column", wanted, "its heading")
                       : ""));
}

std::optional<std::size_t> Table::find_for(std::string_view setting, std::string_view name) const {
  const auto found = best_matches(name, Match::usual, true);
  if (found.size() > 1) {
    fail(fmt::format(
        R"({} names "{}", which heads several columns; name one by its place, as in "{}")", setting,
        name, position(found[0])));
  }
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

std::size_t Table::require_for(std::string_view setting, std::string_view name) const {
  if (const auto column = find_for(setting, name)) return *column;
  std::vector<std::string> known;
  for (std::size_t column = 0; column < columns(); ++column) known.push_back(heading(column));
  fail(fmt::format("{} names the column \"{}\", which is not there; {}", setting, name,
                   suggestion(name, known)));
}

std::string Table::position(std::size_t column) const {
  return fmt::format("#{}", columns_[column].index + 1);
}

std::string Table::handle(std::size_t column) const {
  const std::string& text = heading(column);
  const bool awkward = text.find_first_of("\"\\,$`") != std::string::npos;
  return awkward || columns_called(text).size() != 1 ? position(column) : text;
}

void Table::refuse_choice(std::string_view wanted, const std::vector<std::size_t>& columns) const {
  constexpr std::size_t most_offered = 4;
  std::vector<std::string> choices;
  for (const std::size_t column : columns) {
    if (choices.size() == most_offered) break;
    choices.push_back(fmt::format("for column {}, {}", columns_[column].index + 1,
                                  options_.takes_columns
                                      ? setting_hint("column", wanted, handle(column))
                                      : "name it as " + in_quotes(handle(column))));
  }
  throw InputError(fmt::format("{}: the columns {} could each be \"{}\"; {}", header_place(),
                               heading_list(*this, columns), wanted, join(choices, "; ")));
}

std::string Table::remarks(const std::vector<UsedColumn>& used) const {
  bool comma = false;
  std::vector<std::size_t> filled;
  std::vector<std::size_t> hidden;
  for (const UsedColumn& entry : used) {
    const Column& column = columns_[entry.column];
    comma = comma || column.format.decimal.mark == ',';
    if (!column.sources.empty()) filled.push_back(entry.column);
    if (column.is_hidden) hidden.push_back(entry.column);
  }
  std::vector<UsedColumn> all = used;
  all.insert(all.end(), unit_columns_.begin(), unit_columns_.end());
  for (const std::size_t column : selecting_) {
    if (std::ranges::count(all, column, &UsedColumn::column) > 0) continue;
    all.push_back({column, "the choice of rows"});
    if (!columns_[column].sources.empty()) filled.push_back(column);
  }
  std::string text =
      "; columns: " + role_list(*this, all) + row_remarks_ + format_remarks(*grid_, comma);
  if (!hidden.empty()) text += "; read although hidden: " + heading_list(*this, hidden);
  if (!filled.empty())
    text += "; blanks under " + heading_list(*this, filled) + " filled from above";
  const auto unused = columns_except(*this, all);
  return unused.empty() ? text : text + "; not used: " + heading_list(*this, unused);
}

}  // namespace brine::io
