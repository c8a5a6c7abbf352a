#include "tables/cells/cell.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "brine/base/internal/text.hpp"

namespace brine::io {
namespace {

using namespace std::string_view_literals;

constexpr std::array wide_spaces{"\u00a0"sv, "\u202f"sv, "\u2009"sv, "\u2007"sv,
                                 "\u3000"sv, "\u200b"sv, "\ufeff"sv};
constexpr std::array wide_dashes{"\u2212"sv, "\u2013"sv, "\u2014"sv, "\u2010"sv,
                                 "\u2011"sv, "\u2012"sv, "\uff0d"sv};

/// The marks of inches come before those of feet, which they end in.
constexpr std::array primes{"″"sv, "′′"sv, "''"sv, "’’"sv, "\""sv, "”"sv, "′"sv, "'"sv, "’"sv};
constexpr std::array<std::array<std::string_view, 2>, 7> fraction_signs{{{"½", " 1/2"},
                                                                         {"¼", " 1/4"},
                                                                         {"¾", " 3/4"},
                                                                         {"⅛", " 1/8"},
                                                                         {"⅜", " 3/8"},
                                                                         {"⅝", " 5/8"},
                                                                         {"⅞", " 7/8"}}};

bool is_blank(char letter) { return letter == ' ' || letter == '\t' || letter == '\n'; }

std::optional<double> plain_number(std::string_view text, char decimal) {
  double value = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] = fast_float::from_chars_advanced(
      text.data(), last, value, fast_float::parse_options(fast_float::general, decimal));
  if (error != std::errc{} || end != last || !std::isfinite(value)) return std::nullopt;
  return value;
}

/// Takes the marks out of "1,234,567". False if the groups are not of three digits.
bool ungroup(std::string& text, char decimal) {
  const std::size_t first = text.starts_with('-') ? 1 : 0;
  std::size_t at = text.find_first_not_of("0123456789", first);
  if (at == std::string::npos || at == first || at > first + 3 || text[first] == '0') return false;
  const char mark = text[at];
  if (mark == decimal || " '.,"sv.find(mark) == std::string_view::npos) return false;
  for (; at < text.size() && text[at] == mark; at += 3) {
    text.erase(at, 1);
    if (std::min(text.find_first_not_of("0123456789", at), text.size()) < at + 3) return false;
    if (at + 3 < text.size() && is_digit(text[at + 3])) return false;
  }
  return true;
}

/// "3/4", "1 1/2", "1-1/2" or "1½". Only halves, quarters and so on count, since others are dates
/// or names.
std::optional<double> inch_fraction(std::string text) {
  for (const auto& [sign, spelt] : fraction_signs) {
    if (text.ends_with(sign)) text.replace(text.size() - sign.size(), sign.size(), spelt);
  }
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos || text.find_first_not_of("0123456789/ -") != std::string::npos ||
      !is_one_of(text.substr(slash + 1), "|2|4|8|16|32|64|")) {
    return std::nullopt;
  }
  const std::string_view view = text;
  const std::size_t start = view.substr(0, slash).find_last_of(" -") + 1;
  const std::string_view before = trimmed(view.substr(0, start == 0 ? 0 : start - 1));
  const auto whole = before.empty() ? 0.0 : plain_number(before, '.');
  const auto top = plain_number(view.substr(start, slash - start), '.');
  const double bottom = plain_number(view.substr(slash + 1), '.').value_or(0);
  // "0-1/2" is a slice.
  const bool hyphen = start > 0 && view[start - 1] == '-';
  if (!whole || !top || *whole < 0 || *top >= bottom || (hyphen && *whole == 0))
    return std::nullopt;
  return *whole + *top / bottom;
}

std::optional<double> parse_depth(std::string_view text, char decimal) {
  const auto number = parse_number(text, decimal);
  return number || !has_fraction(text) ? number : inch_fraction(std::string(text));
}

}  // namespace

bool is_one_of(std::string_view word, std::string_view list) {
  if (word.empty() || word.find('|') != std::string_view::npos) return false;
  for (auto at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
    if (list[at - 1] == '|' && list[at + word.size()] == '|') return true;
  }
  return false;
}

std::vector<std::string> words_of(std::string_view text) {
  std::vector<std::string> words;
  bool in_word = false;
  for (const char letter : lower_case(with_plain_signs(text))) {
    const bool belongs = is_letter(letter) || is_digit(letter) || (letter & 0x80) != 0;
    if (letter == '%' || (belongs && !in_word)) words.emplace_back();
    if (letter == '%' || belongs) words.back() += letter;
    in_word = belongs;
  }
  return words;
}

bool has_word(std::string_view text, std::string_view list) {
  return std::ranges::any_of(words_of(text), [&](auto& word) { return is_one_of(word, list); });
}

std::vector<std::string_view> comma_parts(std::string_view text) {
  std::vector<std::string_view> parts;
  for (std::size_t at = 0; at <= text.size();) {
    const std::size_t end = std::min(text.find(',', at), text.size());
    parts.push_back(trimmed(text.substr(at, end - at)));
    at = end + 1;
  }
  return parts;
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;
  return '"' + std::string(text.substr(0, length)) + (length < text.size() ? "...\"" : "\"");
}

std::string_view trimmed(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    before = text.size();
    if (text.empty() || ((text.front() | text.back()) & 0x80) == 0) break;
    for (const auto space : wide_spaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string with_plain_signs(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::size_t length = 1;
    char letter = text.front();
    const auto replace = [&](const auto& signs, char by) {
      for (const auto sign : signs) {
        if (!text.starts_with(sign)) continue;
        length = sign.size();
        letter = by;
      }
    };
    if ((letter & 0x80) != 0) {
      replace(wide_spaces, ' ');
      replace(wide_dashes, '-');
      replace(std::array{"’"sv}, '\'');
    }
    plain += letter;
    text.remove_prefix(length);
  }
  return plain;
}

bool is_missing(std::string_view text) {
  // "ND" is not here: it may mean "not detected", which is a reading.
  if (text.empty()) return true;
  if (text.size() > 7 || is_digit(text.back())) return false;
  return is_one_of(lower_case(with_plain_signs(text)),
                   "|na|n/a|n.a.|n.a|#n/a|#nv|nan|null|<na>|missing|-|--|---|.|?|");
}

bool is_failed_formula(std::string_view text) {
  if (text.starts_with('=')) return !text.starts_with("==");
  return text.starts_with('#') && (text.ends_with('!') || text.ends_with('?')) &&
         text.find(' ') == std::string_view::npos;
}

std::optional<double> parse_number(std::string_view text, char decimal) {
  if (const auto value = plain_number(text, decimal)) return value;
  constexpr std::size_t longest = 64;
  if (text.empty() || text.size() > longest || !is_digit(text.back())) return std::nullopt;
  std::string plain = with_plain_signs(text);
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  if (const auto value = plain_number(plain, decimal)) return value;
  return ungroup(plain, decimal) ? plain_number(plain, decimal) : std::nullopt;
}

NumbersAndUnit split_unit(std::string_view text) {
  for (std::size_t i = 0; i < primes.size() && !text.empty() && !is_digit(text.back()); ++i) {
    if (!text.ends_with(primes[i])) continue;
    constexpr std::size_t marks_of_inches = 6;
    return {trimmed(text.substr(0, text.size() - primes[i].size())),
            i < marks_of_inches ? "in" : "ft"};
  }
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (is_digit(text[at])) continue;
    const std::string_view rest = text.substr(at);
    const bool exponent = (rest[0] | 0x20) == 'e' && rest.size() > 1 &&
                          (is_digit(rest[1]) || rest[1] == '-' || rest[1] == '+');
    if (exponent || rest.starts_with("to")) {
      ++at;
    } else if (is_letter(rest[0]) || rest[0] == '%' || rest.starts_with("°")) {
      return {trimmed(text.substr(0, at)), trimmed(rest)};
    }
  }
  return {text, {}};
}

std::optional<Slice> parse_slice(std::string_view text, char decimal) {
  if (const auto depth = parse_depth(text, decimal)) return Slice{*depth, 0};
  constexpr std::size_t longest = 80;
  const std::string plain = with_plain_signs(text.size() > longest ? "" : text);
  for (const auto between : {"-"sv, "to"sv, "..."sv, ".."sv, "…"sv}) {
    for (auto at = plain.find(between, 1); at != plain.npos; at = plain.find(between, at + 1)) {
      const auto [top, mark] = split_unit(trimmed(std::string_view(plain).substr(0, at)));
      const auto from = parse_depth(top, decimal);
      const auto to =
          parse_depth(trimmed(std::string_view(plain).substr(at + between.size())), decimal);
      // Only the mark of inches may stand at both ends, as in 1"-2".
      const bool unmarked = mark.empty() || (mark == "in" && plain.find("in") == plain.npos);
      if (from && to && unmarked && *from >= 0 && *to > *from) {
        return Slice{(*from + *to) / 2, *to - *from};
      }
    }
  }
  return std::nullopt;
}

bool has_fraction(std::string_view text) {
  return text.find('/') != std::string_view::npos ||
         std::ranges::any_of(fraction_signs,
                             [&](const auto& sign) { return text.find(sign[0]) != text.npos; });
}

}  // namespace brine::io
