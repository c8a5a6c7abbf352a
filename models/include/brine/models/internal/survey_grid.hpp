#pragma once

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "brine/models/inspection.hpp"

namespace brine::models {

/// Positions that round to the same micrometre are one place.
inline double rounded_position(double metres) { return std::round(metres * 1e6) / 1e6 + 0.0; }

/// The coordinates that readings have along one direction.
struct GridLines {
  std::vector<double> lines;  ///< Increasing.
  /// The usual distance between lines; 0 for one line, and for points that form no grid.
  double spacing = 0;

  double low() const { return lines.front() - spacing / 2; }
  double high() const { return lines.back() + spacing / 2; }
};

struct SurveyGrid {
  GridLines x;
  GridLines y;
  std::size_t positions = 0;
};

/// The spacing that these distances between neighbours show; 0 if there are none.
double usual_step(std::vector<double> steps);

/// Of a mapped inspection. Cores are always points.
SurveyGrid survey_grid(const Inspection& inspection);

/// The lines of `finest`, with its gaps filled, and continued at its spacing from `low` to `high`.
GridLines continued_lines(const GridLines& finest, double low, double high);

/// For each of a survey's lines, the coordinates of the elements that its readings stand for. They
/// are those in the survey's own cell, up to a spacing of 1 m or of four elements; otherwise the
/// element that holds the line; otherwise the line itself.
std::vector<std::vector<double>> covered_lines(const GridLines& survey, const GridLines& elements);

/// The one of `lines` that is nearest to `position`; the first, if two are as near.
double nearest_line(const std::vector<double>& lines, double position);

}  // namespace brine::models
