#include "tables/surveys/matrix_labels.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

struct Label {
  Labels::Style style;
  double value;
  /// The unit of a number, or the word before that of a name. It is the same along an edge.
  std::string_view fixed_part;
};

std::optional<Label> parse_label(std::string_view text, char decimal) {
  if (text.empty()) return std::nullopt;
  if (text.size() <= (text.back() < 'a' ? 3U : 2U) && std::ranges::all_of(text, is_letter)) {
    double value = 0;
    for (const char letter : text) value = 26 * value + ((letter | 0x20) - 'a' + 1);
    return Label{Labels::Style::letters, value, {}};
  }
  const std::size_t start =
      is_letter(text[0]) ? std::ranges::find_if(text, is_digit) - text.begin() : 0;
  const auto [numbers, unit] = split_unit(text.substr(start));
  auto value = parse_number(numbers, decimal);
  if (!value) value = parse_number(numbers, decimal == '.' ? ',' : '.');
  if (!value) return std::nullopt;
  if (start > 0 && unit.empty()) {
    return Label{Labels::Style::numbered_names, *value, text.substr(0, start)};
  }
  return Label{Labels::Style::numbers, *value, unit};
}

}  // namespace

double Labels::step() const {
  double least = values.size() < 2 ? 1 : std::abs(values[1] - values[0]);
  for (std::size_t i = 2; i < values.size(); ++i) {
    least = std::min(least, std::abs(values[i] - values[i - 1]));
  }
  return least;
}

bool Labels::is_even() const {
  // Loose enough for 0, 0.33, 0.67, 1.
  const double limit = 1.1 * step();
  return std::ranges::adjacent_find(
             values, [&](double a, double b) { return std::abs(b - a) > limit; }) == values.end();
}

bool Labels::are_plainly_labels() const {
  if (style != Style::numbers) return true;
  const double first = std::min(values.front(), values.back());
  return values.size() >= 3 && is_even() && (first == 0 || (first == 1 && step() == 1));
}

std::optional<Labels> parse_labels(const std::vector<std::string_view>& texts, char decimal) {
  const auto first = texts.empty() ? std::nullopt : parse_label(texts[0], decimal);
  if (!first) return std::nullopt;
  Labels labels{first->style};
  if (first->style == Labels::Style::numbers && !first->fixed_part.empty()) {
    labels.unit = parse_unit(first->fixed_part);
    if (labels.unit.dimension != models::Dimension::length) return std::nullopt;
  }
  for (const std::string_view text : texts) {
    const auto label = parse_label(text, decimal);
    if (!label || label->style != first->style || label->fixed_part != first->fixed_part) {
      return std::nullopt;
    }
    labels.values.push_back(label->value);
  }
  const auto& values = labels.values;
  const bool rising = std::ranges::adjacent_find(values, std::greater_equal{}) == values.end();
  const bool falling = std::ranges::adjacent_find(values, std::less_equal{}) == values.end();
  return rising || falling ? std::optional(labels) : std::nullopt;
}

}  // namespace brine::io
