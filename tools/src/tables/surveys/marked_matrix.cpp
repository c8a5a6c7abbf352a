#include <algorithm>

#include "tables/layout.hpp"
#include "tables/surveys/matrix_frame.hpp"
#include "tables/surveys/matrix_labels.hpp"

namespace brine::io {
namespace {

/// The frame so far, if the row has a corner and then labels in order.
std::optional<MatrixFrame> frame_under(const Grid& grid, std::size_t row,
                                       const ReadingOptions& options) {
  const std::size_t left = grid.first_filled(row + 1);
  MatrixFrame frame{.top = row, .first_column = left + 1, .corner = grid.cell(row, left)};
  frame.decimal = options.table.decimal.value_or('.');
  auto& labels = frame.column_labels;
  std::size_t end = left + 1;
  for (; !grid.cell(row, end).empty() && !is_summary_word(grid.cell(row, end)); ++end) {
    labels.push_back(grid.cell(row, end));
  }
  frame.columns = labels.size();
  // Anything more in the row leaves the width open.
  const std::size_t others = (frame.corner.empty() ? 0 : 1) + (grid.cell(row, end).empty() ? 0 : 1);
  if (labels.size() < 2 || grid.filled(row) > labels.size() + others) return std::nullopt;
  if (options.labels && frame.corner.empty()) return frame;
  const bool are_readings =
      std::ranges::all_of(labels, [](auto text) { return parse_yes_or_no(text).has_value(); });
  const bool are_headings =
      labels.size() < 4 && (std::ranges::count(labels, "y") + std::ranges::count(labels, "Y")) > 0;
  const bool corner_is_label =
      looks_like_value(frame.corner) || parse_labels({frame.corner, labels[0]}, frame.decimal);
  if (are_readings || are_headings || corner_is_label || !parse_labels(labels, frame.decimal))
    return std::nullopt;
  return frame;
}

/// Takes rows for as long as their labels go on.
void add_labelled_rows(const Grid& grid, const ReadingOptions& options, MatrixFrame& frame) {
  const std::size_t left = frame.first_column - 1;
  for (std::size_t row = frame.top + 1; row < grid.rows() && !is_summary_row(grid, row); ++row) {
    const std::string_view label = grid.cell(row, left);
    std::vector<std::string_view> pair{label};
    if (!frame.rows.empty()) pair.push_back(frame.row_labels.back());
    if (options.labels ? label.empty() || is_prose(label) : !parse_labels(pair, frame.decimal))
      return;
    // A key such as "D, delaminated" starts with a letter too, but stands apart.
    const std::string_view next = grid.cell(row, left + 1);
    const bool stands_apart = !frame.rows.empty() && grid.line(row) > grid.line(row - 1) + 1;
    if (stands_apart && next.size() > 3 && !options.marks.indication(next)) return;
    frame.rows.push_back(row);
    frame.row_labels.push_back(label);
  }
}

bool holds_indication(const Grid& grid, std::size_t row, const MatrixFrame& frame,
                      const SiteMarks& marks) {
  for (std::size_t column = frame.first_column; column < grid.width(row); ++column) {
    if (!grid.cell(row, column).empty() && marks.indication(grid.cell(row, column))) return true;
  }
  return false;
}

}  // namespace

std::optional<MatrixFrame> find_marked_matrix(const Grid& grid, const ReadingOptions& options) {
  if (options.kind != "indication" || !options.table.columns.empty() ||
      grid.source.separator == ' ' ||
      (options.labels && !(options.labels->columns && options.labels->rows))) {
    return std::nullopt;
  }
  std::optional<MatrixFrame> frame;
  for (std::size_t row = 0; !frame && row + 2 < std::min(grid.rows(), rows_examined); ++row) {
    frame = frame_under(grid, row, options);
    // Under a row of readings there are no more labels.
    if (!frame && count_values(grid, row) > 2) return std::nullopt;
  }
  if (!frame) return std::nullopt;
  add_labelled_rows(grid, options, *frame);
  if (frame->rows.size() < 2) return std::nullopt;
  for (std::size_t row = 0; row < grid.rows(); ++row) {
    const bool below = row > frame->rows.back();
    if (row >= frame->top && !below) continue;
    const std::string_view label = grid.cell(row, frame->first_column - 1);
    const bool has_readings =
        below && !is_summary_row(grid, row) && holds_indication(grid, row, *frame, options.marks);
    // The labels break off before the readings do, which the general reader reports.
    if (has_readings && !label.empty() && !is_prose(label)) return std::nullopt;
    const bool is_lone_label =
        below && grid.filled(row) == 1 && parse_labels({label}, frame->decimal);
    frame->titles.push_back(row);
    frame->left_out.add(grid.line(row),
                        (below ? "below the matrix, " : "above the matrix, ") + grid.excerpt(row),
                        has_readings || is_lone_label);
  }
  return frame;
}

}  // namespace brine::io
