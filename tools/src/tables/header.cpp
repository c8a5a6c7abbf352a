#include "tables/header.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

/// How many different columns of those that brine asks for the row names.
std::size_t count_roles(const Grid& grid, std::size_t row, const TableOptions& options) {
  constexpr std::size_t columns_examined = 64;
  std::set<std::string_view> found;
  for (std::size_t column = 0; column < std::min(grid.width(row), columns_examined); ++column) {
    const std::string_view text = grid.cell(row, column);
    if (text.empty() || looks_like_value(text)) continue;
    const Heading heading = parse_heading(text);
    std::string_view role = usual_role(heading);
    for (const auto& [name, own] : options.columns) {
      if (match(heading, own) >= Match::by_name) role = name;
    }
    if (is_one_of(lower_case(text), "|location|position|hole|pier|site|")) role = "core";
    // A lone letter is as likely a label, unless it is one of a map's.
    if (!role.empty() && (text.size() > 1 || role == "x" || role == "y")) found.insert(role);
  }
  return found.size();
}

bool has_distinct_cells(const Grid& grid, std::size_t row) {
  std::set<std::string_view> seen{""};
  return grid.count(row, [&](auto text) { return seen.insert(text).second; }) == grid.filled(row);
}

bool holds_only_gaps(const Grid& grid, std::size_t row) {
  return grid.count(row, [](auto text) { return !is_missing(text) && !is_failed_formula(text); }) ==
         0;
}

using HeaderMerit = std::tuple<std::size_t, std::size_t, bool, bool, std::size_t>;

/// Known names count most, then width, then standing right above the data, then words alone.
std::optional<HeaderMerit> header_merit(const Grid& grid, std::size_t row,
                                        const TableOptions& options) {
  const std::size_t known = count_roles(grid, row, options);
  const std::size_t filled = grid.filled(row);
  const std::size_t values = count_values(grid, row);
  if (known == 0 && (values > 0 || holds_only_gaps(grid, row))) return std::nullopt;
  if (known < 2 && is_units_row(grid, row)) return std::nullopt;
  const std::size_t next = row + (is_units_row(grid, row + 1) ? 2 : 1);
  const std::size_t below = next < grid.rows() ? grid.filled(next) : 0;
  if (known < 2 && (2 * filled <= below || (grid.source.separator == ' ' && filled != below))) {
    return std::nullopt;
  }
  // A bad first cell must not pass for the heading of a lone column.
  const bool heads_column =
      known == 1 && filled == 1 && below == 1 && count_roles(grid, next, options) == 0;
  // Nor must a first row such as "Splash, NA" pass for the header.
  const auto is_marked_gap = [](auto text) {
    return !text.empty() && (is_missing(text) || is_failed_formula(text));
  };
  const bool heads_gap = known == 1 && filled == below && grid.count(next, is_marked_gap) > 0;
  const bool fits = count_values(grid, next) > 0 || heads_column || heads_gap ||
                    (below > 0 && holds_only_gaps(grid, next)) ||
                    (filled > 2 && has_distinct_cells(grid, row));
  return HeaderMerit{known < 2 ? 0 : known, filled, fits, values == 0, known};
}

/// The first of many titles would otherwise be taken for the header.
void refuse_late_header(const Grid& grid, const TableOptions& options) {
  constexpr std::size_t rows_searched = 5000;
  std::size_t data_rows = 0;
  for (std::size_t row = 0; row + 1 < std::min(grid.rows(), rows_searched); ++row) {
    const std::size_t values = count_values(grid, row);
    // Mostly numbers, unlike a setting and its value.
    if (2 * values > grid.filled(row) && ++data_rows == 2) return;
    if (row < rows_examined || values > 0 || count_values(grid, row + 1) == 0) continue;
    if (count_roles(grid, row, options) == 0) continue;
    throw InputError(fmt::format(
        "{}: this looks like the header, but {} rows stand above it and the limit is {}; delete "
        "some of them",
        grid.place(row), row, rows_examined - 1));
  }
}

/// Those of "Chloride (% binder) at depth (mm)", as they are written.
std::vector<std::string> written_units(std::string_view title) {
  std::vector<std::string> units;
  for (auto open = title.find_first_of("[("); open != std::string_view::npos;) {
    const auto close = title.find_first_of("])", open);
    units.emplace_back(title.substr(open + 1, close - open - 1));
    open = title.find_first_of("[(", close);
  }
  if (const StatedUnit unit = parse_heading(title).unit; units.empty() && unit.factor == 1) {
    units.push_back(unit.name);
  }
  return units;
}

std::string heading_under(std::string_view title, std::string_view own) {
  using models::Dimension;
  std::string heading(own);
  std::string of_cells;
  const bool is_quantity = looks_like_value(own);
  for (const std::string& written : written_units(title)) {
    const Dimension dimension = parse_scaled_unit(written).dimension;
    if (is_quantity && (dimension == Dimension::length || dimension == Dimension::time)) {
      if (is_digit(heading.back())) heading += " " + written;
    } else if (of_cells.empty() && (dimension != Dimension::none || written == "%")) {
      of_cells = written;
    }
  }
  const bool has_unit = !is_quantity && parse_heading(own).unit.is_known();
  return of_cells.empty() || has_unit ? heading : heading + " [" + of_cells + "]";
}

}  // namespace

std::size_t count_values(const Grid& grid, std::size_t row) {
  return grid.count(row, looks_like_value);
}

bool is_units_row(const Grid& grid, std::size_t row) {
  if (row == 0 || row + 1 >= grid.rows() || count_values(grid, row) > 0) return false;
  std::size_t units = 0;
  std::size_t names = 0;
  for (std::size_t column = 0; column < grid.width(row); ++column) {
    const std::string_view text = grid.cell(row, column);
    if (is_missing(text)) continue;
    const bool marked = text.starts_with('[') || text.starts_with('(') || text.starts_with('%');
    const std::string_view above = grid.cell(row - 1, column);
    if (!marked && !parse_scaled_unit(text).is_known()) {
      names += usual_role(parse_heading(text)).empty() || lower_case(text) == "date" ? 0 : 1;
    } else if (!above.empty() &&
               (marked || looks_like_value(grid.cell(row + 1, column)) ||
                usual_role(parse_heading(grid.cell(row + 1, column))) == "time")) {
      // One letter may as well be the name of a core, or the heading "y".
      const bool due = text.size() > 1 || !usual_role(parse_heading(above)).empty();
      units += marked || due ? 1 : 0;
    }
  }
  return units > 0 && names == 0;
}

std::optional<std::size_t> find_header(const Grid& grid, const TableOptions& options) {
  std::optional<std::size_t> header;
  HeaderMerit best;
  std::size_t data_rows = 0;
  for (std::size_t row = 0; row < std::min(grid.rows(), rows_examined); ++row) {
    const auto merit = header_merit(grid, row, options);
    // Under rows of numbers alone, text is a note or a second table, and never the header.
    if (!merit && count_values(grid, row) == grid.filled(row) && ++data_rows == 2) break;
    if (!merit || (header && *merit <= best)) continue;
    if (header && row + 1 == grid.rows() && std::get<0>(*merit) == 0) continue;
    header = row;
    best = *merit;
  }
  if (data_rows < 2 && std::get<0>(best) == 0) refuse_late_header(grid, options);
  return header;
}

std::optional<std::vector<std::string>> merged_headings(const Grid& grid, std::size_t row) {
  if (row + 2 >= grid.rows() || grid.source.separator == ' ') return std::nullopt;
  std::vector<std::string> headings;
  std::string_view title;
  bool merged_across = false;
  bool merged_down = false;
  for (std::size_t i = 0; i < std::max(grid.width(row), grid.width(row + 1)); ++i) {
    const std::string_view upper = grid.cell(row, i);
    const std::string_view lower = grid.cell(row + 1, i);
    const bool spans = grid.cell(row, i + 1).empty() && !grid.cell(row + 1, i + 1).empty();
    if (!upper.empty() || lower.empty()) title = spans && !lower.empty() ? upper : "";
    const bool is_unit =
        lower.size() > 1 && !looks_like_value(lower) && parse_scaled_unit(lower).is_known();
    if (lower.empty()) {
      merged_down = merged_down || (!upper.empty() && !grid.cell(row + 2, i).empty());
      headings.emplace_back(upper);
    } else if (!title.empty() && !is_unit) {
      merged_across = true;
      headings.push_back(heading_under(title, lower));
    } else if (title.empty() && (upper.empty() || is_unit)) {
      headings.push_back(upper.empty() ? std::string(lower)
                                       : std::string(upper) + " " + std::string(lower));
    } else {
      return std::nullopt;
    }
  }
  return merged_across && merged_down ? std::optional(headings) : std::nullopt;
}

}  // namespace brine::io
