#include <algorithm>
#include <array>

#include "report/escape.hpp"

namespace brine::report {
namespace {

constexpr std::array<std::array<std::string_view, 2>, 12> typeset_units{
    {{"m2", "m²"},
     {"m2/s", "m²/s"},
     {"mm2/year", "mm²/year"},
     {"kg/m3", "kg/m³"},
     {"lb/yd3", "lb/yd³"},
     {"um", "µm"},
     {"um/year", "µm/year"},
     {"uA/cm2", "µA/cm²"},
     {"degC", "°C"},
     {"mm/year^0.5", "mm/√year"},
     {"mm2/year/(kg/m3", "mm²/year/(kg/m³"},
     {"m2/s/(kg/m3", "m²/s/(kg/m³"}}};

bool holds_only(std::string_view text, std::string_view letters) {
  return !text.empty() && text.find_first_not_of(letters) == std::string_view::npos;
}

std::string typeset_word(std::string_view word) {
  constexpr std::array raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  for (const auto& [plain, set] : typeset_units) {
    if (word == plain) return std::string(set);
  }
  const std::size_t mark = word.find("e-");
  if (mark == std::string_view::npos || !holds_only(word.substr(0, mark), "0123456789.") ||
      !holds_only(word.substr(mark + 2), "0123456789"))
    return std::string(word);
  std::string number = word.substr(0, mark) == "1" ? "" : std::string(word.substr(0, mark)) + "×";
  number += "10⁻";
  for (const char digit : word.substr(word[mark + 2] == '0' ? mark + 3 : mark + 2))
    number += raised.at(digit - '0');
  return number;
}

}  // namespace

std::string typeset(std::string_view text) {
  std::string page;
  while (!text.empty()) {
    const std::size_t start = std::min(text.find_first_not_of(" ("), text.size());
    const std::string_view word = text.substr(start, text.find(' ', start) - start);
    const std::size_t length = word.find_last_not_of(".,;:)") + 1;
    page.append(text.substr(0, start))
        .append(typeset_word(word.substr(0, length)))
        .append(word.substr(length));
    text.remove_prefix(start + word.size());
  }
  return page;
}

}  // namespace brine::report
