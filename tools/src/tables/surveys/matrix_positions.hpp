#pragma once

#include <vector>

#include "tables/surveys/matrix_frame.hpp"

namespace brine::io {

/// In metres, of each column and of each row.
struct MatrixPositions {
  std::vector<double> across;
  std::vector<double> down;
};

/// What a matrix says of its positions, besides its labels.
struct PositionEvidence {
  bool rows_are_x = false;
  StatedUnit corner_unit;  ///< Empty unless it is a length that is not the readings'.
  const std::vector<Title>& titles;
};

/// From the labels and the study's spacing. Throws InputError if they do not settle it.
MatrixPositions find_positions(const Grid& grid, const MatrixFrame& frame,
                               const ReadingOptions& options, const PositionEvidence& evidence,
                               Warnings& warnings);

}  // namespace brine::io
