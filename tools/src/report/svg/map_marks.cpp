#include "report/svg/map_marks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace brine::report::svg {
namespace {

constexpr const char* core_shape = "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z";
constexpr const char* damage_shape = "m-3.5-3.5l7 7m0-7l-7 7";

/// A white rim lets a line show on dark cells and on light ones.
void draw_rimmed(Canvas& canvas, const std::string& steps, const char* colour) {
  canvas.path(steps, R"(fill="none" stroke="#fff" stroke-width="3.6" stroke-linecap="round")");
  canvas.path(steps, fmt::format(R"(fill="none" stroke="{}" stroke-width="1.7")", colour));
}

void draw_outline(Canvas& canvas, const std::string& steps) {
  draw_rimmed(canvas, steps, "#005f95");
}

/// Marks that would hide one another are drawn once, which bounds the size of the picture.
void draw_symbols(Canvas& canvas, const Frame& frame, const Series& marks, const char* shape) {
  constexpr double grain = 8;
  std::set<std::pair<long, long>> drawn;
  std::string steps;
  for (std::size_t i = 0; i < marks.x.size(); ++i) {
    if (!frame.x.shows(marks.x[i]) || !frame.y.shows(marks.y[i])) continue;
    const double x = frame.across(marks.x[i]);
    const double y = frame.down(marks.y[i]);
    if (!drawn.emplace(std::lround(x / grain), std::lround(y / grain)).second) continue;
    steps += fmt::format("M{:.1f} {:.1f}{}", x, y, shape);
    if (i < marks.labels.size()) canvas.label(x, y + 16, marks.labels[i], "middle");
  }
  draw_rimmed(canvas, steps, ink);
}

}  // namespace

double draw_map_key(Canvas& canvas, const HeatMap& map) {
  const double y = canvas.title_bottom() + 11;
  double x = 10;
  const auto name = [&](const std::string& text) {
    canvas.text(x + 12, y + 4, text);
    x += text_pixels(text) + 34;
  };
  if (!map.outlines.empty()) {
    draw_outline(canvas, fmt::format("M{} {}m-7-5h14v10h-14z", x, y));
    name("Repair area");
  }
  for (const auto& [marks, shape] :
       {std::pair{&map.cores, core_shape}, {&map.damage, damage_shape}}) {
    if (marks->x.empty()) continue;
    draw_rimmed(canvas, fmt::format("M{} {}{}", x, y, shape), ink);
    name(marks->name);
  }
  return x > 10 ? y + 7 : canvas.title_bottom();
}

void draw_map_marks(Canvas& canvas, const Frame& frame, const HeatMap& map) {
  std::string steps;
  for (const Outline& outline : map.outlines) {
    for (const auto& corner : outline.corners) {
      steps += fmt::format("{}{:.1f} {:.1f}", &corner == outline.corners.data() ? 'M' : 'L',
                           frame.across(corner[0]), frame.down(corner[1]));
    }
    steps += 'z';
  }
  draw_outline(canvas, steps);
  draw_symbols(canvas, frame, map.damage, damage_shape);
  draw_symbols(canvas, frame, map.cores, core_shape);
  for (const Outline& outline : map.outlines) {
    const auto on_page = [&](const auto& corner) {
      return std::pair(frame.down(corner[1]), frame.across(corner[0]));
    };
    const auto [top, left] = on_page(std::ranges::min(outline.corners, {}, on_page));
    canvas.label(left + 1, top - 3, outline.label, "start");
  }
}

}  // namespace brine::report::svg
