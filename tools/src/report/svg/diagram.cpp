#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/svg/canvas.hpp"

namespace brine::report::svg {
namespace {

constexpr double node_height = 24;
constexpr double row_step = 56;

/// From the side of one box that faces the other.
void draw_arrow(Canvas& canvas, const Box& from, const Box& to) {
  constexpr double head = 7;
  const bool is_level = from.top == to.top;
  const bool is_down = from.top < to.top;
  const double middle = from.left + from.width / 2;
  const double x1 = is_level ? from.right() : middle;
  const double y1 = is_level ? from.top + from.height / 2 : is_down ? from.bottom() : from.top;
  const double x2 =
      is_level ? to.left
               : std::lerp(to.left + to.width / 2, std::clamp(middle, to.left, to.right()), 0.6);
  const double y2 = is_level ? y1 : is_down ? to.top : to.bottom();
  const double angle = std::atan2(y2 - y1, x2 - x1);
  canvas.line(x1, y1, x2, y2, fmt::format(R"(stroke="{}")", muted_ink));
  canvas.path(fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}L{:.1f} {:.1f}z", x2, y2,
                          x2 - head * std::cos(angle - 0.4), y2 - head * std::sin(angle - 0.4),
                          x2 - head * std::cos(angle + 0.4), y2 - head * std::sin(angle + 0.4)),
              fmt::format(R"(fill="{}")", muted_ink));
}

}  // namespace

Picture draw(const Diagram& diagram) {
  Canvas canvas(diagram.title, full_width);
  const std::size_t first_row = std::ranges::min(diagram.nodes, {}, &Diagram::Node::row).row;
  std::vector<Box> boxes;
  boxes.reserve(diagram.nodes.size());
  double bottom = 0;
  for (const Diagram::Node& node : diagram.nodes) {
    const double width = 0.85 * text_pixels(node.label) + 16;
    boxes.push_back(
        {std::clamp(node.place * full_width - width / 2, 1.0, full_width - width - 1),
         canvas.title_bottom() + 8 + row_step * static_cast<double>(node.row - first_row), width,
         node_height});
    bottom = std::max(bottom, boxes.back().bottom());
  }
  for (const auto& [from, to] : diagram.arrows) draw_arrow(canvas, boxes[from], boxes[to]);
  for (std::size_t i = 0; i < boxes.size(); ++i) {
    canvas.rectangle(boxes[i], diagram.nodes[i].is_evidence
                                   ? R"(fill="#d5e7f3" stroke="#0072b2")"
                                   : R"(rx="12" fill="#fff" stroke="#566270")");
    canvas.text(boxes[i].left + boxes[i].width / 2, boxes[i].top + 16, diagram.nodes[i].label,
                R"(text-anchor="middle")");
  }
  canvas.text(2, bottom + 20,
              "Shaded boxes are evidence. Arrows run from cause to effect, and evidence flows back "
              "along them.",
              fmt::format(R"(font-size="11" fill="{}")", muted_ink));
  return canvas.finish(bottom + 26);
}

}  // namespace brine::report::svg
