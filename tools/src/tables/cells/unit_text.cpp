#include "tables/cells/unit_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/raised_text.hpp"

namespace brine::io {
namespace {

using models::Dimension;

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
}

std::vector<std::string> unit_words(std::string_view written) {
  constexpr std::array<std::array<std::string_view, 2>, 22> respelt{
      {{"g/100g", "%"},    {"g/100 g", "%"}, {"%", " % "},   {"percent", " % "}, {"pct", " % "},
       {"⁻", "-"},         {"¹", "1"},       {"²", "2"},     {"³", "3"},         {"^", ""},
       {"·", " "},         {"*", " "},       {"_", " "},     {",", " "},         {"mg/g", "g/kg"},
       {"metre", "meter"}, {"meters", "m"},  {"meter", "m"}, {"volts", "v"},     {"volt", "v"},
       {"milli", "m"},     {"centi", "c"}}};
  std::string text = lower_case(with_plain_signs(written));
  const bool ascii = std::ranges::none_of(text, [](char letter) { return (letter & 0x80) != 0; });
  for (const auto& [from, to] : respelt) {
    if (!ascii || (from[0] & 0x80) == 0) replace_all(text, from, to);
  }
  std::vector<std::string> words;
  for (auto at = text.find_first_not_of(' '); at != std::string::npos;) {
    const auto end = text.find(' ', at);
    words.push_back(text.substr(at, end - at));
    at = text.find_first_not_of(' ', end);
  }
  if (words.size() > 1 && words[0] == "in" && words[1] != "2") words.erase(words.begin());
  return words;
}

/// Takes "vs CSE" off the end of a potential's unit.
std::string take_electrode(std::vector<std::string>& words) {
  if (words.size() < 2 || (words[0] != "mv" && words[0] != "v")) return "";
  const bool versus = is_one_of(words[1], "|vs|vs.|versus|v.|against|re|wrt|w.r.t.|gegen|");
  std::string electrode = join({words.begin() + (versus ? 2 : 1), words.end()}, " ");
  const bool named = is_one_of(electrode.substr(0, 2), "|cs|sc|ag|cu|sh|nh|");
  if ((!versus && !named) || find_scale(electrode)) return "";
  words.resize(1);
  return electrode;
}

/// Leaves what names the unit in "% by mass of cement" or "kg Cl/m3 concrete".
void drop_filler(std::vector<std::string>& words) {
  if (words.size() > 1 && words[1] == "%" &&
      is_one_of(words[0], "|wt|wt.|wt.-|wt-|m|m.-|m-|mass|weight|")) {
    words.erase(words.begin());
  }
  if (words.size() < 2) return;
  const auto filler = [](const std::string& word) {
    return is_one_of(word, "|by|of|mass|weight|wt|wt.|w/w|m/m|cl|cl-|chloride|the|dry|per|/|");
  };
  words.erase(std::remove_if(words.begin() + 1, words.end(), filler), words.end());
  for (std::string& word : words) {
    if (word.starts_with("cl/")) word.erase(0, 2);
    if (is_one_of(word, "|cem|cem.|cementitious|bwoc|")) word = "cement";
    if (word == "sample") word = "concrete";
  }
  if (words.size() > 1 && words.back() == "concrete" && words[words.size() - 2].ends_with('3')) {
    words.pop_back();
  }
}

std::string_view without_brackets(std::string_view text) {
  text = trimmed(text);
  const bool enclosed = (text.starts_with('[') && text.ends_with(']')) ||
                        (text.starts_with('(') && text.ends_with(')'));
  return enclosed ? trimmed(text.substr(1, text.size() - 2)) : text;
}

/// A unit with no scale.
StatedUnit plain_unit(std::string_view text) {
  if (is_one_of(text, "|\"|″|′′|''|”|")) return {"in", Dimension::length};
  auto words = unit_words(text);
  const std::string electrode = take_electrode(words);
  drop_filler(words);
  if (words.empty() || (words.size() > 1 && std::ranges::all_of(words, [](const auto& word) {
                          return word.size() == 1;
                        }))) {
    return {std::string(text)};
  }
  const std::string rest = join({words.begin() + 1, words.end()}, "");
  for (std::string spelling : {words[0] + rest, words[0] + "/" + rest}) {
    constexpr std::size_t longest_spelling = 18;
    if (spelling.size() > longest_spelling) break;
    if (spelling == "mg/kg") spelling = "ppm";
    if (spelling == "m2s-1") spelling = "m2/s";
    for (const auto dimension :
         {Dimension::length, Dimension::time, Dimension::chloride, Dimension::potential,
          Dimension::diffusivity, Dimension::temperature, Dimension::corrosion_rate}) {
      if (auto name = models::canonical_unit(spelling, dimension)) {
        return {.name = *name, .dimension = dimension, .electrode = electrode};
      }
    }
    if (rest.empty()) break;
  }
  return {words[0] + rest == "%" ? "%" : std::string(text)};
}

/// Takes "-", "+" or a word for them off a potential's unit, and returns -1, 1 or 0 for none.
int take_polarity(std::string& text) {
  for (const std::string_view minus : {"-ve", "(-)", "-", "negative", "neg.", "neg", "minus"}) {
    if (text.starts_with(minus)) {
      text.erase(0, minus.size());
    } else if (minus != "-" && text.ends_with(minus)) {
      text.resize(text.size() - minus.size());
    } else {
      continue;
    }
    return -1;
  }
  if (!text.starts_with('+')) return 0;
  text.erase(0, 1);
  return 1;
}

/// Takes "0.1", "1/16" or "tenths of" off the front.
std::optional<double> take_leading_factor(std::string& text) {
  text = trimmed(text);
  const std::size_t end = std::min(text.find_first_not_of("0123456789.,/"), text.size());
  const std::string_view digits = std::string_view(text).substr(0, end);
  auto factor = parse_number(digits, digits.find(',') == digits.npos ? '.' : ',');
  if (const auto parts = digits.starts_with("1/") ? parse_number(digits.substr(2), '.') : 0.0;
      parts > 0.0) {
    factor = 1 / parts.value_or(1);
  }
  if (factor) text.erase(0, end);
  double named = 1;
  for (const std::string_view word : {"tenths ", "hundredths ", "thousandths "}) {
    named /= 10;
    if (factor || !text.starts_with(word)) continue;
    factor = named;
    text.erase(0, word.size());
    for (const std::string_view filler : {"of ", "an ", "a "}) {
      if (text.starts_with(filler)) text.erase(0, filler.size());
    }
  }
  return factor;
}

/// "10 mm" in a heading is more often a bar or a depth than a unit, so factors end at `largest`.
StatedUnit scaled_unit(std::string_view text, double largest) {
  StatedUnit as_written = parse_unit(text);
  if (as_written.is_known()) return as_written;
  std::string rest = lower_case(with_plain_signs(without_brackets(text)));
  const int sign = take_polarity(rest);
  const auto factor = take_leading_factor(rest);
  StatedUnit unit = parse_unit(rest);
  if (!unit.is_known() || (sign != 0 && unit.dimension != Dimension::potential) ||
      (factor && (*factor <= 0 || *factor > largest))) {
    return as_written;
  }
  unit.factor *= (sign < 0 ? -1 : 1) * factor.value_or(1);
  unit.is_scaled = true;
  return unit;
}

}  // namespace

std::string StatedUnit::unsigned_name() const {
  return std::abs(factor) == 1 ? name : fmt::format("{:g} {}", std::abs(factor), name);
}

StatedUnit parse_unit(std::string_view text) {
  constexpr std::size_t longest = 60;
  text = without_brackets(text);
  if (is_missing(text)) return {};
  if (text.size() > longest) return {std::string(text)};
  const auto scale = find_scale(text);
  StatedUnit unit = plain_unit(text);
  if (!scale || unit.is_known() || unit.name == "%") return unit;
  const std::string_view rest = trimmed(scale->rest);
  unit = rest.empty() ? StatedUnit{} : plain_unit(rest);
  if (!unit.is_known() && !rest.empty()) unit.name = text;
  // "1e-2 %" and "mm/10" are units. No one counts in tens, so "x 10" is not.
  if (unit.is_known() && scale->value > 0 && scale->value < 1 && scale->leads != scale->divides) {
    unit.factor = scale->value;
    unit.is_scaled = true;
  } else {
    unit.unclear_scale = scale;
  }
  return with_scale_understood(unit);
}

StatedUnit parse_scaled_unit(std::string_view text) { return scaled_unit(text, 0.99); }

StatedUnit parse_unit_setting(std::string_view text) {
  StatedUnit unit = scaled_unit(text, 1e30);
  if (unit.unclear_scale && unit.unclear_scale->leads && unit.unclear_scale->value > 0) {
    unit = {unit.name, unit.dimension, unit.unclear_scale->value, true};
  }
  return unit;
}

StatedUnit with_scale_understood(StatedUnit unit) {
  const double value = unit.unclear_scale ? unit.unclear_scale->value : 0;
  // Real coefficients are below 1e-5 of these units, and near 1 in those of a year.
  const bool tiny = unit.name == "m2/s" || unit.name == "cm2/s";
  const bool is_power = tiny && value > 0 && std::abs(std::log10(value)) > 5;
  if (is_power || (unit.dimension == Dimension::potential && value == -1)) {
    unit.factor = value > 1 ? 1 / value : value;
    unit.is_scaled = true;
    unit.unclear_scale.reset();
  }
  return unit;
}

bool contradicts(std::string_view unknown, const StatedUnit& unit) {
  const auto words = words_of(with_carets(unknown));
  const auto own = words_of(unit.name == "ppm" ? "ppm mg kg" : unit.name);
  const bool of_binder = unit.name == "% binder";
  if (unit.dimension == Dimension::chloride &&
      has_word(unknown, of_binder ? "|concrete|sample|beton|" : "|cement|binder|zement|ciment|")) {
    return true;
  }
  // Such as "10 mm".
  if (words.size() == 2 && is_digit(words[0][0]) && plain_unit(words[1]).is_known()) return true;
  return std::ranges::any_of(words, [&](const std::string& word) {
    if (std::ranges::find(own, word) != own.end()) return false;
    if (is_one_of(
            word,
            "|nacl|cacl2|%|‰|µm|μm|um|dm|km|yd|mil|mils|minutes|µv|μv|uv|mg|g|kg|l|mol|mmol|log|"
            "log10|ln|sqrt|")) {
      return true;
    }
    // "in" and lone letters are more often words than units.
    const auto name = models::canonical_unit(word, unit.dimension);
    return name && *name != unit.name && word != "in" && (word.size() > 1 || word == "v");
  });
}

StatedUnit combined_unit(const StatedUnit& first, const StatedUnit& second,
                         const std::string& place, const std::string& heading) {
  const StatedUnit& known = first.is_known() ? first : second;
  const StatedUnit& other = first.is_known() ? second : first;
  const bool scales_differ = first.is_scaled && second.is_scaled && first.factor != second.factor;
  if (other.is_known() ? first.name != second.name || scales_differ
                       : known.is_known() && contradicts(other.name, known)) {
    const auto spelt = [](const StatedUnit& unit) {
      return unit.factor == 1 ? unit.name : fmt::format("{:g} {}", unit.factor, unit.name);
    };
    throw InputError(fmt::format(
        R"({}: the column "{}" is given two units, "{}" and "{}"; remove or correct one)", place,
        heading, spelt(first), spelt(second)));
  }
  StatedUnit unit = first.is_known() || second.name.empty() ? first : second;
  if (other.is_scaled) unit = other;
  if (unit.electrode.empty())
    unit.electrode = first.electrode.empty() ? second.electrode : first.electrode;
  if (!unit.is_known()) {
    const StatedUnit joined = parse_unit(first.name + " " + second.name);
    if (joined.is_known()) unit = joined;
  }
  unit.unclear_scale = first.unclear_scale ? first.unclear_scale : second.unclear_scale;
  // The same scale in two places is one statement.
  if (unit.is_scaled && unit.dimension == Dimension::diffusivity) unit.unclear_scale.reset();
  return with_scale_understood(unit);
}

}  // namespace brine::io
