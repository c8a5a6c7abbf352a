#include "tables/layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

/// Sorts the rows under a header into data and the rest.
class Body {
 public:
  Body(const Grid& grid, std::size_t first) : grid_(grid) {
    std::vector<int> balance;
    for (std::size_t row = first; row < std::min(grid.rows(), first + rows_examined); ++row) {
      balance.resize(std::max(balance.size(), grid.width(row)));
      for (std::size_t column = 0; column < grid.width(row); ++column) {
        const std::string_view text = grid.cell(row, column);
        if (!is_missing(text)) balance[column] += looks_like_value(text) ? 2 : -1;
      }
    }
    for (const int votes : balance) numeric_.push_back(votes > 0);
  }

  bool is_numeric(std::size_t column) const { return column < numeric_.size() && numeric_[column]; }

  /// A last row with one bad cell is not a footnote: it must be reported as an error.
  bool is_footnote(std::size_t row) const {
    const std::size_t numeric = std::ranges::count(numeric_, true);
    const std::size_t first = grid_.first_filled(row);
    const std::string_view text = grid_.cell(row, first);
    if (numeric == 0 || looks_like_value(text) || is_missing(text) || is_failed_formula(text))
      return false;
    const std::size_t values = values_in_place(row);
    const std::size_t spaces = std::ranges::count(text, ' ');
    const bool prose = is_prose(text);
    const bool continues = row > 0 && grid_.cell(row - 1, first) == text;
    if (continues && count_values(grid_, row - 1) > 0) return false;
    if (!is_numeric(first)) return values == 0 || (prose && 2 * values <= numeric && values < 2);
    const bool words = grid_.source.separator == ' ' && grid_.width(row) != numeric_.size();
    const bool alone = values == 0 && (numeric > 1 || std::ranges::none_of(text, is_digit));
    return prose || (alone && (numeric > 1 || spaces > 0 || !is_letter(text[0]))) ||
           (words && values == 0);
  }

  /// Whether a row that is passed over has as many cells as a row of data, and a number in place.
  bool resembles_data(std::size_t row) const {
    return grid_.source.separator != ' ' && grid_.filled(row) >= numeric_.size() &&
           values_in_place(row) > 0;
  }

  /// A stray separator, such as a decimal comma between commas, moves cells under other headings.
  void check_alignment(std::size_t row, std::size_t header, std::size_t columns) const {
    const char separator = grid_.source.separator;
    const std::size_t width = grid_.width(row);
    if (separator == 0 || width == columns) return;
    bool moved = separator == ' ';
    for (std::size_t column = columns - 1; column < width && width > columns; ++column) {
      const bool misplaced = column >= columns || !is_numeric(column);
      moved = moved || (misplaced && looks_like_value(grid_.cell(row, column)));
    }
    if (!moved) return;
    throw InputError(fmt::format(
        "{}: the row has {} but the header on line {} has {}; {}", grid_.place(row),
        models::format_count(width, "cell"), grid_.line(header), columns,
        separator == ','   ? "a decimal comma needs quotes around it, or semicolons between cells"
        : separator == ' ' ? "between spaces, write NA for a blank and no space within a cell"
                           : "give every column a heading"));
  }

 private:
  std::size_t values_in_place(std::size_t row) const {
    std::size_t column = 0;
    return grid_.count(row,
                       [&](auto text) { return is_numeric(column++) && looks_like_value(text); });
  }

  const Grid& grid_;
  std::vector<bool> numeric_;
};

bool is_comment(const Grid& grid, std::size_t row) {
  const std::string_view text = grid.cell(row, 0);
  if (!text.starts_with('#') || is_missing(text) || is_failed_formula(text)) return false;
  const bool sentence = text.size() > 2 && text[1] == ' ' && !is_digit(text[2]);
  return sentence || text == "#" || count_values(grid, row) == 0;
}

/// In lower case, and without what follows in "Mean:" or "CoV (%)".
std::string statistic_name(std::string_view text) {
  constexpr std::size_t longest = 30;
  if (text.empty() || text.size() > longest || !is_letter(text[0])) return "";
  text = text.substr(0, text.find_first_of("(["));
  return lower_case(text.substr(0, text.find_last_not_of(".:= ") + 1));
}

bool is_plain_summary(const Grid& grid, std::size_t row) {
  const std::size_t column = grid.first_filled(row);
  const std::string_view text = grid.cell(row, column);
  if (is_summary_word(text)) return true;
  // These may be names too, except once each among other statistics.
  const auto may_be = [](std::string_view word) {
    return is_one_of(statistic_name(word), "|min|max|sd|s.d|cov|cv|n|range|");
  };
  if (!may_be(text)) return false;
  const bool last = row + 1 == grid.rows();
  const std::string_view above = row > 0 ? grid.cell(row - 1, column) : "";
  const std::string_view below = last ? "" : grid.cell(row + 1, column);
  if (above == text || below == text || (!last && below.empty())) return false;
  return is_summary_word(above) || is_summary_word(below) || may_be(above) || may_be(below);
}

/// Such as "Average cover" or a lone "Max", which might also be the name of a place.
bool may_be_statistic(const Grid& grid, std::size_t row) {
  constexpr std::size_t longest = 40;
  const std::size_t column = grid.first_filled(row);
  const std::string_view text = grid.cell(row, column);
  if (text.size() > longest || std::ranges::none_of(text, is_letter) || row == 0) return false;
  const bool last = row + 1 == grid.rows();
  const std::string_view above = grid.cell(row - 1, column);
  const std::string_view below = last ? "" : grid.cell(row + 1, column);
  if (above == text || below == text || (!last && below.empty()) || above.empty()) return false;
  // A lone "n" may follow "m", and "Mean sea level" is a height.
  if (is_one_of(statistic_name(text), "|min|max|sd|s.d|cov|cv|lowest|highest|mittelwert|"))
    return true;
  if (text == "n") return above.size() > 1;
  if (text.find(' ') == std::string_view::npos && text.size() < 7) return false;
  return (has_word(text, "|mean|average|avg|median|minimum|maximum|percentile|fractile|") ||
          has_word(text, "|characteristic|nominal|specified|deviation|") ||
          (has_word(text, "|of|") && has_word(text, "|no|number|"))) &&
         !has_word(text, "|sea|water|tide|level|");
}

/// Returns the row after the header, which may turn out to start a row higher.
std::size_t take_headings(const Grid& grid, std::size_t& header,
                          std::vector<std::string>& headings) {
  auto merged = merged_headings(grid, header);
  if (!merged && header > 0) {
    merged = merged_headings(grid, header - 1);
    if (merged) --header;
  }
  if (merged) {
    headings = std::move(*merged);
    return header + 2;
  }
  // A cell merged down over two rows has its text in the upper one.
  const bool two_rows = header > 0 && grid.filled(header - 1) > 1 && header + 1 < grid.rows();
  for (std::size_t i = 0; i < std::max(grid.width(header), two_rows ? grid.width(header - 1) : 0);
       ++i) {
    const bool above =
        two_rows && grid.cell(header, i).empty() && !grid.cell(header + 1, i).empty();
    if (!above && i >= grid.width(header)) break;
    headings.emplace_back(grid.cell(above ? header - 1 : header, i));
  }
  return header + 1;
}

void sort_body(const Grid& grid, std::size_t first, Layout& layout) {
  const Body body(grid, first);
  std::size_t end = grid.rows();
  while (end > first && body.is_footnote(end - 1)) --end;
  for (std::size_t row = first; row < end; ++row) {
    const std::string_view text = grid.cell(row, grid.first_filled(row));
    if (is_summary_row(grid, row) && !same_cells(grid, row, layout.header)) {
      // Only the plainest names go without a warning.
      layout.left_out.add(grid.line(row), "a summary row, " + in_quotes(text),
                          !is_plain_summary(grid, row));
    } else if (same_cells(grid, row, layout.header) || same_cells(grid, row, layout.units)) {
      layout.left_out.note(grid.line(row), "the header again");
    } else if (is_comment(grid, row)) {
      layout.left_out.note(grid.line(row), "a comment");
      layout.titles.push_back(row);
    } else {
      if (layout.header) body.check_alignment(row, *layout.header, layout.headings.size());
      layout.rows.push_back(row);
    }
  }
  for (std::size_t row = end; row < grid.rows(); ++row) {
    layout.left_out.add(grid.line(row), "a footnote, " + grid.excerpt(row),
                        body.resembles_data(row));
    layout.titles.push_back(row);
  }
}

}  // namespace

bool same_cells(const Grid& grid, std::size_t row, std::optional<std::size_t> other) {
  for (std::size_t i = 0; other && i < std::max(grid.width(row), grid.width(*other)); ++i) {
    if (grid.cell(row, i) != grid.cell(*other, i)) return false;
  }
  return other.has_value();
}

bool is_prose(std::string_view text) {
  return std::ranges::count(text, ' ') >= 2 || text.find(':') != std::string_view::npos;
}

bool is_summary_word(std::string_view text) {
  return is_one_of(
      statistic_name(text),
      "|total|totals|subtotal|grand total|sum|mean|mean value|average|avg|median|count|"
      "minimum|maximum|variance|std|stdev|st dev|st. dev|st.dev|std dev|std. dev|"
      "std.dev|standard deviation|coefficient of variation|");
}

bool is_summary_row(const Grid& grid, std::size_t row) {
  return is_plain_summary(grid, row) || may_be_statistic(grid, row);
}

Layout find_layout(const Grid& grid, const TableOptions& options) {
  Layout layout{find_header(grid, options)};
  std::size_t first = 0;
  if (layout.header) {
    first = take_headings(grid, *layout.header, layout.headings);
    for (std::size_t row = 0; row < *layout.header; ++row) {
      // Such as a row of another table, or of a second row of headings.
      const std::size_t values = grid.source.separator == ' ' ? 0 : count_values(grid, row);
      layout.left_out.add(grid.line(row), "above the header, " + grid.excerpt(row),
                          values >= 2 && 2 * values > grid.filled(row));
      layout.titles.push_back(row);
    }
    // The upper of two rows of headings has words that no column's heading keeps.
    if (first > *layout.header + 1) layout.titles.push_back(*layout.header);
    if (is_units_row(grid, first)) layout.units = first++;
  }
  sort_body(grid, first, layout);
  return layout;
}

}  // namespace brine::io
