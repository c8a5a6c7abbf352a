#include "tables/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "tables/layout.hpp"

namespace brine::io {

using models::Dimension;

Table::Table(std::shared_ptr<const Grid> grid, TableOptions options)
    : grid_(std::move(grid)), options_(std::move(options)) {
  record_ = start_record(*grid_, warnings_);
  Layout layout = find_layout(*grid_, options_);
  layout.left_out.report(*grid_, record_, warnings_);
  rows_ = std::move(layout.rows);
  header_ = layout.header.value_or(0);
  read_headings(layout);
  if (rows_.empty()) fail("there are no rows of data under the header");
  titles_ = std::make_shared<const std::vector<Title>>(titles_of(*grid_, layout.titles));
  const auto below = std::ranges::upper_bound(layout.titles, header_);
  const auto title_row = below == layout.titles.begin() ? std::nullopt : std::optional(below[-1]);
  if (title_row) read_spans(*title_row);
  stack_blocks(title_row);
  choose_columns();
  select_rows();
  take_column_of_units();
  doubt_columns_beside_signs();
  settle_units();
  judge_decimal_marks();
}

void Table::read_headings(const Layout& layout) {
  std::size_t width = layout.headings.size();
  for (const std::size_t row : rows_) width = std::max(width, grid_->width(row));
  std::vector<bool> has_cells(width);
  for (const std::size_t row : rows_) {
    for (std::size_t i = 0; i < grid_->width(row); ++i) {
      if (!has_cells[i] && !grid_->cell(row, i).empty()) has_cells[i] = true;
    }
  }
  if (!layout.header && std::ranges::count(has_cells, true) != 1) {
    fail("no row of headings was found above the numbers");
  }
  for (std::size_t i = 0; i < width; ++i) {
    std::string_view text = !layout.header && has_cells[i] ? "value" : "";
    if (i < layout.headings.size()) text = layout.headings[i];
    if (text.empty()) {
      if (has_cells[i])
        record_.left_out.push_back(fmt::format("column {}: it has no heading", i + 1));
      continue;
    }
    Column column{
        .index = i, .heading = parse_heading(text), .is_hidden = grid_->hidden.has_column(i)};
    if (column.is_hidden && options_.hidden == Hidden::skip) {
      record_.left_out.push_back(
          fmt::format("column {}, {}: hidden in the sheet", i + 1, in_quotes(text)));
      continue;
    }
    if (layout.units) {
      // In "5 mm" over "% binder", the first unit belongs to the name.
      if (looks_like_value(text)) column.heading = {std::string(text), std::string(text)};
      column.heading.unit =
          combined_unit(column.heading.unit, parse_scaled_unit(grid_->cell(*layout.units, i)),
                        grid_->place(*layout.units), column.heading.written);
      column.under_heading = grid_->cell(*layout.units, i);
    }
    const std::string& name = column.heading.name;
    column.format = {name.size() > 2 && !usual_role(column.heading).empty()
                         ? lower_case(name)
                         : fmt::format("value under {},", in_quotes(text)),
                     column.heading.unit};
    columns_.push_back(std::move(column));
  }
}

void Table::read_spans(std::size_t row) {
  if (grid_->source.separator == ' ' || grid_->filled(row) < 2 || count_values(*grid_, row) > 0)
    return;
  std::string_view span;
  std::size_t next = 0;
  for (Column& column : columns_) {
    for (; next <= column.index; ++next) {
      if (!grid_->cell(row, next).empty()) span = grid_->cell(row, next);
    }
    column.span = span;
    const StatedUnit unit = parse_heading(span).unit;
    const bool is_content = unit.dimension == Dimension::chloride || unit.name == "%";
    if (!is_content || !column.heading.unit.name.empty() || !mentions_role(span, "chloride"))
      continue;
    if (usual_role(column.heading).empty() || column.heading.name.size() == 1) {
      column.format.unit = column.heading.unit = unit;
    }
  }
}

std::string Table::whole_heading(std::size_t column) const {
  const std::string& under = columns_[column].under_heading;
  return is_missing(under) ? heading(column) : heading(column) + " " + under;
}

void Table::judge_decimal_marks() {
  std::vector<DecimalVotes> votes(columns());
  DecimalVotes whole_table;
  for (std::size_t i = 0; i < columns(); ++i) {
    Column& column = columns_[i];
    const auto first = std::ranges::find_if(
        rows_, [&](std::size_t row) { return !is_missing(grid_->cell(row, column.index)); });
    for (auto row = first; row != rows_.end() && !votes[i].has_enough(); ++row) {
      votes[i].add(*grid_, *row, column.index);
    }
    // Cores are often numbered "1.1" and "1.2", whatever the decimal mark.
    if (usual_role(column.heading) != "core") whole_table.add(votes[i]);
  }
  for (std::size_t i = 0; i < columns(); ++i) {
    columns_[i].format.decimal = votes[i].decide(*grid_, options_.decimal, whole_table);
  }
}

models::Conversion Table::conversion(std::size_t column, models::Dimension dimension,
                                     const models::ChlorideBasis& basis) const {
  const std::string& wanted = columns_[column].role.empty() ? name(column) : columns_[column].role;
  return table_conversion(stated_unit(column), dimension, basis,
                          fmt::format("{}: column {}", header_place(), in_quotes(heading(column))),
                          wanted);
}

void Table::fail(const std::string& fault) const {
  throw InputError(header_place() + ": " + fault + sheet_hint(*grid_));
}

std::size_t Table::source_row(std::size_t row, std::size_t column) const {
  const auto& sources = columns_[column].sources;
  return sources.empty() ? rows_[row] : sources[rows_[row]];
}

std::string_view Table::text(std::size_t row, std::size_t column) const {
  return grid_->cell(source_row(row, column), columns_[column].index);
}

bool Table::holds_values(std::size_t column) const {
  for (std::size_t row = 0; row < rows(); ++row) {
    if (looks_like_value(text(row, column)) || is_failed_formula(text(row, column))) return true;
  }
  return false;
}

std::optional<Measurement> Table::measurement(std::size_t row, std::size_t column,
                                              Allow allow) const {
  return read_measurement(*grid_, source_row(row, column), columns_[column].index,
                          columns_[column].format, allow);
}

std::optional<double> Table::number(std::size_t row, std::size_t column) const {
  const auto read = measurement(row, column, Allow::number);
  return read ? std::optional(read->value) : std::nullopt;
}

std::optional<Measurement> Table::censored_number(std::size_t row, std::size_t column) const {
  return measurement(row, column, Allow::limit);
}

std::optional<Slice> Table::slice(std::size_t row, std::size_t column) const {
  const auto read = measurement(row, column, Allow::slice);
  return read ? std::optional(Slice{read->value, read->thickness}) : std::nullopt;
}

std::optional<bool> Table::yes_or_no(std::size_t row, std::size_t column) const {
  const auto answer = parse_yes_or_no(text(row, column));
  if (answer || is_missing(text(row, column))) return answer;
  throw InputError(
      fmt::format("{}: the {} {} must be 1 or 0, yes or no, true or false, hit or miss",
                  grid_->place(source_row(row, column)), columns_[column].format.name,
                  in_quotes(text(row, column))));
}

Table read_table(const std::filesystem::path& file, const TableOptions& options) {
  return {std::make_shared<const Grid>(read_grid(file, options.sheet, options.sources)), options};
}

std::vector<std::size_t> complete_rows(const Table& table, const std::vector<std::size_t>& columns,
                                       InputRecord& record, Warnings& warnings) {
  std::vector<std::size_t> complete;
  LeftOut left_out;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto gap = std::ranges::find_if(
        columns, [&](std::size_t column) { return is_missing(table.text(row, column)); });
    if (gap == columns.end()) {
      complete.push_back(row);
    } else {
      left_out.warn(table.line(row), "no " + table.name(*gap));
    }
  }
  left_out.report(table.grid(), record, warnings);
  return complete;
}

}  // namespace brine::io
