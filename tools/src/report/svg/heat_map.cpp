#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/svg/canvas.hpp"
#include "report/svg/map_marks.hpp"
#include "report/svg/png.hpp"
#include "report/svg/raster.hpp"

namespace brine::report::svg {
namespace {

constexpr std::uint8_t no_value = clear_pixel;
constexpr std::size_t most_drawn_cells = 1500;
constexpr double colour_bar_room = 104;

/// Both darken steadily, so they survive grey print and colour blindness.
std::vector<Rgb> map_palette(const HeatMap& map) {
  constexpr std::array<Rgb, 6> yellow_to_violet{{{255, 249, 204},
                                                 {253, 200, 110},
                                                 {243, 134, 74},
                                                 {202, 66, 92},
                                                 {124, 33, 113},
                                                 {42, 17, 74}}};
  constexpr std::array<Rgb, 6> navy_to_mint{{{12, 30, 74},
                                             {26, 76, 134},
                                             {43, 126, 166},
                                             {98, 174, 184},
                                             {170, 215, 202},
                                             {238, 249, 232}}};
  const auto& stops = map.low_is_worse ? navy_to_mint : yellow_to_violet;
  std::vector<Rgb> palette(no_value);
  for (std::size_t i = 0; i < no_value; ++i) {
    const double place = static_cast<double>(i * (stops.size() - 1)) / (no_value - 1);
    const std::size_t stop = std::min(static_cast<std::size_t>(place), stops.size() - 2);
    for (std::size_t channel = 0; channel < 3; ++channel) {
      palette[i][channel] = std::lround(std::lerp(stops[stop][channel], stops[stop + 1][channel],
                                                  place - static_cast<double>(stop)));
    }
  }
  return palette;
}

std::uint8_t shade(const Scale& colours, double value) {
  if (std::isnan(value)) return no_value;
  return std::lround(std::clamp(colours.share(value), 0.0, 1.0) * (no_value - 1));
}

std::string fill_of(const Rgb& colour) {
  return fmt::format(R"(fill="#{:02x}{:02x}{:02x}" shape-rendering="crispEdges")", colour[0],
                     colour[1], colour[2]);
}

void draw_pixels(Canvas& canvas, const Box& box, const std::vector<std::uint8_t>& pixels,
                 std::size_t width, const HeatMap& map) {
  // When it shrinks an image, a browser must blend pixels rather than drop them.
  const auto columns = static_cast<double>(width);
  const bool enlarged =
      columns <= box.width && static_cast<double>(pixels.size()) <= columns * box.height;
  canvas.add(
      fmt::format(R"(<image x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" )"
                  R"(preserveAspectRatio="none" style="image-rendering:{}" xlink:href="{}"/>)",
                  box.left, box.top, box.width, box.height, enlarged ? "pixelated" : "auto",
                  png_address(pixels, width, map_palette(map))));
}

/// It shows wherever no cell covers it. No plain shade could be told from the scale in grey.
void draw_hatching(Canvas& canvas, const Box& box) {
  constexpr int gap = 6;
  std::string steps;
  for (int offset = 0; offset < box.width + box.height; offset += gap) {
    steps +=
        fmt::format("M{0:.1f} {1:.1f}l-{2:.1f} {2:.1f}", box.left + offset, box.top, box.height);
  }
  canvas.begin_clip({box.left + 1, box.top + 2, box.width - 2, box.height - 4});
  canvas.path(steps, R"(stroke="#7d8894" stroke-width="0.8")");
  canvas.end_clip();
}

/// Returns whether the map has gaps.
bool draw_cells(Canvas& canvas, const Frame& frame, const HeatMap& map,
                const std::pair<CellEdges, CellEdges>& edges, const Scale& colours) {
  const auto& [x, y] = edges;
  const std::vector<Rgb> palette = map_palette(map);
  double covered = 0;
  for (std::size_t cell = 0; cell < map.values.size(); ++cell) {
    if (!has_value(map, cell)) continue;
    const auto [from_x, to_x] = x.around(map.xs[cell]);
    const auto [from_y, to_y] = y.around(map.ys[cell]);
    const auto [left, right] =
        std::minmax({frame.across(x.to_axis(from_x)), frame.across(x.to_axis(to_x))});
    const auto [top, bottom] =
        std::minmax({frame.down(y.to_axis(from_y)), frame.down(y.to_axis(to_y))});
    const Box box{left, top, right - left, bottom - top};
    canvas.rectangle(box, fill_of(palette[shade(colours, map.values[cell])]));
    covered += box.width * box.height;
  }
  return covered < (1 - 1e-4) * frame.box.width * frame.box.height;
}

void draw_colour_bar(Canvas& canvas, const Box& bar, const Scale& colours, const HeatMap& map) {
  std::vector<std::uint8_t> pixels(no_value);
  for (std::size_t i = 0; i < pixels.size(); ++i) pixels[i] = no_value - 1 - i;
  draw_pixels(canvas, bar, pixels, 1, map);
  canvas.rectangle(bar, R"(fill="none" stroke="#7d8894" stroke-width="0.5")");
  for (const Tick& tick : colours.ticks()) {
    const double at = bar.bottom() - bar.height * colours.share(tick.value);
    canvas.line(bar.right(), at, bar.right() + 4, at, R"(stroke="#7d8894")");
    canvas.text(bar.right() + 7, at + 4, tick.label, fmt::format(R"(fill="{}")", muted_ink));
  }
  canvas.upright_text(bar.right() + left_margin(colours) - 8, bar.top + bar.height / 2,
                      map.value_label);
}

/// Maps too slender to read are stretched.
Box map_box(const HeatMap& map, double width_over_height) {
  constexpr double widest = full_width - colour_bar_room - 76;
  constexpr double tallest = 400;
  constexpr double narrowest = 60;
  if (!map.equal_aspect) return {0, 0, widest, 300};
  return {0, 0, std::clamp(tallest * width_over_height, narrowest, widest),
          std::clamp(widest / width_over_height, narrowest, tallest)};
}

std::string pooling_note(const HeatMap& map, std::size_t most_pooled) {
  if (most_pooled <= 1) return "";
  constexpr std::array names{"mean", "highest", "lowest"};
  return fmt::format("A pixel shows the {} of up to {} of the {} cells. ",
                     names.at(static_cast<std::size_t>(map.pooling)), most_pooled,
                     map.values.size());
}

}  // namespace

Picture draw(const HeatMap& map, std::size_t most_pixels) {
  const auto edges = CellEdges::of(map);
  const auto& [x, y] = edges;
  const double aspect = (x.last() - x.first()) / (y.last() - y.first());
  Box box = map_box(map, aspect);
  const auto scale_of = [](const Axis& axis, const CellEdges& cells, double ticks) {
    // A grid's own labels are short, and the more of them the easier a place is found.
    constexpr double more_labels = 3.5;
    return Scale(axis, {cells.to_axis(cells.first()), cells.to_axis(cells.last())},
                 std::max(2, static_cast<int>(ticks * (axis.names.empty() ? 1 : more_labels))),
                 Scale::Ends::exact);
  };
  const Scale up = scale_of(map.y, y, box.height / 50);
  const Scale colours({.min = map.min, .max = map.max, .in_percent = map.in_percent}, {}, 5);

  Canvas canvas(map.title, full_width);
  const double bar_height =
      std::clamp(std::max(box.height, text_pixels(map.value_label)), 130.0, 440.0);
  const double top = draw_map_key(canvas, map) + 12;
  box.left = left_margin(up);
  box.top = top + (bar_height - box.height) / 2;
  const Frame frame{box, scale_of(map.x, x, box.width / 75), up};

  std::string note;
  bool has_gaps = false;
  draw_hatching(canvas, box);
  if (map.values.size() <= most_drawn_cells) {
    has_gaps = draw_cells(canvas, frame, map, edges, colours);
  } else {
    const Raster raster = rasterise(map, x, y, most_pixels);
    std::vector<std::uint8_t> pixels(raster.values.size());
    for (std::size_t i = 0; i < pixels.size(); ++i) {
      const std::size_t row =
          map.y.reversed ? raster.height - 1 - i / raster.width : i / raster.width;
      const std::size_t column =
          map.x.reversed ? raster.width - 1 - i % raster.width : i % raster.width;
      pixels[i] = shade(colours, raster.values[row * raster.width + column]);
    }
    draw_pixels(canvas, box, pixels, raster.width, map);
    has_gaps = std::ranges::count(pixels, no_value) > 0;
    note = pooling_note(map, raster.most_pooled);
  }
  if (has_gaps) note += "Hatched places have no reading. ";
  if (map.equal_aspect && std::abs(box.width / box.height / aspect - 1) > 0.01) {
    note += "The two axes are not to the same scale.";
  }
  canvas.axes(frame, map.x, map.y);
  draw_map_marks(canvas, frame, map);
  draw_colour_bar(canvas, {box.right() + 20, top, 14, bar_height}, colours, map);
  const double bottom = std::max(box.bottom() + bottom_margin, top + bar_height + 10);
  canvas.text(2, bottom + 10, note, fmt::format(R"(font-size="11" fill="{}")", muted_ink));
  return canvas.finish(bottom + (note.empty() ? 0 : 16));
}

}  // namespace brine::report::svg
