#include "tables/cells/measurement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/date.hpp"

namespace brine::io {
namespace {

using models::Dimension;

constexpr std::size_t longest_value = 80;
constexpr const char* decimal_hint =
    R"(say which mark is the decimal one with decimal = "," or "." in a study, or --decimal)";

/// Takes one of `signs` off the front.
bool take_sign(std::string_view& text, std::initializer_list<std::string_view> signs) {
  for (const std::string_view sign : signs) {
    if (!text.starts_with(sign)) continue;
    text = trimmed(text.substr(sign.size()));
    return true;
  }
  return false;
}

bool take_below(std::string_view& text) { return take_sign(text, {"<=", "<", "≤", "＜"}); }

bool take_above(std::string_view& text) {
  // A cover meter shows "80+".
  if (text.size() > 1 && text.back() == '+' && is_digit(text[text.size() - 2])) {
    text.remove_suffix(1);
    return true;
  }
  return take_sign(text, {">=", ">", "≥", "＞"});
}

NumbersAndUnit value_parts(std::string_view text) {
  if (!take_below(text)) take_above(text);
  return text.size() > longest_value ? NumbersAndUnit{} : split_unit(text);
}

std::string not_a_number_hint(std::string_view text) {
  const std::string lowered = lower_case(text);
  if (means_not_detected(text)) {
    return "; write a reading under the detection limit with that limit, as in <0.01";
  }
  if (has_word(text, "|over|under|above|below|more|less|") ||
      text.find_first_of("<>") != text.npos) {
    return "; write a limit with its sign alone, as in >80 or <0.01";
  }
  // Excel saves the slice 5-10 as "05-Oct".
  const DateMeanings date =
      parse_date(std::ranges::any_of(text, is_letter) ? lowered + "-2000" : "");
  if (date.day_first || parse_date(text).day_first || parse_date(text).month_first) {
    return "; a spreadsheet may have turned it into a date, so format the column as text";
  }
  if (text.starts_with('=')) {
    return "; open the workbook, recalculate it (F9) and save it, so that formulas have values";
  }
  return "; correct it, or leave the cell blank or NA to leave it out";
}

/// The cell's own unit as a multiple of the column's.
std::optional<double> cell_unit_scale(std::string_view written, const CellFormat& format) {
  if (written == format.unit_in_cells) return format.unit.factor;
  if (written.empty()) return std::nullopt;
  const double sign = format.unit.factor < 0 ? -1 : 1;
  // A number with a unit of its own needs no power of ten from the heading.
  if (written == format.unit.name) return format.unit_in_cells.empty() ? sign : format.unit.factor;
  const StatedUnit unit = parse_unit(written);
  if (unit.unclear_scale || (!unit.electrode.empty() && unit.electrode != format.unit.electrode)) {
    return std::nullopt;
  }
  if (unit.name == format.unit.name || (unit.name == "%" && format.unit.name.starts_with('%'))) {
    return sign * unit.factor;
  }
  if (!unit.is_known() || unit.dimension != format.unit.dimension ||
      unit.dimension == Dimension::chloride || unit.dimension == Dimension::temperature) {
    return std::nullopt;
  }
  return sign * unit.factor * models::conversion(unit.name, unit.dimension).scale /
         models::conversion(format.unit.name, unit.dimension).scale;
}

/// Why `numbers` cannot be trusted to mean what `decimal` makes of it, if it cannot.
std::optional<std::string> decimal_doubt(std::string_view numbers, const DecimalMark& decimal) {
  using Basis = DecimalMark::Basis;
  const char other = decimal.mark == '.' ? ',' : '.';
  if (decimal.basis != Basis::unknown && numbers.find(other) == std::string_view::npos) return {};
  const auto as_is = parse_slice(numbers, decimal.mark);
  const auto otherwise = parse_slice(numbers, other);
  if (!otherwise || (as_is && as_is->middle == otherwise->middle)) return {};
  if (decimal.basis == Basis::stated) {
    if (as_is) return {};
    return fmt::format("is not a number with \"{}\" set as the decimal mark", decimal.mark);
  }
  if (as_is) {
    return fmt::format("is ambiguous: it may be {:g} or {:g}; {}", as_is->middle, otherwise->middle,
                       decimal_hint);
  }
  return fmt::format(
      "is ambiguous, because this file also uses \"{}\" as its decimal mark; use one mark "
      "throughout",
      decimal.mark);
}

/// Nearly every cell of a large map is digits and the column's decimal mark, and needs no more
/// care.
std::optional<double> simple_value(std::string_view text, const DecimalMark& decimal,
                                   const CellFormat& format) {
  if (decimal.basis == DecimalMark::Basis::unknown || !format.unit_in_cells.empty() ||
      text.size() > longest_value) {
    return std::nullopt;
  }
  for (const char letter : text.substr(text[0] == '-' ? 1 : 0)) {
    if (!is_digit(letter) && letter != decimal.mark) return std::nullopt;
  }
  const auto value = parse_number(text, decimal.mark);
  return value ? std::optional(*value * format.unit.factor) : std::nullopt;
}

}  // namespace

bool means_not_detected(std::string_view text) {
  return is_one_of(lower_case(text), "|nd|n.d.|n.d|bdl|<lod|<loq|<dl|< lod|< loq|lod|trace|");
}

bool looks_like_value(std::string_view text) {
  if (!std::ranges::any_of(text.substr(0, longest_value), is_digit)) return false;
  const auto [numbers, unit] = value_parts(text);
  if (!numbers.empty() && is_digit(numbers.back()) &&
      (parse_slice(numbers, '.') || parse_slice(numbers, ','))) {
    // "1A" and "2C" are names.
    const bool label = unit.size() == 1 && unit[0] != 'V' && unit[0] >= 'A' && unit[0] <= 'Z';
    if (unit.empty() || unit == "%" || (!label && parse_unit(unit).is_known())) return true;
  }
  const DateMeanings date = parse_date(text);
  return date.day_first || date.month_first;
}

void DecimalVotes::add(const Grid& grid, std::size_t row, std::size_t column) {
  const std::string_view text = grid.cell(row, column);
  const auto is_mark = [](char letter) { return letter == '.' || letter == ','; };
  if (std::ranges::none_of(text, is_mark) || grid.is_stored_number(row, column)) return;
  const std::string_view numbers = value_parts(text).numbers;
  const bool by_point = parse_slice(numbers, '.').has_value();
  const bool by_comma = parse_slice(numbers, ',').has_value();
  if (by_point && by_comma) return;
  ++(by_point ? points_ : by_comma ? commas_ : others_);
}

void DecimalVotes::add(const DecimalVotes& other) {
  points_ += other.points_;
  commas_ += other.commas_;
}

bool DecimalVotes::has_enough() const { return points_ + commas_ >= 100 || others_ >= 1000; }

DecimalMark DecimalVotes::decide(const Grid& grid, std::optional<char> setting,
                                 const DecimalVotes& whole_table) const {
  using Basis = DecimalMark::Basis;
  if (setting) return {*setting, Basis::stated};
  if (points_ + commas_ > 0) return {commas_ > points_ ? ',' : '.', Basis::seen};
  const bool points = whole_table.points_ > 0;
  const bool commas = whole_table.commas_ > 0;
  if (points != commas) return {commas ? ',' : '.', Basis::seen};
  // Semicolons come from countries where 1.234 is more than a thousand.
  return {'.', commas || grid.source.separator == ';' ? Basis::unknown : Basis::assumed};
}

void adopt_cell_unit(std::string_view text, CellFormat& format) {
  if (!looks_like_value(text)) return;
  const std::string_view written = value_parts(text).unit;
  StatedUnit unit = parse_unit(written);
  if (format.unit.electrode.empty()) format.unit.electrode = unit.electrode;
  if (!format.unit.name.empty() || (!unit.is_known() && unit.name != "%")) return;
  if (!unit.unclear_scale) unit.unclear_scale = format.unit.unclear_scale;
  format.unit = unit;
  format.unit_in_cells = written;
}

std::optional<Measurement> read_measurement(const Grid& grid, std::size_t row, std::size_t column,
                                            const CellFormat& format, Allow allow) {
  const std::string_view text = grid.cell(row, column);
  if (is_missing(text)) return std::nullopt;
  // Values with no unit are used as they stand, however they were scaled.
  if (!format.unit.doubt.empty() && !(format.unit.name.empty() && format.unit.unclear_scale)) {
    throw InputError(format.unit.doubt);
  }
  const auto refuse = [&](const std::string& fault) {
    return InputError(
        fmt::format("{}: the {} {} {}", grid.place(row), format.name, in_quotes(text), fault));
  };
  const DecimalMark decimal = grid.is_stored_number(row, column)
                                  ? DecimalMark{'.', DecimalMark::Basis::stated}
                                  : format.decimal;
  if (const auto value = simple_value(text, decimal, format)) return Measurement{*value};
  std::string_view rest = text;
  const bool below = take_below(rest);
  const bool above = !below && take_above(rest);
  const auto [numbers, unit] = split_unit(rest);
  if (const auto doubt = decimal_doubt(numbers, decimal)) throw refuse(*doubt);
  const auto slice = parse_slice(numbers, decimal.mark);
  if (!slice) throw refuse("is not a number" + not_a_number_hint(text));
  if (has_fraction(numbers) && format.unit.name != "in" && unit != "in") {
    throw refuse(
        "is not a number; only inches may be in fractions, so state that unit if it is so");
  }
  const auto scale = cell_unit_scale(unit, format);
  if (!scale && unit.empty()) throw refuse("has no unit, while others in its column have one");
  if (!scale && !looks_like_value(text)) throw refuse("is not a number" + not_a_number_hint(text));
  if (!scale) throw refuse(fmt::format("is not in the unit of its column ({})", format.unit.name));
  if ((below || above) && allow != Allow::limit) {
    throw refuse("is a limit; a plain number is needed here");
  }
  if (slice->thickness > 0 && allow != Allow::slice) {
    throw refuse("is a range; a plain number is needed here");
  }
  constexpr double largest = 1e100;
  if (std::abs(slice->middle) > largest) throw refuse("is too large to be a measurement");
  // Where minus signs are dropped, a plus sign marks the few readings that are positive.
  if (text[0] == '+' && *scale < 0) return Measurement{slice->middle * std::abs(*scale)};
  return Measurement{slice->middle * *scale, slice->thickness * *scale, below, above};
}

std::optional<bool> parse_yes_or_no(std::string_view text) {
  if (text.size() > longest_value) return std::nullopt;
  const std::string word = lower_case(text);
  if (is_one_of(word, "|yes|y|true|hit|")) return true;
  if (is_one_of(word, "|no|n|false|miss|")) return false;
  const auto number = parse_number(word, word.find(',') == std::string::npos ? '.' : ',');
  if (number == 0.0 || number == 1.0) return number == 1.0;
  return std::nullopt;
}

models::Conversion table_conversion(const StatedUnit& unit, Dimension dimension,
                                    const models::ChlorideBasis& basis, const std::string& place,
                                    std::string_view wanted) {
  if (!unit.doubt.empty()) throw InputError(unit.doubt);
  if (dimension == Dimension::chloride && unit.name == basis.unit) return {};
  if (dimension == Dimension::chloride && unit.name == "%") {
    throw InputError(fmt::format(
        "{}: \"%\" does not say whether it is of binder or of concrete. If it is of binder, {}; if "
        "of concrete, {}",
        place, setting_hint("unit", wanted, "% binder"),
        setting_hint("unit", wanted, "% concrete")));
  }
  try {
    return models::conversion(unit.name, dimension, basis);
  } catch (const InputError& error) {
    if (unit.dimension == dimension) throw InputError(fmt::format("{}: {}", place, error.what()));
    std::string example =
        wanted == "x" || wanted == "y" ? "m" : models::display_unit(dimension, basis);
    if (example.empty()) example = "% concrete";
    // An example would be followed, and would then stand for a unit that is something else.
    throw InputError(fmt::format(
        "{}: {}. {}", place, error.what(),
        unit.name.empty()
            ? fmt::format(
                  "Write the unit in the heading, as in \"{0} [{1}]\"; or, if it is {1}, {2}",
                  wanted, example, setting_hint("unit", wanted, example))
            : "Convert the values to one of those, and write it in the heading; or, if "
              "they are in one already, name it with units in a study, or --unit"));
  }
}

std::string setting_hint(std::string_view setting, std::string_view name, std::string_view value) {
  return fmt::format(R"(set {0}s = {{ {1} = "{2}" }} in a study, or --{0} "{1}={2}")", setting,
                     name, value);
}

}  // namespace brine::io
