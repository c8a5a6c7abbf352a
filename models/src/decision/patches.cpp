#include "brine/models/internal/patches.hpp"

#include <algorithm>
#include <boost/polygon/polygon.hpp>
#include <cmath>

#include "brine/base/internal/parallel.hpp"

namespace brine::models {
namespace {

using Coordinate = long long;
using Region = boost::polygon::polygon_90_set_data<Coordinate>;
using Shape = boost::polygon::polygon_90_with_holes_data<Coordinate>;
using Rectangle = boost::polygon::rectangle_data<Coordinate>;
using Cells = std::vector<std::array<std::int64_t, 2>>;

/// Shapes have whole coordinates, so a margin is rounded to one in this many of a cell.
constexpr Coordinate steps_a_cell = 1000;

/// Each run of cells along a column is one rectangle, grown by `reach`. With no `chosen`, all are.
Region region_of(const Cells& cells, std::span<const char> chosen,
                 std::array<Coordinate, 2> reach) {
  const auto is_chosen = [&](std::size_t i) { return chosen.empty() || chosen[i] != 0; };
  Region region(boost::polygon::VERTICAL);
  for (std::size_t first = 0, end = 1; first < cells.size(); first = end++) {
    if (!is_chosen(first)) continue;
    while (end < cells.size() && is_chosen(end) &&
           cells[end] == std::array{cells[first][0], cells[end - 1][1] + 1})
      ++end;
    region.insert(Rectangle(cells[first][0] * steps_a_cell - reach[0],
                            cells[first][1] * steps_a_cell - reach[1],
                            (cells[first][0] + 1) * steps_a_cell + reach[0],
                            (cells[end - 1][1] + 1) * steps_a_cell + reach[1]));
  }
  return region;
}

double overlap(std::int64_t cell, Coordinate low, Coordinate high) {
  const Coordinate start = cell * steps_a_cell;
  return static_cast<double>(std::min(high, start + steps_a_cell) - std::max(low, start)) /
         steps_a_cell;
}

void add_parts(const Shape& shape, const Cells& cells, Patch& patch) {
  Region own(boost::polygon::VERTICAL);
  own.insert(shape);
  std::vector<Rectangle> rectangles;
  own.get_rectangles(rectangles);
  for (const Rectangle& box : rectangles) {
    for (std::int64_t column = xl(box) / steps_a_cell; column * steps_a_cell < xh(box); ++column) {
      const std::array<std::int64_t, 2> lowest{column, yl(box) / steps_a_cell};
      for (auto cell = std::ranges::lower_bound(cells, lowest);
           cell != cells.end() && (*cell)[0] == column && (*cell)[1] * steps_a_cell < yh(box);
           ++cell) {
        const double share =
            overlap(column, xl(box), xh(box)) * overlap((*cell)[1], yl(box), yh(box));
        patch.parts.push_back({static_cast<std::size_t>(cell - cells.begin()), share});
        patch.size += share;
      }
    }
  }
}

}  // namespace

PatchFinder::Direction::Direction(std::span<const double> centres, double spacing)
    : spacing_(spacing) {
  // A line of readings has no width, but is drawn with this one.
  constexpr double lone_width = 0.5;
  if (spacing > 0) {
    edges_ = {std::ranges::min(centres) - spacing / 2};
    return;
  }
  std::vector<double> distinct(centres.begin(), centres.end());
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  const bool is_lone = distinct.size() == 1;
  edges_ = {distinct[0] - (is_lone ? lone_width : distinct[1] - distinct[0]) / 2};
  for (std::size_t i = 1; i < distinct.size(); ++i)
    edges_.push_back((distinct[i - 1] + distinct[i]) / 2);
  edges_.push_back(2 * distinct.back() - edges_.back());
}

std::int64_t PatchFinder::Direction::cell_of(double centre) const {
  if (spacing_ > 0) return static_cast<std::int64_t>((centre - edges_[0]) / spacing_);
  return std::ranges::upper_bound(edges_, centre) - edges_.begin() - 1;
}

double PatchFinder::Direction::position(double cells) const {
  return spacing_ > 0 ? edges_[0] + cells * spacing_ : edges_.at(std::llround(cells));
}

PatchFinder::PatchFinder(std::span<const double> x, std::span<const double> y, double spacing_x,
                         double spacing_y)
    : across_(x, spacing_x), up_(y, spacing_y), cells_(x.size()) {
  for (std::size_t i = 0; i < x.size(); ++i) cells_[i] = {across_.cell_of(x[i]), up_.cell_of(y[i])};
}

std::vector<Patch> PatchFinder::find(std::span<const char> chosen, double margin) const {
  const auto steps = [&](const Direction& along) {
    return std::llround(along.in_cells(margin) * steps_a_cell);
  };
  Region region = region_of(cells_, chosen, {steps(across_), steps(up_)});
  using boost::polygon::operators::operator&=;
  if (margin > 0) region &= region_of(cells_, {}, {});
  std::vector<Shape> shapes;
  region.get(shapes);
  const auto ring_of = [&](const auto& corners) {
    Patch::Ring ring;
    for (const auto& corner : corners) {
      ring.push_back({across_.position(static_cast<double>(corner.x()) / steps_a_cell),
                      up_.position(static_cast<double>(corner.y()) / steps_a_cell)});
    }
    return ring;
  };
  std::vector<Patch> patches(shapes.size());
  parallel_for(shapes.size(), [&](std::size_t i) {
    patches[i].outline = ring_of(shapes[i]);
    for (auto hole = shapes[i].begin_holes(); hole != shapes[i].end_holes(); ++hole)
      patches[i].holes.push_back(ring_of(*hole));
    add_parts(shapes[i], cells_, patches[i]);
  });
  std::ranges::stable_sort(patches, std::greater(), &Patch::size);
  return patches;
}

}  // namespace brine::models
