#include "tables/cells/raised_text.hpp"

#include <algorithm>
#include <array>

#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

constexpr std::string_view on_the_line = "0123456789-+";
constexpr std::array<std::string_view, on_the_line.size()> above_the_line{
    "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻", "⁺"};
constexpr std::string_view dagger = "†";
constexpr std::array<std::string_view, 11> other_marks{dagger, "‡", "ᵃ", "ᵇ", "ᶜ", "ᵈ",
                                                       "ᵉ",    "ᶠ", "ª", "⁽", "⁾"};

/// Takes raised characters off the front, and gives them on the line, with "*" for other marks.
std::string take_raised_run(std::string_view& text) {
  std::string run;
  const auto is_next = [&](std::string_view sign) { return text.starts_with(sign); };
  // The first bytes that raised characters have in UTF-8.
  while (text.starts_with('\xC2') || text.starts_with('\xE1') || text.starts_with('\xE2')) {
    const auto* const digit = std::ranges::find_if(above_the_line, is_next);
    const auto* const mark = std::ranges::find_if(other_marks, is_next);
    if (digit == above_the_line.end() && mark == other_marks.end()) break;
    run += mark == other_marks.end() ? on_the_line[digit - above_the_line.begin()] : '*';
    text.remove_prefix((mark == other_marks.end() ? digit : mark)->size());
  }
  return run;
}

bool ends_in_ten(std::string_view text) {
  if (!text.ends_with("10")) return false;
  text.remove_suffix(2);
  // "2.10", "110" and the core "C10" do not, but "x10" does.
  if (text.empty() || (text.back() | 0x20) == 'x') return true;
  return !is_digit(text.back()) && !is_letter(text.back()) && text.back() != '.' &&
         text.back() != ',';
}

bool is_footnote_mark(std::string_view before, const std::string& run, std::string_view after) {
  const bool ends_word = after.empty() || std::string_view(" )],([").find(after[0]) != after.npos;
  if (before.empty() || !ends_word) return false;
  if (run.find('*') != std::string::npos) return true;
  // Two raised digits may be decimals, as on a price tag.
  if (run.size() != 1 || !is_digit(run[0])) return false;
  if (ends_in_ten(before)) return before == "10" && run == "1";
  std::size_t start = before.size();
  while (start > 0 && is_letter(before[start - 1])) --start;
  return (run != "2" && run != "3") ||
         !is_one_of(lower_case(before.substr(start)), "|m|mm|cm|dm|in|ft|yd|");
}

}  // namespace

std::string raised(std::string_view text) {
  const std::string plain = with_plain_signs(trimmed(text));
  std::string result(text.starts_with(' ') && plain.empty() ? " " : "");
  for (const char letter : plain) {
    const std::size_t at = on_the_line.find(letter);
    if (at == std::string_view::npos) {
      result = dagger;
      break;
    }
    result += above_the_line[at];
  }
  return text.ends_with(' ') ? result + ' ' : result;
}

std::string with_carets(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    if (const std::string run = take_raised_run(text); !run.empty()) {
      result += '^' + run;
    } else {
      result += text[0];
      text.remove_prefix(1);
    }
  }
  return result;
}

std::string without_footnote_marks(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::string_view start = text;
    const std::string run = take_raised_run(text);
    if (run.empty()) text.remove_prefix(1);
    if (run.empty() || !is_footnote_mark(result, run, text)) {
      result += start.substr(0, start.size() - text.size());
    }
  }
  return result;
}

std::string with_plain_exponent(std::string_view text) {
  std::string plain = with_carets(text);
  std::erase(plain, ' ');
  const std::size_t ten = plain.find("10^");
  if (ten == std::string::npos) return std::string(text);
  const std::string exponent = plain.substr(ten + 3);
  if (!parse_number(exponent, '.')) return std::string(text);
  if (ten == 0 && exponent[0] == '-') return "1e" + exponent;
  const std::string_view before = std::string_view(plain).substr(0, ten);
  for (const std::string_view times : {"×", "x", "X", "·", "*"}) {
    if (!before.ends_with(times)) continue;
    const std::string mantissa(before.substr(0, ten - times.size()));
    if (parse_number(mantissa, '.') || parse_number(mantissa, ',')) {
      return std::string(mantissa).append("e").append(exponent);
    }
  }
  return std::string(text);
}

}  // namespace brine::io
