#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "brine/models/internal/survey_grid.hpp"
#include "brine/models/internal/wording.hpp"
#include "workflows/map_layout.hpp"

namespace brine {
namespace {

struct Centre {
  std::array<double, 2> position;
  /// Nothing for one that fills a gap.
  std::optional<std::size_t> element;
};

void sort_along(std::size_t axis, std::vector<Centre>& centres) {
  const auto key = [&](const Centre& centre) {
    return std::pair(centre.position[1 - axis], centre.position[axis]);
  };
  if (!std::ranges::is_sorted(centres, {}, key)) std::ranges::sort(centres, {}, key);
}

void fill_along(std::size_t axis, double spacing, std::vector<double> lines,
                std::vector<Centre>& centres) {
  // In cells. A longer stretch with no reading is more likely an opening than a gap in a survey.
  constexpr double longest_gap = 10;
  // Of a spacing: how far positions that were rounded may lie from their lines.
  constexpr double slack = 0.05;
  if (spacing == 0) return;
  std::ranges::sort(lines);
  sort_along(axis, centres);
  for (std::size_t i = 1, read = centres.size(); i < read; ++i) {
    const auto from = centres[i - 1].position;
    const auto to = centres[i].position;
    const double cells = (to[axis] - from[axis]) / spacing;
    const double steps = std::round(cells);
    if (from[1 - axis] != to[1 - axis] || steps > longest_gap + 1 ||
        std::abs(cells - steps) > slack)
      continue;
    for (int step = 1; step < steps; ++step) {
      auto position = from;
      const double between = std::lerp(from[axis], to[axis], step / steps);
      const auto line = std::ranges::lower_bound(lines, between - slack * spacing);
      position[axis] =
          *line < between + slack * spacing ? *line : models::rounded_position(between);
      centres.push_back({position});
    }
  }
}

}  // namespace

void fill_gaps(MapLayout& layout, const Places* taken) {
  std::vector<Centre> centres(layout.x.size());
  for (std::size_t i = 0; i < centres.size(); ++i) centres[i] = {{layout.x[i], layout.y[i]}, i};
  fill_along(1, layout.spacing_y, layout.y, centres);
  fill_along(0, layout.spacing_x, layout.x, centres);
  std::erase_if(centres, [&](const Centre& centre) {
    return !centre.element && taken != nullptr && taken->contains(centre.position);
  });
  layout.filled = centres.size() - layout.x.size();
  if (layout.filled == 0) return;
  sort_along(1, centres);
  std::vector<cpt::Element> elements(centres.size());
  layout.x.clear();
  layout.y.clear();
  for (std::size_t i = 0; i < centres.size(); ++i) {
    const auto& [position, element] = centres[i];
    layout.x.push_back(position[0]);
    layout.y.push_back(position[1]);
    if (element) elements[i] = std::move(layout.elements[*element]);
  }
  layout.elements = std::move(elements);
  layout.warnings.push_back(
      {"gaps_filled",
       fmt::format(
           "the grid has {} with no reading, which the fields fill in and which count in "
           "the area; if there is no concrete there, set fill_gaps = false under [structure]",
           models::format_count(layout.filled, "cell"))});
}

}  // namespace brine
