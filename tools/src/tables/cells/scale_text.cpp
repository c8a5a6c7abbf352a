#include "tables/cells/scale_text.hpp"

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/raised_text.hpp"

namespace brine::io {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

struct ScaleNumber {
  std::size_t length = 0;
  double value = 0;
  bool has_exponent = false;
};

/// Such as "-12" or "(-12)", at `at`.
std::optional<ScaleNumber> exponent_at(std::string_view text, std::size_t at) {
  const bool bracketed = text.substr(at).starts_with('(');
  const std::size_t start = at + (bracketed ? 1 : 0);
  const bool has_sign = start < text.size() && (text[start] == '-' || text[start] == '+');
  const std::size_t end =
      std::min(text.find_first_not_of(decimal_digits, start + (has_sign ? 1 : 0)), text.size());
  const auto exponent = parse_number(text.substr(start, end - start), '.');
  constexpr double largest = 30;
  if (!exponent || std::abs(*exponent) > largest) return std::nullopt;
  const auto value = parse_number("1e" + std::to_string(std::lround(*exponent)), '.');
  return ScaleNumber{std::min(end + (bracketed ? 1 : 0), text.size()), value.value_or(0), true};
}

/// At the start of `text`. Without `bare_minus`, "10-12" is a slice and not a power.
std::optional<ScaleNumber> scale_number(std::string_view text, bool bare_minus) {
  for (const std::string_view base : {"10^", "10**", "10e", "1e", "1.0e", "e"}) {
    if (!text.starts_with(base) || (base == "e" && !text.starts_with("e-"))) continue;
    auto number = exponent_at(text, base.size());
    // It is 1e-11 as written, and mostly meant as 1e-12.
    if (number && base == "10e") number->value = 0;
    return number;
  }
  if (text.starts_with("10-")) return bare_minus ? exponent_at(text, 2) : std::nullopt;
  std::size_t end = std::min(text.find_first_not_of("0123456789.,", 1), text.size());
  while (end > 0 && !is_digit(text[end - 1])) --end;
  const std::string_view digits = text.substr(0, end);
  const auto value = parse_number(digits, digits.starts_with("0,") ? ',' : '.');
  if (!value || *value == 0 || *value == 1) return std::nullopt;
  const double power = std::log10(std::abs(*value));
  if (std::abs(power - std::round(power)) > 1e-9) return std::nullopt;
  return ScaleNumber{end, *value};
}

struct ScaleOperator {
  std::size_t start = 0;
  bool divides = false;
  /// It is the last letter of a word, which "Dx10^12" allows and "Mix 10" does not.
  bool in_word = false;
};

std::optional<ScaleOperator> operator_at_end(std::string_view text) {
  text = text.substr(0, text.find_last_not_of(" _(") + 1);
  for (const std::string_view sign : {"x", "×", "*", "·", "times", "multiplied by", "multiply by",
                                      "/", "÷", "divided by", "divide by"}) {
    if (!text.ends_with(sign)) continue;
    const std::string_view before = text.substr(0, text.size() - sign.size());
    const std::string_view last = before.substr(before.find_last_of(" ([_") + 1);
    const auto words = words_of(before);
    // As in "5 x 10", "5 m x 10 m" and "C1/10".
    const auto is_count = [&](std::size_t back) {
      return words.size() > back && is_digit(words[words.size() - 1 - back].back()) &&
             (is_digit(words[words.size() - 1 - back][0]) || sign == "/");
    };
    if (is_count(0) || (is_count(1) && is_one_of(words.back(), "|m|mm|cm|ft|in|"))) break;
    return ScaleOperator{
        before.size(), sign == "/" || sign == "÷" || sign.starts_with("div"),
        (is_letter(sign[0]) || (sign == "/" && before.find_first_of("([") == before.npos)) &&
            !last.empty() && is_letter(last.back()) && !is_one_of(last, "|mv|v|mm|cm|in|")};
  }
  return std::nullopt;
}

}  // namespace

std::optional<WrittenScale> find_scale(std::string_view text) {
  const std::string plain = lower_case(with_carets(with_plain_signs(text)));
  const std::string_view whole = plain;
  for (std::size_t at = 0; at < whole.size(); ++at) {
    const char before = at == 0 ? ' ' : whole[at - 1];
    if (std::string_view("01e-").find(whole[at]) == std::string_view::npos || is_digit(before) ||
        before == '.' || (is_letter(before) && before != 'x')) {
      continue;
    }
    const auto sign = operator_at_end(whole.substr(0, at));
    const bool before_rate =
        (at == 0 || before == '(' || before == '[' || before == ' ') &&
        (whole.find("m2", at) != whole.npos || whole.find("m^2", at) != whole.npos ||
         (at == 0 && whole.find_first_of("%/") != whole.npos));
    const auto number = scale_number(whole.substr(at), sign || before_rate);
    if (!number || (!number->has_exponent && (!sign || sign->in_word))) continue;
    const std::size_t start = sign ? sign->start : at;
    const std::size_t end = at + number->length;
    // "E-1" is a name.
    if (whole[at] == 'e' && !sign && !before_rate && number->value > 1e-6) continue;
    const bool divides = sign && sign->divides;
    return WrittenScale{plain.substr(start, end - start),
                        divides && number->value != 0 ? 1 / number->value : number->value,
                        start == 0, divides, plain.substr(0, start) + " " + plain.substr(end)};
  }
  return std::nullopt;
}

}  // namespace brine::io
