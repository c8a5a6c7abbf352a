#include "tables/cells/levels.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

/// "Splash zone" and "splash-zone" are alike. Levels "-1" and "1", or "1.1" and "11", are not.
std::string bare_spelling(std::string_view text) {
  const std::string plain = lower_case(with_plain_signs(text));
  std::string bare;
  for (std::size_t i = 0; i < plain.size(); ++i) {
    const bool before_digit = i + 1 < plain.size() && is_digit(plain[i + 1]);
    const bool is_sign = before_digit && plain[i] == '-' && (i == 0 || plain[i - 1] == ' ');
    const bool parts_digits = before_digit && i > 0 && is_digit(plain[i - 1]);
    if (is_sign || parts_digits || std::string_view(" -_.*").find(plain[i]) == std::string::npos)
      bare += plain[i];
  }
  return bare;
}

}  // namespace

std::size_t level_number(std::vector<std::string>& levels, std::string_view text,
                         const std::string& place) {
  // More are the names of single cores or readings, and each would take a solution of its own.
  constexpr std::size_t most_levels = 200;
  const auto known = std::ranges::find(levels, text);
  if (known != levels.end()) return known - levels.begin();
  const auto alike = std::ranges::find(levels, bare_spelling(text), bare_spelling);
  if (alike != levels.end()) {
    throw InputError(fmt::format("{}: {} is also spelt {}; spell it one way everywhere", place,
                                 in_quotes(text), in_quotes(*alike)));
  }
  if (levels.size() == most_levels) {
    throw InputError(fmt::format("{}: {} is past the limit of {} different names in its column",
                                 place, in_quotes(text), most_levels));
  }
  levels.emplace_back(text);
  return levels.size() - 1;
}

}  // namespace brine::io
