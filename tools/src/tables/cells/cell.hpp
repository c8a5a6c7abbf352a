#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The meaning of the text in one cell.
namespace brine::io {

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

inline bool is_letter(char letter) { return (letter | 0x20) >= 'a' && (letter | 0x20) <= 'z'; }

/// `list` has each word between bars: "|yes|no|".
bool is_one_of(std::string_view word, std::string_view list);

/// In lower case. Anything but letters and digits parts them, and "%" is a word of its own.
std::vector<std::string> words_of(std::string_view text);

/// Whether one of its words is in `list`, as for is_one_of().
bool has_word(std::string_view text, std::string_view list);

/// The trimmed texts between commas.
std::vector<std::string_view> comma_parts(std::string_view text);

/// For a message: between quotes, and cut short if long.
std::string in_quotes(std::string_view text);

/// Without spaces at either end, no-break and zero-width ones included.
std::string_view trimmed(std::string_view text);

/// With "-" for each typographic minus sign or dash, and " " for each no-break or thin space.
std::string with_plain_signs(std::string_view text);

/// Blank, "NA", "n/a", "-" and the like.
bool is_missing(std::string_view text);

/// "#REF!" and the like, or a formula that was never calculated.
bool is_failed_formula(std::string_view text);

/// A finite number with the given decimal mark. Thousands may be grouped by the other mark, by
/// spaces or by apostrophes.
std::optional<double> parse_number(std::string_view text, char decimal);

struct NumbersAndUnit {
  std::string_view numbers;
  std::string_view unit;
};

/// "10-20 mm" gives "10-20" and "mm".
NumbersAndUnit split_unit(std::string_view text);

struct Slice {
  double middle = 0;
  double thickness = 0;
};

/// A depth, or a range such as "0-5" or "0 to 5". Either may be in the fractions of an inch
/// rule, as "1/2-1 1/4" is.
std::optional<Slice> parse_slice(std::string_view text, char decimal);

bool has_fraction(std::string_view text);

}  // namespace brine::io
