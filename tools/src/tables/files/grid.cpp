#include "tables/files/grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/raised_text.hpp"
#include "tables/files/compound_file.hpp"
#include "tables/files/text_file.hpp"
#include "tables/files/workbook.hpp"
#include "tables/limits.hpp"

namespace brine::io {
namespace {

[[noreturn]] void refuse_size(const Grid& grid, const std::string& limit) {
  throw InputError(fmt::format("{}: the table is past the limit of {}", grid.name(), limit));
}

}  // namespace

void HiddenCells::add_columns(std::size_t first, std::size_t end) {
  columns.resize(limits::columns);
  end = std::min(end, limits::columns);
  if (first < end) std::fill(columns.begin() + first, columns.begin() + end, true);
}

bool HiddenCells::has_line(std::size_t line) const {
  return std::ranges::binary_search(lines, line);
}

void Grid::add_cell(std::string_view text, bool stored_number) {
  if (open_cells() == limits::columns)
    refuse_size(*this, models::format_count(limits::columns, "column"));
  if (ends_.size() == limits::cells)
    refuse_size(*this, models::format_count(limits::cells, "cell"));
  if (text_.size() + text.size() > limits::table_bytes) {
    refuse_size(*this, describe_bytes(limits::table_bytes) + " of text");
  }
  text = trimmed(text);
  if (std::ranges::any_of(text,
                          [](char letter) { return (letter & 0x80) != 0 || letter == '^'; })) {
    const std::string unmarked = without_footnote_marks(text);
    if (unmarked.size() != text.size()) mark(Marking::footnote_mark);
    const std::string plain = with_plain_exponent(trimmed(unmarked));
    if (plain != text) originals_[ends_.size()] = text;
    text_ += plain;
  } else {
    text_ += text;
  }
  ends_.push_back(text_.size());
  stored_numbers_.push_back(stored_number);
}

void Grid::end_row(std::size_t line) {
  stop_if_asked();
  for (const Marking marking : open_markings_) marked_[marking].push_back(line);
  open_markings_.clear();
  const std::size_t start = row_starts_.back();
  if (text_.size() == (start == 0 ? 0 : ends_[start - 1])) {
    if (open_cells() > 1) blank_lines_.push_back(line);
    ends_.resize(start);
    stored_numbers_.resize(start);
    return;
  }
  if (rows() == limits::rows) refuse_size(*this, models::format_count(limits::rows, "row"));
  row_starts_.push_back(ends_.size());
  lines_.push_back(line);
}

std::string_view Grid::cell(std::size_t row, std::size_t column) const {
  if (column >= width(row)) return {};
  const std::size_t at = row_starts_[row] + column;
  const std::size_t begin = at == 0 ? 0 : ends_[at - 1];
  return {text_.data() + begin, ends_[at] - begin};
}

std::string_view Grid::verbatim(std::size_t row, std::size_t column) const {
  const auto original =
      column < width(row) ? originals_.find(row_starts_[row] + column) : originals_.end();
  return original == originals_.end() ? cell(row, column) : original->second;
}

bool Grid::is_stored_number(std::size_t row, std::size_t column) const {
  return column < width(row) && stored_numbers_[row_starts_[row] + column];
}

std::size_t Grid::filled(std::size_t row) const {
  return count(row, [](std::string_view text) { return !text.empty(); });
}

std::size_t Grid::first_filled(std::size_t row) const {
  std::size_t column = 0;
  while (cell(row, column).empty()) ++column;
  return column;
}

std::string Grid::name() const {
  return source.file.string() + (source.sheet.empty() ? "" : "[" + source.sheet + "]");
}

std::string Grid::place(std::size_t row) const { return fmt::format("{}:{}", name(), line(row)); }

std::string Grid::row_text(std::size_t row) const {
  std::string text;
  for (std::size_t column = 0; column < width(row); ++column) {
    if (!text.empty() && !cell(row, column).empty()) text += ' ';
    text += cell(row, column);
  }
  return text;
}

std::string Grid::excerpt(std::size_t row) const { return in_quotes(row_text(row)); }

Grid grid_of(const DataTable& table, const std::filesystem::path& name) {
  Grid grid({.file = name});
  const std::size_t rows = table.empty() ? 0 : table[0].numbers.size();
  for (const DataColumn& column : table) {
    if (column.numbers.size() == rows && (column.texts.empty() || column.texts.size() == rows))
      continue;
    throw InputError(fmt::format("{}: the column {} does not have the {} of the first", grid.name(),
                                 in_quotes(column.heading), models::format_count(rows, "row")));
  }
  std::size_t& line = grid.source.last_line;
  if (std::ranges::any_of(table,
                          [](const DataColumn& column) { return !column.heading.empty(); })) {
    for (const DataColumn& column : table) grid.add_cell(on_one_line(column.heading));
    grid.end_row(++line);
  }
  for (std::size_t row = 0; row < rows; ++row) {
    for (const auto& [heading, numbers, texts] : table) {
      if (std::isnan(numbers[row])) {
        grid.add_cell(texts.empty() ? "" : on_one_line(texts[row]));
      } else {
        grid.add_cell(fmt::format("{}", numbers[row]), std::isfinite(numbers[row]));
      }
    }
    grid.end_row(++line);
  }
  if (grid.rows() == 0) throw InputError(grid.name() + ": it is empty");
  return grid;
}

Grid read_grid(const std::filesystem::path& file, const std::optional<std::string>& sheet,
               const Sources* sources) {
  const auto refuse_sheet = [&] {
    if (!sheet) return;
    throw InputError(fmt::format("{}: the sheet \"{}\" is asked for, but this is not a workbook",
                                 file.string(), *sheet));
  };
  if (sources != nullptr && sources->tables.contains(file.string())) {
    refuse_sheet();
    return grid_of(sources->tables.at(file.string()), file);
  }
  std::string bytes = read_bytes(file, limits::table_bytes);
  std::unique_ptr<Workbook> workbook;
  if (bytes.starts_with(compound_file_mark)) {
    workbook = open_xls(bytes, file);
  } else if (bytes.starts_with("PK\x03\x04")) {
    workbook = open_xlsx(std::exchange(bytes, {}), file);
  } else {
    refuse_sheet();
  }
  Grid grid =
      workbook ? read_sheet(*workbook, file, sheet) : parse_delimited(std::move(bytes), file);
  if (grid.rows() == 0) throw InputError(grid.name() + ": it is empty");
  return grid;
}

}  // namespace brine::io
