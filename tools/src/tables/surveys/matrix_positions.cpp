#include "tables/surveys/matrix_positions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "tables/surveys/matrix_labels.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// One direction of a matrix.
struct Edge {
  std::string axis;  ///< "x" or "y".
  std::string part;  ///< "column" or "row".
  std::vector<std::string_view> labels;
  /// Of each row or column, counted in steps, when labels do not say.
  std::vector<double> steps;
  std::optional<double> spacing;
  double origin = 0;
};

class PositionFinder {
 public:
  PositionFinder(const Grid& grid, const MatrixFrame& frame, const ReadingOptions& options,
                 const PositionEvidence& evidence, Warnings& warnings)
      : grid_(grid),
        frame_(frame),
        options_(options),
        evidence_(evidence),
        warnings_(warnings),
        place_(grid.place(frame.top)) {}

  MatrixPositions find() {
    if (options_.spacing) check_spacing(*options_.spacing);
    return {positions(edge(evidence_.rows_are_x ? "y" : "x", "column")),
            positions(edge(evidence_.rows_are_x ? "x" : "y", "row"))};
  }

 private:
  /// Warns if a title such as "Grid spacing 1 m" says otherwise than the study.
  void check_spacing(const Point& spacing) {
    for (const Title& title : evidence_.titles) {
      const auto length = grid_spacing_in(title);
      const auto agrees = [&](double step) {
        return std::abs(std::abs(step) / length.value_or(1) - 1) < 0.05;
      };
      if (!length || agrees(spacing.x) || agrees(spacing.y)) continue;
      warnings_.push_back(
          {"spacing_in_doubt",
           fmt::format(
               R"({}: {} says otherwise than the study; if it is right, set spacing = "{:g} m")",
               title.place, in_quotes(title.text), *length)});
    }
  }

  Edge edge(const std::string& axis, const std::string& part) const {
    const auto along = [&](const Point& point) { return axis == "x" ? point.x : point.y; };
    const bool columns = part == "column";
    Edge result{axis, part, columns ? frame_.column_labels : frame_.row_labels};
    if (options_.spacing) result.spacing = along(*options_.spacing);
    if (options_.origin) result.origin = along(*options_.origin);
    for (std::size_t i = 0; i < (columns ? frame_.columns : frame_.rows.size()); ++i) {
      const bool by_line = !columns && result.labels.empty();
      result.steps.push_back(by_line ? grid_.line(frame_.rows[i]) -
                                           (frame_.fills_file ? 1 : grid_.line(frame_.rows[0]))
                                     : i);
    }
    return result;
  }

  StatedUnit label_unit(const Edge& edge, const Labels& labels) const {
    if (labels.unit.is_known()) return labels.unit;
    StatedUnit stated = evidence_.corner_unit;
    const auto given = options_.table.units.find(edge.axis);
    if (given == options_.table.units.end()) return stated;
    // In the corner of a cover map, a unit alone may be that of the covers.
    if (options_.dimension() == Dimension::length && is_one_of(stated.name, "|mm|cm|in|"))
      stated = {};
    for (const TitleUnit& entry : units_in_titles(evidence_.titles, edge.axis, Dimension::length)) {
      if (entry.is_explicit && !stated.is_known()) stated = entry.unit;
    }
    return combined_unit(stated, parse_unit_setting(given->second), place_, edge.axis);
  }

  std::vector<double> coordinates(const Edge& edge, const Labels& labels,
                                  const StatedUnit& unit) const {
    const double scale =
        unit.factor * table_conversion(unit, Dimension::length, {}, place_, edge.axis).scale;
    const double step = labels.step() * scale;
    if (edge.spacing && labels.values.size() > 1 &&
        std::abs(step / std::abs(*edge.spacing) - 1) > 0.05) {
      throw InputError(
          fmt::format("{}: the {} labels are {:g} m apart, but spacing is {:g} m; remove spacing, "
                      "or correct it",
                      place_, edge.part, step, *edge.spacing));
    }
    std::vector<double> places = labels.values;
    for (double& place : places) place = edge.origin + place * scale;
    return places;
  }

  /// In steps from the lowest label.
  std::vector<double> label_steps(const Edge& edge, const Labels& labels) {
    std::vector<double> steps = edge.steps;
    if (labels.values.front() > labels.values.back()) std::ranges::reverse(steps);
    if (labels.is_even()) return steps;
    const bool letters = labels.style == Labels::Style::letters;
    warnings_.push_back(
        {"uneven_labels",
         fmt::format(
             "{}: the {} labels are not evenly spaced, so {}; check that no row or column is "
             "missing",
             place_, edge.part,
             letters ? "each is taken to be one spacing from the next"
                     : fmt::format("a step of {:g} is taken to be one spacing", labels.step()))});
    if (letters) return steps;
    const double lowest = std::min(labels.values.front(), labels.values.back());
    const double step = labels.step();
    for (std::size_t i = 0; i < steps.size(); ++i) steps[i] = (labels.values[i] - lowest) / step;
    return steps;
  }

  std::vector<double> positions(const Edge& edge) {
    const auto labels = parse_labels(edge.labels, frame_.decimal);
    if (labels && labels->style == Labels::Style::numbers) {
      const StatedUnit unit = label_unit(edge, *labels);
      if (!unit.name.empty()) return coordinates(edge, *labels, unit);
    }
    if (!labels && !edge.labels.empty() && !options_.labels) {
      throw InputError(fmt::format(
          "{0}: the {1} labels of the matrix, from {2} to {3}, are not letters or numbers in "
          "order. "
          "Correct them; or set labels = \"both\" to take the {1}s as they come; or, if this is no "
          "matrix, head its columns x, y and {4}",
          place_, edge.part, in_quotes(edge.labels.front()), in_quotes(edge.labels.back()),
          options_.kind));
    }
    if (!edge.spacing) {
      throw InputError(fmt::format(
          "{}: this is a matrix, and the distance between its {}s is not known. Set spacing "
          "in the study, as in spacing = \"0.25 m\", or units = {{ x = \"m\", y = \"m\" }} if its "
          "labels are "
          "positions",
          place_, edge.part));
    }
    if (edge.labels.empty() && !edge.steps.empty() && edge.steps.back() >= edge.steps.size()) {
      warnings_.push_back(
          {"empty_matrix_rows", place_ + ": the empty lines in the matrix count as rows with no "
                                         "readings; remove them if they are not"});
    }
    std::vector<double> places = labels ? label_steps(edge, *labels) : edge.steps;
    for (double& place : places) place = edge.origin + place * *edge.spacing;
    return places;
  }

  const Grid& grid_;
  const MatrixFrame& frame_;
  const ReadingOptions& options_;
  const PositionEvidence& evidence_;
  Warnings& warnings_;
  std::string place_;
};

}  // namespace

MatrixPositions find_positions(const Grid& grid, const MatrixFrame& frame,
                               const ReadingOptions& options, const PositionEvidence& evidence,
                               Warnings& warnings) {
  return PositionFinder(grid, frame, options, evidence, warnings).find();
}

}  // namespace brine::io
