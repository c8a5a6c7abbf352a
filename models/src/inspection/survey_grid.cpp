#include "brine/models/internal/survey_grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/inspection_kind.hpp"

namespace brine::models {
namespace {

/// Wide enough for coordinates that were rounded to the millimetre.
constexpr double position_slack = 1.1e-3;

template <typename Item>
void keep_distinct(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

double usual_spacing(const std::vector<double>& lines) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < lines.size(); ++i) steps.push_back(lines[i] - lines[i - 1]);
  return usual_step(std::move(steps));
}

std::vector<double> line_holding(double position, const GridLines& elements) {
  const auto line = std::ranges::min_element(
      std::ranges::lower_bound(elements.lines, position - elements.spacing),
      std::ranges::upper_bound(elements.lines, position + elements.spacing), {},
      [&](double at) { return rounded_position(std::abs(at - position)); });
  const bool held = line != elements.lines.end() &&
                    std::abs(*line - position) <= elements.spacing / 2 + position_slack;
  return {held ? *line : position};
}

}  // namespace

double usual_step(std::vector<double> steps) {
  if (steps.empty()) return 0;
  std::ranges::sort(steps);
  const double median = steps[(steps.size() - 1) / 2];
  // Rounded coordinates make the steps differ a little, and their mean is then the truer spacing.
  std::erase_if(steps, [&](double step) { return std::abs(step - median) > position_slack; });
  double sum = 0;
  for (const double step : steps) sum += step;
  return rounded_position(sum / steps.size());
}

SurveyGrid survey_grid(const Inspection& inspection) {
  std::vector<std::pair<double, double>> positions;
  positions.reserve(inspection.readings.size());
  for (const Reading& reading : inspection.readings) {
    positions.emplace_back(rounded_position(reading.x), rounded_position(reading.y));
  }
  keep_distinct(positions);
  SurveyGrid grid{.positions = positions.size()};
  for (const auto& [x, y] : positions) {
    if (grid.x.lines.empty() || grid.x.lines.back() != x) grid.x.lines.push_back(x);
    grid.y.lines.push_back(y);
  }
  keep_distinct(grid.y.lines);
  const std::size_t columns = grid.x.lines.size();
  const std::size_t rows = grid.y.lines.size();
  const bool gridded =
      2 * grid.positions > columns * rows || grid.positions >= 2 * std::max(columns, rows);
  if (gridded && !kind_of(inspection.method).pointwise) {
    grid.x.spacing = usual_spacing(grid.x.lines);
    grid.y.spacing = usual_spacing(grid.y.lines);
  }
  if (inspection.spacing[0] > 0) grid.x.spacing = inspection.spacing[0];
  if (inspection.spacing[1] > 0) grid.y.spacing = inspection.spacing[1];
  return grid;
}

GridLines continued_lines(const GridLines& finest, double low, double high) {
  constexpr double most_lines = 1e7;
  const double spacing = finest.spacing;
  if ((high - low) / spacing > most_lines) {
    throw InputError(
        fmt::format("the positions run from {:g} m to {:g} m on a grid of {:g} m; check their unit",
                    low, high, spacing));
  }
  GridLines result{{}, spacing};
  const auto add = [&](double line) { result.lines.push_back(rounded_position(line)); };
  for (long i = std::lround((finest.lines.front() - low) / spacing - 0.01); i > 0; --i) {
    add(finest.lines.front() - i * spacing);
  }
  for (std::size_t line = 0; line + 1 < finest.lines.size(); ++line) {
    const double gap = finest.lines[line + 1] - finest.lines[line];
    const long parts = std::max(1L, std::lround(gap / spacing - 0.25));
    for (long i = 0; i < parts; ++i) add(finest.lines[line] + gap * i / parts);
  }
  const long beyond = std::max(0L, std::lround((high - finest.lines.back()) / spacing - 0.01));
  for (long i = 0; i <= beyond; ++i) add(finest.lines.back() + i * spacing);
  return result;
}

std::vector<std::vector<double>> covered_lines(const GridLines& survey, const GridLines& elements) {
  const auto& lines = survey.lines;
  const bool spreads = elements.spacing > 0 && survey.spacing > elements.spacing + position_slack &&
                       survey.spacing <= std::max(1.0, 4 * elements.spacing) + position_slack;
  // An element on the edge between two cells goes to the lower, unless that would leave out one on
  // the survey's own lower edge.
  const auto on_edge = std::ranges::lower_bound(elements.lines, survey.low() - position_slack);
  const bool to_upper = on_edge != elements.lines.end() && on_edge == elements.lines.begin() &&
                        *on_edge < survey.low() + position_slack;
  const double shift = to_upper ? -position_slack : position_slack;
  std::vector<std::vector<double>> covered(lines.size());
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (spreads) {
      double low = lines[i] - survey.spacing / 2;
      double high = lines[i] + survey.spacing / 2;
      if (i > 0) low = std::max(low, (lines[i - 1] + lines[i]) / 2);
      if (i + 1 < lines.size()) high = std::min(high, (lines[i] + lines[i + 1]) / 2);
      covered[i].assign(std::ranges::lower_bound(elements.lines, low + shift),
                        std::ranges::lower_bound(elements.lines, high + shift));
    }
    if (covered[i].empty()) covered[i] = line_holding(lines[i], elements);
  }
  return covered;
}

double nearest_line(const std::vector<double>& lines, double position) {
  return std::ranges::min(lines, {},
                          [&](double line) { return rounded_position(std::abs(line - position)); });
}

}  // namespace brine::models
