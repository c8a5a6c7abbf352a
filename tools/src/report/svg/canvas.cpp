#include "report/svg/canvas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "report/escape.hpp"

namespace brine::report::svg {
namespace {

std::string svg_element(const Picture& picture, std::string_view attributes) {
  return fmt::format(
      R"(<svg {0}width="{1:.0f}" height="{2:.0f}" viewBox="0 0 {1:.0f} {2:.0f}" role="img" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="{3}" fill="{4}">)"
      "\n<title>{5}</title>\n"
      R"(<rect width="100%" height="100%" fill="#fff"/>)"
      "\n{6}</svg>\n",
      attributes, picture.width, picture.height, font_size, ink, markup_text(picture.title),
      picture.body);
}

/// Renderers lose precision on coordinates far off the page.
double bounded_share(const Scale& scale, double value) {
  return std::clamp(scale.share(value), -1e3, 1e3);
}

}  // namespace

std::string Picture::element() const { return svg_element(*this, ""); }

std::string Picture::file() const {
  return "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" +
         svg_element(
             *this,
             R"(xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" )");
}

double Frame::across(double value) const { return box.left + box.width * bounded_share(x, value); }

double Frame::down(double value) const {
  return box.bottom() - box.height * bounded_share(y, value);
}

double text_pixels(std::string_view text) {
  const auto wide = std::ranges::count_if(text, [](char letter) {
    return (letter >= 'A' && letter <= 'Z') || letter == 'm' || letter == 'w' || letter == '%';
  });
  return font_size *
         (0.57 * static_cast<double>(text_width(text)) + 0.25 * static_cast<double>(wide));
}

double left_margin(const Scale& y) {
  double widest = 14;
  for (const Tick& tick : y.ticks()) widest = std::max(widest, text_pixels(typeset(tick.label)));
  return widest + 34;
}

Canvas::Canvas(std::string title, double width) : picture_{std::move(title), width} {
  std::istringstream words(picture_.title);
  std::string row;
  const auto end_row = [&] {
    text(2, title_bottom_ + 12, row, R"(font-size="13.5" font-weight="bold")");
    title_bottom_ += 18;
    row.clear();
  };
  for (std::string word; words >> word; row += word) {
    if (!row.empty() && 1.22 * (text_pixels(row) + text_pixels(word)) > width - 12) end_row();
    if (!row.empty()) row += ' ';
  }
  if (!row.empty()) end_row();
}

void Canvas::line(double x1, double y1, double x2, double y2, std::string_view style) {
  path(fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", x1, y1, x2, y2), style);
}

void Canvas::rectangle(const Box& box, std::string_view style) {
  add(fmt::format("<rect x=\"{:.2f}\" y=\"{:.2f}\" width=\"{:.2f}\" height=\"{:.2f}\" {}/>\n",
                  box.left, box.top, box.width, box.height, style));
}

void Canvas::path(std::string_view steps, std::string_view style) {
  if (!steps.empty()) add(fmt::format("<path d=\"{}\" {}/>\n", steps, style));
}

void Canvas::text(double x, double y, std::string_view text, std::string_view style) {
  if (text.empty()) return;
  add(fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, style,
                  markup_text(typeset(text))));
}

void Canvas::label(double x, double y, std::string_view text, std::string_view anchor) {
  this->text(x, y, text,
             fmt::format(R"(text-anchor="{}" font-size="11" stroke="#fff" stroke-width="3" )"
                         R"(stroke-linejoin="round" paint-order="stroke")",
                         anchor));
}

void Canvas::upright_text(double x, double y, std::string_view text) {
  this->text(-y, x, text, R"svg(text-anchor="middle" transform="rotate(-90)")svg");
}

void Canvas::begin_clip(const Box& box) {
  add(fmt::format(R"(<svg x="{0:.1f}" y="{1:.1f}" width="{2:.1f}" height="{3:.1f}" )"
                  R"(viewBox="{0:.1f} {1:.1f} {2:.1f} {3:.1f}">)",
                  box.left, box.top - 1, box.width, box.height + 2));
}

void Canvas::grid(const Frame& frame) {
  std::string steps;
  for (const Tick& tick : frame.x.ticks()) {
    if (tick.label.empty()) continue;
    steps += fmt::format("M{:.1f} {:.1f}v{:.1f}", frame.across(tick.value), frame.box.top,
                         frame.box.height);
  }
  for (const Tick& tick : frame.y.ticks()) {
    if (tick.label.empty()) continue;
    steps += fmt::format("M{:.1f} {:.1f}h{:.1f}", frame.box.left, frame.down(tick.value),
                         frame.box.width);
  }
  path(steps, R"(stroke="#e6eaee")");
}

void Canvas::axes(const Frame& frame, const Axis& x, const Axis& y) {
  const Box& box = frame.box;
  std::string steps =
      fmt::format("M{:.1f} {:.1f}v{:.1f}h{:.1f}", box.left, box.top, box.height, box.width);
  const std::string centred = fmt::format(R"(text-anchor="middle" fill="{}")", muted_ink);
  const std::string to_right = fmt::format(R"(text-anchor="end" fill="{}")", muted_ink);
  double taken = HUGE_VAL;
  for (const Tick& tick : frame.x.ticks()) {
    const double at = frame.across(tick.value);
    const double half = text_pixels(tick.label) / 2;
    steps += fmt::format("M{:.1f} {:.1f}v{}", at, box.bottom(), tick.label.empty() ? 3 : 5);
    if (tick.label.empty() || std::abs(at - taken) < 2 * half + 4) continue;
    text(std::min(at, width() - half - 1), box.bottom() + 18, tick.label, centred);
    taken = at;
  }
  for (const Tick& tick : frame.y.ticks()) {
    const double at = frame.down(tick.value);
    steps += fmt::format("M{:.1f} {:.1f}h{}", box.left, at, tick.label.empty() ? -3 : -5);
    text(box.left - 8, at + 4, tick.label, to_right);
  }
  path(steps, R"(stroke="#7d8894" fill="none")");
  text(box.left + box.width / 2, box.bottom() + 37, x.label, R"(text-anchor="middle")");
  upright_text(box.left - left_margin(frame.y) + 14, box.top + box.height / 2, y.label);
}

Picture Canvas::finish(double height) {
  picture_.height = height;
  return std::move(picture_);
}

}  // namespace brine::report::svg
