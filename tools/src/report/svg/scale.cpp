#include "report/svg/scale.hpp"

#include <algorithm>
#include <cmath>

#include "report/format.hpp"

namespace brine::report::svg {
namespace {

constexpr double tick_slack = 1e-9;

bool is_drawable(double value, bool logarithmic) {
  constexpr double largest = 1e300;
  return std::abs(value) < largest && (!logarithmic || value > 1 / largest);
}

/// 1, 2 or 5 times a power of ten.
double round_step(double span, int ticks) {
  const double rough = span / std::max(ticks, 1);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  const double lead = rough / power;
  return power * (lead < 1.3 ? 1 : lead < 2.9 ? 2 : lead < 6.5 ? 5 : 10);
}

/// The nearest of 1, 2 or 5 times a power of ten, at or below the value.
double round_down_125(double value) {
  const double power = std::pow(10, std::floor(std::log10(value) + tick_slack));
  const double lead = value / power + tick_slack;
  return power * (lead >= 5 ? 5 : lead >= 2 ? 2 : 1);
}

std::string tick_label(double value) {
  const std::string text = format_number(value, 10);
  return text.starts_with('-') ? "\u2212" + text.substr(1) : text;
}

}  // namespace

void Extent::include(double value, const Axis& axis) {
  if (!is_drawable(value, axis.logarithmic)) return;
  min = std::min(min, value);
  max = std::max(max, value);
}

Scale::Scale(const Axis& axis, Extent extent, int ticks, Ends ends)
    : logarithmic_(axis.logarithmic), reversed_(axis.reversed) {
  const bool own_min = axis.min && is_drawable(*axis.min, logarithmic_);
  const bool own_max = axis.max && is_drawable(*axis.max, logarithmic_);
  if (extent.min > extent.max) extent = {logarithmic_ ? 0.1 : 0, 1};
  min_ = own_min ? axis.min.value_or(0) : extent.min;
  max_ = own_max ? axis.max.value_or(0) : extent.max;
  if (!(max_ - min_ > 1e-7 * std::abs(max_) + 1e-300)) {
    const double middle = own_max && !own_min ? max_ : min_;
    const double room = std::abs(middle) < 1e-290 ? 1 : std::abs(middle) / 2;
    min_ = own_min ? middle : middle - room;
    max_ = own_max && !own_min ? middle : middle + room;
  }
  const double step = std::max(round_step(max_ - min_, ticks), axis.whole ? 1.0 : 0.0);
  if (ends == Ends::rounded) {
    const double low =
        logarithmic_ ? round_down_125(min_) : step * std::floor(min_ / step + tick_slack);
    const double high =
        logarithmic_ ? 1 / round_down_125(1 / max_) : step * std::ceil(max_ / step - tick_slack);
    if (!own_min) min_ = low;
    if (!own_max) max_ = high;
  }
  if (!axis.names.empty()) {
    choose_named_ticks(axis, ticks);
  } else if (logarithmic_ && max_ > 9 * min_) {
    choose_logarithmic_ticks(ticks);
  } else {
    choose_linear_ticks(logarithmic_ ? round_step(max_ - min_, ticks) : step);
  }
  if (!axis.in_percent) return;
  for (Tick& tick : ticks_) tick.label = tick_label(100 * tick.value) + " %";
}

double Scale::share(double value) const {
  if (!is_drawable(value, logarithmic_)) return std::nan("");
  if (!logarithmic_) return (reversed_ ? max_ - value : value - min_) / (max_ - min_);
  return (std::log(value) - std::log(min_)) / (std::log(max_) - std::log(min_));
}

bool Scale::shows(double value) const { return std::abs(share(value) - 0.5) <= 0.5 + tick_slack; }

void Scale::choose_named_ticks(const Axis& axis, int wanted) {
  const auto place = [&](std::size_t i) { return axis.places.empty() ? 1.0 * i : axis.places[i]; };
  std::vector<std::size_t> shown;
  for (std::size_t i = 0; i < axis.names.size(); ++i) {
    if (shows(place(i))) shown.push_back(i);
  }
  const std::size_t stride = axis.places.empty() ? 1 : 1 + shown.size() / (wanted + 1);
  for (std::size_t i = 0; i < shown.size(); i += stride)
    ticks_.push_back({place(shown[i]), axis.names[shown[i]]});
}

void Scale::choose_linear_ticks(double step) {
  const auto last = std::llround(std::floor(max_ / step + tick_slack));
  for (auto i = std::llround(std::ceil(min_ / step - tick_slack)); i <= last; ++i) {
    const double value = step * static_cast<double>(i);
    ticks_.push_back({value, tick_label(value)});
  }
}

void Scale::choose_logarithmic_ticks(int wanted) {
  const double decades = std::log10(max_) - std::log10(min_);
  const int stride = std::max(1, static_cast<int>(std::ceil(decades / (wanted + 2))));
  const bool label_between = decades < 2 || 3 * decades <= wanted + 2;
  const int last = static_cast<int>(std::ceil(std::log10(max_)));
  for (int power = static_cast<int>(std::floor(std::log10(min_))); power <= last; ++power) {
    for (int lead = 1; lead <= (decades > 6 ? 1 : 9); ++lead) {
      const double value = lead * std::pow(10.0, power);
      const bool labelled =
          lead == 1 ? power % stride == 0 : label_between && (lead == 2 || lead == 5);
      if (shows(value)) ticks_.push_back({value, labelled ? tick_label(value) : ""});
    }
  }
}

}  // namespace brine::report::svg
