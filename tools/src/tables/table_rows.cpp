#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "brine/base/internal/text.hpp"
#include "tables/left_out.hpp"
#include "tables/table.hpp"

// Which of a table's rows are read, and the cells that they take from the rows above.
namespace brine::io {
namespace {

/// "Splash" is "splash", and "2.50" is "2,5".
std::string selection_key(std::string_view text) {
  const std::string plain = lower_case(with_plain_signs(trimmed(text)));
  const auto number = parse_number(plain, plain.find(',') == std::string::npos ? '.' : ',');
  return number ? fmt::format("{}", *number) : plain;
}

}  // namespace

void Table::fill_down(std::size_t column, std::optional<std::size_t> group) {
  // Rows that are not selected count too, since the text may stand in one of them.
  const auto cell = [&](std::size_t row, std::size_t of) {
    const auto& sources = columns_[of].sources;
    return grid_->cell(sources.empty() ? all_rows_[row] : sources[all_rows_[row]],
                       columns_[of].index);
  };
  const std::size_t count = all_rows_.size();
  std::size_t blanks = 0;
  for (std::size_t row = 0; row < count; ++row) {
    const std::string_view own = cell(row, column);
    if (row == 0 ? own.empty() : !own.empty() && own == cell(row - 1, column)) return;
    if (own.empty()) ++blanks;
  }
  // A few blanks are gaps in the data, not merged cells.
  if (2 * blanks < count) return;
  for (std::size_t row = 1; group && row < count; ++row) {
    const std::string_view member = cell(row, *group);
    if (!cell(row, column).empty() || member.empty() || member == cell(row - 1, *group)) continue;
    warnings_.push_back(
        {"filled_from_above",
         fmt::format("{}: {} has a blank under {}, which is filled from above as a merged cell "
                     "would be; write NA if it is not known",
                     grid_->place(all_rows_[row]), in_quotes(member), in_quotes(heading(column)))});
    break;
  }
  std::vector<std::uint32_t> sources(grid_->rows());
  for (std::size_t row = 0; row < count; ++row) {
    sources[all_rows_[row]] =
        cell(row, column).empty() ? sources[all_rows_[row - 1]] : all_rows_[row];
  }
  columns_[column].sources = std::move(sources);
}

void Table::drop_first_row() {
  std::erase(all_rows_, rows_.front());
  rows_.erase(rows_.begin());
}

void Table::keep_rows_where(const std::string& name, const std::vector<std::string>& values,
                            LeftOut& left_out) {
  const std::size_t column = selecting_.emplace_back(require_for("where", name));
  std::set<std::string> present;
  for (const std::size_t row : all_rows_) present.emplace(grid_->cell(row, columns_[column].index));
  present.erase("");
  // One mark among blanks picks its own rows, and not those under them.
  if (present.size() > 1) fill_down(column);

  std::set<std::string> wanted;
  for (const std::string& value : values) {
    const std::string key = selection_key(value);
    wanted.insert(key);
    if (key.empty() || std::ranges::count(present, key, selection_key) > 0) continue;
    // No guess is offered, since "Pier 3" is no slip for "Pier 2".
    fail(fmt::format("no row has {} under {}; {}", in_quotes(value), in_quotes(heading(column)),
                     suggestion("", {present.begin(), present.end()})));
  }
  std::vector<std::string> quoted(values.size());
  std::ranges::transform(values, quoted.begin(), in_quotes);
  const std::string condition = join(quoted, " or ");
  const std::string other = fmt::format("{} is not {}", heading(column), condition);
  const std::string blank = fmt::format("no {} to choose it by", heading(column));
  std::vector<std::uint32_t> kept;
  for (std::size_t row = 0; row < rows(); ++row) {
    const std::string_view cell = text(row, column);
    if (wanted.contains(selection_key(cell))) {
      kept.push_back(rows_[row]);
    } else {
      // "Splash*" is likely to have been meant.
      const bool is_near = std::ranges::any_of(values, [&](const std::string& value) {
        return !looks_like_value(cell) && words_of(value) == words_of(cell);
      });
      left_out.add(line(row),
                   is_missing(cell) ? blank
                   : is_near        ? in_quotes(cell) + " is not " + condition
                                    : other,
                   is_missing(cell) || is_near);
    }
  }
  rows_ = std::move(kept);
  row_remarks_ += fmt::format("; only where {} is {}", heading(column), condition);
}

void Table::select_rows() {
  all_rows_ = rows_;
  LeftOut left_out;
  for (const auto& [name, values] : options_.where) keep_rows_where(name, values, left_out);
  std::vector<std::size_t> hidden;
  for (std::size_t row = 0; row < rows() && !grid_->hidden.lines.empty(); ++row) {
    if (grid_->hidden.has_line(line(row))) hidden.push_back(line(row));
  }
  row_remarks_ += report_hidden(*grid_, hidden, options_.hidden, left_out, warnings_);
  if (options_.hidden == Hidden::skip) {
    std::erase_if(rows_, [&](std::size_t row) { return grid_->hidden.has_line(grid_->line(row)); });
  }
  left_out.report(*grid_, record_, warnings_);
  if (rows_.empty()) fail("no row is left once the settings where and hidden have chosen");
}

}  // namespace brine::io
