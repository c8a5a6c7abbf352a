#include "tables/surveys/matrix_frame.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "tables/layout.hpp"
#include "tables/limits.hpp"
#include "tables/surveys/matrix_labels.hpp"

namespace brine::io {
namespace {

using Texts = std::vector<std::string_view>;

class FrameFinder {
 public:
  FrameFinder(const Grid& grid, const ReadingOptions& options) : grid_(grid), options_(options) {}

  std::optional<MatrixFrame> find() && {
    if (!find_extent()) return std::nullopt;
    find_rows();
    if (frame_.rows.empty()) return std::nullopt;
    Texts top = row_texts(frame_.rows[0]);
    const Texts side = column_texts(left_);
    const bool no_corner = lacks_corner(top, side);
    if (no_corner) std::rotate(top.begin(), top.end() - 1, top.end());
    check_widths(no_corner ? 1 : 0);
    const MatrixLabels labels = options_.labels ? *options_.labels
                                : no_corner     ? MatrixLabels{true, true}
                                                : judge_labels(top, side);
    // With nothing else in a text file, its empty first rows and columns are gaps in the map.
    frame_.fills_file =
        !labels.columns && !labels.rows && frame_.top == 0 && grid_.source.separator != 0;
    if (frame_.fills_file) left_ = 0;

    const std::size_t skipped_columns = labels.rows ? 1 : 0;
    const std::size_t skipped_rows = labels.columns ? 1 : 0;
    if (labels.columns) frame_.column_labels.assign(top.begin() + skipped_columns, top.end());
    if (labels.rows) frame_.row_labels.assign(side.begin() + skipped_rows, side.end());
    if (labels.columns && labels.rows) frame_.corner = top[0];
    frame_.rows.erase(frame_.rows.begin(), frame_.rows.begin() + skipped_rows);
    frame_.first_column = left_ + skipped_columns;
    frame_.columns = right_ - frame_.first_column;
    return std::move(frame_);
  }

 private:
  bool is_reading(std::string_view text) const {
    return looks_like_value(text) || is_failed_formula(text) ||
           (!text.empty() && options_.kind == "indication" && options_.marks.indication(text)) ||
           (!text.empty() && options_.marks.is_no_reading(text) &&
            !is_one_of(lower_case(text), "|column|"));
  }

  /// "(542)" belongs to the matrix, and is refused there; "see photo 3" is a note beside it.
  bool may_be_reading(std::string_view text) const {
    return is_reading(text) ||
           (!text.empty() && !is_letter(text[0]) && std::ranges::any_of(text, is_digit));
  }

  Texts row_texts(std::size_t row) const {
    Texts texts;
    for (std::size_t column = left_; column < right_; ++column)
      texts.push_back(grid_.cell(row, column));
    return texts;
  }

  Texts column_texts(std::size_t column) const {
    Texts texts;
    texts.reserve(frame_.rows.size());
    for (const std::size_t row : frame_.rows) texts.push_back(grid_.cell(row, column));
    return texts;
  }

  std::size_t count_readings(std::size_t row, std::size_t enough) const {
    std::size_t count = 0;
    for (std::size_t column = 0; column < grid_.width(row) && count < enough; ++column) {
      if (is_reading(grid_.cell(row, column))) ++count;
    }
    return count;
  }

  /// A line such as "Gain, 50", or a note with a number in it.
  bool is_named_value(std::size_t row) const {
    const std::string_view first = grid_.cell(row, grid_.first_filled(row));
    return count_readings(row, 2) == 1 && !is_reading(first) && !is_missing(first) &&
           !parse_labels({first}, '.');
  }

  /// The columns that rows of readings span.
  bool find_extent() {
    left_ = limits::columns;
    for (std::size_t row = 0; row < grid_.rows(); ++row) {
      if (count_readings(row, 1) == 0 || is_named_value(row)) continue;
      std::size_t end = grid_.width(row);
      while (!may_be_reading(grid_.cell(row, end - 1))) --end;
      left_ = std::min(left_, grid_.first_filled(row));
      right_ = std::max(right_, end);
      const auto last = grid_.cell(row, end - 1);
      if (last.find(',') != std::string_view::npos) frame_.decimal = ',';
    }
    frame_.decimal = options_.table.decimal.value_or(frame_.decimal);
    return left_ < right_;
  }

  bool is_aside(std::size_t row) const {
    if (count_readings(row, 1) > 0) return is_named_value(row);
    Texts filled = row_texts(row);
    std::erase_if(filled, is_missing);
    if (filled.size() < 2)
      return !filled.empty() || !is_missing(grid_.cell(row, grid_.first_filled(row)));
    return 2 * filled.size() <= right_ - left_ && !parse_labels(filled, frame_.decimal);
  }

  bool is_labels_row(std::size_t row) const {
    const Texts texts = row_texts(row);
    return parse_labels({texts.begin() + 1, texts.end()}, frame_.decimal).has_value();
  }

  /// Whether the row has the unit of the readings under each label.
  bool take_unit_row(std::size_t row) {
    const Texts texts = row_texts(row);
    const StatedUnit unit = parse_scaled_unit(texts.back());
    if (looks_like_value(texts.back()) || !unit.is_known() ||
        unit.dimension != options_.dimension() ||
        std::count(texts.begin() + 1, texts.end(), texts.back()) + 1 < std::ssize(texts)) {
      return false;
    }
    frame_.unit = unit;
    frame_.unit_text = texts.back();
    return true;
  }

  void find_rows() {
    std::size_t& top = frame_.top;
    // Of several rows of words, only the last can hold the labels.
    const auto is_title = [&](std::size_t row) {
      if (is_aside(row)) return true;
      if (is_labels_row(row) || std::ranges::all_of(row_texts(row), is_missing)) return false;
      return count_readings(row, 1) == 0 && row + 1 < grid_.rows() &&
             (count_readings(row + 1, 1) == 0 || is_aside(row + 1) ||
              (!is_labels_row(row) && grid_.cell(row + 1, left_).empty() &&
               is_labels_row(row + 1)));
    };
    for (; top < grid_.rows() && is_title(top); ++top) {
      frame_.left_out.note(grid_.line(top), "above the matrix, " + grid_.excerpt(top));
      frame_.titles.push_back(top);
    }
    std::size_t end = grid_.rows();
    while (end > top && (is_aside(end - 1) || count_readings(end - 1, 1) == 0)) --end;
    for (std::size_t row = top; row < grid_.rows(); ++row) {
      const std::string_view first = grid_.cell(row, grid_.first_filled(row));
      if (row >= end) {
        frame_.left_out.note(grid_.line(row), "below the matrix, " + grid_.excerpt(row));
        frame_.titles.push_back(row);
      } else if (is_summary_row(grid_, row)) {
        frame_.left_out.note(grid_.line(row), "a summary row, " + in_quotes(first));
      } else if (row != top + 1 || !take_unit_row(row)) {
        frame_.rows.push_back(row);
      }
    }
    while (!frame_.rows.empty() && right_ - left_ >= 2) {
      const auto last = grid_.cell(frame_.rows[0], right_ - 1);
      // "SD" is a label only after "SC".
      const bool is_short = has_word(last, "|min|max|sd|cov|mean|average|") &&
                            grid_.cell(frame_.rows[0], right_ - 2) != "SC";
      if (!is_summary_word(last) && !is_short) break;
      frame_.left_out.note(grid_.line(frame_.rows[0]), "the summary column " + in_quotes(last));
      --right_;
    }
  }

  /// Text aligned by spaces has no cell for a blank corner, so its labels start a column early.
  bool lacks_corner(const Texts& top, const Texts& side) const {
    const auto is_full = [&](std::size_t row) { return grid_.width(row) == right_; };
    return grid_.source.separator != 0 && grid_.width(frame_.rows[0]) + 1 == right_ &&
           std::all_of(frame_.rows.begin() + 1, frame_.rows.end(), is_full) &&
           parse_labels({top.begin(), top.end() - 1}, frame_.decimal) &&
           parse_labels({side.begin() + 1, side.end()}, frame_.decimal) &&
           (grid_.source.separator == ' ' || !is_reading(top[0]));
  }

  void check_widths(std::size_t first) const {
    for (std::size_t i = first; grid_.source.separator == ' ' && i < frame_.rows.size(); ++i) {
      if (grid_.width(frame_.rows[i]) >= right_) continue;
      throw InputError(grid_.place(frame_.rows[i]) +
                       ": the row is shorter than others; between spaces, write NA for a gap");
    }
  }

  MatrixLabels judge_labels(const Texts& top, const Texts& side) const {
    const auto labels_of = [&](const Texts& texts, std::size_t from) {
      return parse_labels({texts.begin() + from, texts.end()}, frame_.decimal);
    };
    const auto plain = [](const std::optional<Labels>& labels) {
      return labels && labels->are_plainly_labels();
    };
    const auto across = labels_of(top, 1);
    const auto down = labels_of(side, 1);
    const bool whole_top = plain(labels_of(top, 0));
    const bool whole_side = plain(labels_of(side, 0));
    // "COL" in the corner says as little as a blank does.
    const bool no_corner = is_missing(top[0]) || options_.marks.is_no_reading(top[0]);
    if (is_reading(top[0]) && !no_corner) {
      if (!looks_like_value(top[0])) return {false, false};
      if (plain(across) && plain(down)) return {true, true};
      if ((!whole_top && is_ruler(top, row_texts(frame_.rows.back()))) ||
          (!whole_side && is_ruler(side, column_texts(right_ - 1)))) {
        refuse_labels(
            "the first row or column rises in even steps, so it may be labels or readings");
      }
      return {whole_top, whole_side};
    }
    // A word in the corner is the first label of one edge, or else stands between both edges.
    const bool words_across = top.size() > 1 && !is_reading(top[1]) && !is_missing(top[1]);
    if (!no_corner) {
      if (whole_top) return {true, false};
      return {words_across || !whole_side, true};
    }
    if (words_across || plain(across) || plain(down)) return {true, true};
    if (!across && !down) return {false, false};
    const auto rises_evenly = [](const std::optional<Labels>& labels) {
      // Any two readings are evenly spaced.
      return labels && labels->is_even() && labels->values[0] >= 0 &&
             (labels->values.size() > 2 || labels->values[0] <= labels->step());
    };
    if (is_missing(top[0]) && across && down &&
        (!options_.spacing || (rises_evenly(across) && rises_evenly(down)))) {
      return {true, true};
    }
    refuse_labels(
        "the corner has no reading, and the first row and column may be labels or readings");
  }

  /// Whether one edge is like 10, 20, 30, 40 after its corner, and the far one is not.
  bool is_ruler(const Texts& edge, const Texts& far) const {
    const auto is_even = [&](const Texts& texts) {
      const auto labels = parse_labels({texts.begin() + 1, texts.end()}, frame_.decimal);
      return labels && labels->is_even();
    };
    return edge.size() > 4 && is_even(edge) && !is_even(far);
  }

  [[noreturn]] void refuse_labels(const char* doubt) const {
    throw InputError(fmt::format(
        R"({}: {}; set labels = "both" or "none" (or "columns" or "rows") in the study)",
        grid_.place(frame_.rows[0]), doubt));
  }

  const Grid& grid_;
  const ReadingOptions& options_;
  std::size_t left_ = 0;
  std::size_t right_ = 0;
  MatrixFrame frame_;
};

}  // namespace

std::optional<MatrixFrame> find_matrix(const Grid& grid, const ReadingOptions& options) {
  return FrameFinder(grid, options).find();
}

}  // namespace brine::io
