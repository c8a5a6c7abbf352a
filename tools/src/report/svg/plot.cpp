#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "report/svg/canvas.hpp"

namespace brine::report::svg {
namespace {

using Style = Series::Style;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, less their faint yellow.
constexpr std::array series_colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                    "#e69f00", "#56b4e9", "#333333"};
/// A circle, a square, a diamond and triangles: with the colours they make 35 kinds of point.
constexpr std::array point_shapes{"m-3.3 0a3.3 3.3 0 1 0 6.6 0a3.3 3.3 0 1 0-6.6 0z",
                                  "m-3-3h6v6h-6z", "m0-4.3l4.3 4.3-4.3 4.3-4.3-4.3z",
                                  "m0-4.5l4 7h-8z", "m0 4.5l4-7h-8z"};

/// Lines differ in their dashes too, as print may be grey. The first is plain.
constexpr std::array line_dashes{"none", "6 4", "2 3", "11 3 2 3", "14 5", "8 2 2 2 2 2", "2 7"};

const char* series_colour(std::size_t number) {
  return series_colours[number % series_colours.size()];
}

/// The first line of each style has that style's own dashes, and later ones take the rest in turn.
const char* dashes_of(const Plot& plot, std::size_t index) {
  std::array<bool, 2> taken{};
  std::size_t later = 0;
  std::size_t pattern = 0;
  for (std::size_t i = 0; i <= index; ++i) {
    const Style style = plot.series[i].style;
    if (style != Style::line && style != Style::dashed) continue;
    pattern = style == Style::dashed ? 1 : 0;
    if (std::exchange(taken[pattern], true)) pattern = 2 + later++ % (line_dashes.size() - 2);
  }
  return line_dashes[pattern];
}

std::string series_style(const Plot& plot, std::size_t index) {
  const Style style = plot.series[index].style;
  const char* colour = series_colour(plot.series[index].colour.value_or(index));
  if (style == Style::faint)
    return fmt::format(R"(fill="none" stroke="{}" stroke-width="0.8")", colour);
  if (style == Style::line || style == Style::dashed) {
    return fmt::format(
        R"(fill="none" stroke="{}" stroke-width="2" stroke-linejoin="round" stroke-dasharray="{}")",
        colour, dashes_of(plot, index));
  }
  return fmt::format(R"(fill="{}" fill-opacity="{}")", colour,
                     style == Style::band   ? 0.2
                     : style == Style::bars ? 0.45
                                            : 0.9);
}

std::string point_steps(double x, double y, std::size_t number) {
  return fmt::format("M{:.1f} {:.1f}{}", x, y, point_shapes[number % point_shapes.size()]);
}

/// The smallest gap between bars, in the units of the axis.
double bar_spacing(const Series& series) {
  std::vector<double> xs = series.x;
  std::erase_if(xs, [](double x) { return !std::isfinite(x); });
  std::sort(xs.begin(), xs.end());
  double least = HUGE_VAL;
  for (std::size_t i = 1; i < xs.size(); ++i) {
    if (xs[i] > xs[i - 1]) least = std::min(least, xs[i] - xs[i - 1]);
  }
  return std::isfinite(least) ? least : 1;
}

std::pair<Extent, Extent> plot_extents(const Plot& plot) {
  Extent x;
  Extent y;
  for (const Series& series : plot.series) {
    const double half = series.style == Style::bars ? bar_spacing(series) / 2 : 0;
    if (series.style == Style::bars) y.include(0, plot.y);
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (series.x[i] < plot.x.min.value_or(-HUGE_VAL) ||
          series.x[i] > plot.x.max.value_or(HUGE_VAL))
        continue;
      const double error = series.errors.empty() ? 0 : series.errors.at(i);
      for (const double side : {-1, 0, 1}) {
        x.include(series.x[i] + side * half, plot.x);
        y.include(series.y.at(i) + (side == 0 ? 0 : side * error), plot.y);
      }
      if (series.style == Style::band) y.include(series.y_high.at(i), plot.y);
    }
  }
  for (const Rule& rule : plot.rules) {
    (rule.vertical ? x : y).include(rule.at, rule.vertical ? plot.x : plot.y);
  }
  return {x, y};
}

/// Points that cannot be shown break the line, and those too close to matter are left out.
std::string line_steps(const Frame& frame, const Series& series) {
  std::string steps;
  double last_x = std::nan("");
  double last_y = 0;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    const double x = frame.across(series.x[i]);
    const double y = frame.down(series.y.at(i));
    if (std::hypot(x - last_x, y - last_y) < 0.3) continue;
    if (!std::isnan(x + y))
      steps += fmt::format("{}{:.1f} {:.1f}", std::isnan(last_x + last_y) ? 'M' : 'L', x, y);
    last_x = x;
    last_y = y;
  }
  return steps;
}

/// An edge that the axis cannot show, such as 0 on a logarithmic one, lies off the plot.
double edge_down(const Frame& frame, double value) {
  return frame.down(std::clamp(value, frame.y.min(), frame.y.max()));
}

std::string band_steps(const Frame& frame, const Series& series) {
  std::string steps;
  const std::size_t count = series.x.size();
  for (std::size_t step = 0; step < 2 * count; ++step) {
    const std::size_t i = step < count ? step : 2 * count - 1 - step;
    const double value = step < count ? series.y.at(i) : series.y_high.at(i);
    const double x = frame.across(series.x[i]);
    const double y = std::isnan(frame.down(value)) ? edge_down(frame, value) : frame.down(value);
    if (!std::isnan(x + y))
      steps += fmt::format("{}{:.1f} {:.1f}", steps.empty() ? 'M' : 'L', x, y);
  }
  return steps;
}

std::string bar_steps(const Frame& frame, const Series& series) {
  const double half = 0.45 * bar_spacing(series);
  std::string steps;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    const double left = frame.across(series.x[i] - half);
    const double right = frame.across(series.x[i] + half);
    const double top = edge_down(frame, series.y.at(i));
    if (std::isnan(left + right + top)) continue;
    steps += fmt::format("M{:.1f} {:.1f}V{:.1f}H{:.1f}V{:.1f}z", left, edge_down(frame, 0), top,
                         right, edge_down(frame, 0));
  }
  return steps;
}

void draw_points(Canvas& canvas, const Frame& frame, const Plot& plot, std::size_t index) {
  const Series& series = plot.series[index];
  const std::size_t number = series.colour.value_or(index);
  // Points that hide one another are drawn once, which bounds the size of the picture.
  const double grain = series.x.size() > 5000 ? 3 : 0.5;
  std::set<std::pair<long, long>> drawn;
  std::string points;
  std::string bars;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    if (!frame.x.shows(series.x[i]) || !frame.y.shows(series.y.at(i))) continue;
    const double x = frame.across(series.x[i]);
    const double y = frame.down(series.y[i]);
    if (!series.errors.empty() && series.errors.at(i) > 0) {
      bars += fmt::format("M{:.1f} {:.1f}h6m-3 0V{:.1f}m-3 0h6", x - 3,
                          edge_down(frame, series.y[i] - series.errors[i]),
                          edge_down(frame, series.y[i] + series.errors[i]));
    }
    if (drawn.emplace(std::lround(x / grain), std::lround(y / grain)).second)
      points += point_steps(x, y, number);
  }
  canvas.path(bars, fmt::format(R"(fill="none" stroke="{}")", series_colour(number)));
  canvas.path(points, series_style(plot, index));
}

/// Puts words beside their places, moving them up or down to keep clear of one another.
class Labeller {
 public:
  Labeller(Canvas& canvas, const Box& box) : canvas_(canvas), box_(box) {}

  void place(double x, double y, const std::string& text) {
    constexpr double height = 12;
    const double width = 0.92 * text_pixels(text);
    const bool flipped = x + 7 + width > box_.right();
    for (const int shift : {0, 1, -1, 2, -2, 3, -3}) {
      const Box room{flipped ? x - 7 - width : x + 7, y - height - 2 + shift * (height + 2), width,
                     height};
      const auto overlaps = [&](const Box& other) {
        return room.left < other.right() && other.left < room.right() &&
               room.top < other.bottom() && other.top < room.bottom();
      };
      if (room.top < box_.top - 2 || room.bottom() > box_.bottom() ||
          std::ranges::any_of(taken_, overlaps))
        continue;
      canvas_.label(flipped ? room.right() : room.left, room.bottom() - 2, text,
                    flipped ? "end" : "start");
      taken_.push_back(room);
      return;
    }
  }

 private:
  Canvas& canvas_;
  Box box_;
  std::vector<Box> taken_;
};

void draw_annotations(Canvas& canvas, const Frame& frame, const Plot& plot) {
  const std::string style = fmt::format(R"(stroke="{}" stroke-dasharray="3 3")", muted_ink);
  const Box& box = frame.box;
  Labeller labeller(canvas, box);
  for (const Rule& rule : plot.rules) {
    if (rule.vertical && frame.x.shows(rule.at)) {
      canvas.line(frame.across(rule.at), box.top, frame.across(rule.at), box.bottom(), style);
      labeller.place(frame.across(rule.at), box.top + 16, rule.label);
    } else if (!rule.vertical && frame.y.shows(rule.at)) {
      canvas.line(box.left, frame.down(rule.at), box.right(), frame.down(rule.at), style);
      labeller.place(box.right(), frame.down(rule.at), rule.label);
    }
  }
  for (const Series& series : plot.series) {
    for (std::size_t i = 0; i < series.labels.size(); ++i) {
      if (!frame.x.shows(series.x.at(i)) || !frame.y.shows(series.y.at(i))) continue;
      labeller.place(frame.across(series.x[i]), frame.down(series.y[i]), series.labels[i]);
    }
  }
}

/// Above the plot, where it hides no data. An empty series is not listed. Returns its lower edge.
double draw_legend(Canvas& canvas, const Plot& plot) {
  double x = 2;
  double bottom = canvas.title_bottom();
  for (std::size_t i = 0; i < plot.series.size(); ++i) {
    const Series& series = plot.series[i];
    if (series.name.empty() || series.x.empty()) continue;
    const std::string style = series_style(plot, i);
    const double key = series.style == Style::line || series.style == Style::dashed ? 28 : 16;
    const double width = key + 19 + text_pixels(series.name);
    if (bottom == canvas.title_bottom() || x + width - 14 > canvas.width()) {
      x = 2;
      bottom += 18;
    }
    const double y = bottom - 7;
    if (series.style == Style::points) {
      canvas.path(point_steps(x + key / 2, y, series.colour.value_or(i)), style);
    } else if (series.style == Style::band || series.style == Style::bars) {
      canvas.rectangle({x, y - 5, key, 10}, style);
    } else {
      canvas.line(x, y, x + key, y, style);
    }
    canvas.text(x + key + 5, y + 4, series.name);
    x += width;
  }
  return bottom;
}

}  // namespace

Picture draw(const Plot& plot) {
  Canvas canvas(plot.title, plot.small ? full_width / 2 - 8 : full_width);
  const double top = draw_legend(canvas, plot) + 12;
  const auto [x_extent, y_extent] = plot_extents(plot);
  const Scale y(plot.y, y_extent, plot.small ? 4 : 6);
  const Box box{left_margin(y), top, canvas.width() - left_margin(y) - 16,
                plot.small ? 180.0 : 300.0};
  const Frame frame{box, Scale(plot.x, x_extent, plot.small ? 4 : 8), y};
  canvas.grid(frame);
  canvas.axes(frame, plot.x, plot.y);

  canvas.begin_clip(box);
  for (const Style layer : {Style::band, Style::bars, Style::faint, Style::dashed, Style::line}) {
    const auto steps = layer == Style::band   ? band_steps
                       : layer == Style::bars ? bar_steps
                                              : line_steps;
    for (std::size_t i = 0; i < plot.series.size(); ++i) {
      const Series& series = plot.series[i];
      if (series.style == layer) canvas.path(steps(frame, series), series_style(plot, i));
    }
  }
  canvas.end_clip();
  for (std::size_t i = 0; i < plot.series.size(); ++i) {
    if (plot.series[i].style == Style::points) draw_points(canvas, frame, plot, i);
  }
  draw_annotations(canvas, frame, plot);
  return canvas.finish(box.bottom() + bottom_margin);
}

}  // namespace brine::report::svg
