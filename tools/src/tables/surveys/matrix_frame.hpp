#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "tables/left_out.hpp"
#include "tables/surveys/readings.hpp"

namespace brine::io {

/// Where the readings of a matrix lie in a grid, and the labels around them.
struct MatrixFrame {
  std::size_t top = 0;  ///< The first row of the matrix, labels included.
  std::vector<std::size_t> rows;
  std::size_t first_column = 0;
  std::size_t columns = 0;
  /// Empty where there are no labels.
  std::vector<std::string_view> column_labels;
  std::vector<std::string_view> row_labels;
  std::string_view corner;
  StatedUnit unit;  ///< From a row under the labels.
  std::string_view unit_text;
  /// The first line of the file is the first row, even if it is empty.
  bool fills_file = false;
  char decimal = '.';
  /// The rows of titles and footnotes.
  std::vector<std::size_t> titles;
  LeftOut left_out;
};

/// Nothing if the grid holds no block of readings. Throws InputError if it cannot be told whether
/// the first row and column are labels.
std::optional<MatrixFrame> find_matrix(const Grid& grid, const ReadingOptions& options);

/// A survey of damage may be mostly blank, so that only its labels show how far it reaches. Nothing
/// unless the grid is one of indications with labels along both edges.
std::optional<MatrixFrame> find_marked_matrix(const Grid& grid, const ReadingOptions& options);

/// Throws InputError if the positions or the unit of the readings are not known.
ReadingTable read_matrix(const Grid& grid, const MatrixFrame& frame, const ReadingOptions& options);

}  // namespace brine::io
