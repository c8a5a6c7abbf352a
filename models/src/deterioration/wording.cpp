#include "brine/models/internal/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/units.hpp"

namespace brine::models {
namespace {

std::string without_trailing_zeros(std::string digits) {
  if (digits.find('.') == std::string::npos) return digits;
  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.ends_with('.')) digits.pop_back();
  return digits;
}

std::string format_in_unit(double value, std::string_view unit) {
  const std::string number = format_number(value);
  return fmt::format("{} {}{}", number, unit, number == "1" ? "" : "s");
}

}  // namespace

std::string format_number(double value, int digits) {
  if (std::isnan(value)) return "-";
  if (std::isinf(value)) return value > 0 ? "infinite" : "-infinite";
  if (value == 0) return "0";
  const std::string scientific = fmt::format("{:.{}e}", value, digits - 1);
  const auto mark = scientific.find('e');
  const int exponent = std::stoi(scientific.substr(mark + 1));
  if (exponent < -4 || exponent > 8) {
    return fmt::format("{}e{}", without_trailing_zeros(scientific.substr(0, mark)), exponent);
  }
  return without_trailing_zeros(fmt::format("{:.{}f}", value, std::max(0, digits - 1 - exponent)));
}

std::string format_duration(double time) {
  const bool whole_years = time == 0 || time == year;
  if (whole_years || time >= 2 * year) return format_in_unit(time / year, "year");
  return format_in_unit(time / day, "day");
}

std::string format_year(double time, std::optional<double> built) {
  if (!built) return format_duration(time);
  // A day's slack keeps the rounding of a whole year from giving the one before.
  return fmt::format("{:.0f}", std::floor(*built + (time + day) / year));
}

std::string format_when(double time, std::optional<double> built) {
  return (built ? "in " : "at ") + format_year(time, built);
}

std::string format_count(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string format_name(std::string_view name) {
  std::string label(name);
  std::replace(label.begin(), label.end(), '_', ' ');
  if (!label.empty() && label[0] >= 'a' && label[0] <= 'z') label[0] += 'A' - 'a';
  return label;
}

}  // namespace brine::models
