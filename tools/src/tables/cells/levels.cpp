#include "tables/cells/levels.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/base/internal/utf8.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

/// Without the accents of Western Europe, and in lower case for those letters, Greek and Cyrillic.
std::string folded_letters(std::string_view text) {
  // For the codes from 0xC0, and again from 0xE0.
  constexpr std::string_view unaccented = "aaaaaaaceeeeiiiidnoooooxouuuuyps";
  std::string folded;
  while (!text.empty()) {
    auto [code, bytes] = first_character(text);
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
    if (code >= 0xC0 && code <= 0xFF) code = unaccented[code % unaccented.size()];
    if ((code >= 0x391 && code <= 0x3A9) || (code >= 0x410 && code <= 0x42F)) code += 0x20;
    const bool is_accent = code >= 0x300 && code <= 0x36F;
    if (!is_accent) append_utf8(folded, code);
  }
  return lower_case(folded);
}

/// "Splash zone" and "splash-zone" are alike. Levels "-1" and "1", or "1.1" and "11", are not.
std::string bare_spelling(std::string_view text) {
  const std::string plain = folded_letters(with_plain_signs(text));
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

bool look_like_one_level(std::string_view a, std::string_view b) {
  // Shorter words are often letters, compass points or Roman numbers, and longer ones are notes.
  constexpr std::size_t shortest = 5;
  constexpr std::size_t longest = 64;
  const auto [in_a, in_b] = std::ranges::mismatch(a, b);
  const auto word_at = [](std::string_view text, std::size_t place) {
    const std::size_t start = place == 0 ? 0 : text.find_last_of(" -_", place - 1) + 1;
    return text.substr(start, text.find_first_of(" -_", place) - start);
  };
  const std::string_view word = std::max(word_at(a, in_a - a.begin()), word_at(b, in_b - b.begin()),
                                         [](auto x, auto y) { return x.size() < y.size(); });
  return word.size() >= shortest && std::ranges::none_of(word, is_digit) &&
         std::max(a.size(), b.size()) <= longest &&
         edit_distance(bare_spelling(a), bare_spelling(b)) == 1;
}

}  // namespace brine::io
