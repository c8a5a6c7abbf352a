#include "tables/files/number_format.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/date.hpp"

namespace brine::io {

class NumberFormat::SectionParser {
 public:
  using Kind = Section::Kind;

  /// Takes one section, and the semicolon after it, off the front of `code`.
  explicit SectionParser(std::string_view& code) : code_(code) {}

  Section parse() && {
    while (!code_.empty() && code_[0] != ';') step();
    section_.scale /= std::pow(1000.0, commas_);
    if (!duration_.empty()) {
      section_.kind = Kind::number;
      section_.before.clear();
      section_.after = " " + duration_;
      section_.scale = duration_ == "hour" ? 24 : 24 * 3600;
    }
    for (std::string* text : {&section_.before, &section_.after}) {
      // A currency on a reading is a slip of the mouse, and says nothing of it.
      for (const std::string_view currency : {"$", "€", "£"}) {
        if (const auto at = text->find(currency); at != text->npos)
          text->erase(at, currency.size());
      }
      if (trimmed(*text).empty()) text->clear();
    }
    return std::move(section_);
  }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = code_.substr(0, count);
    code_.remove_prefix(taken.size());
    return taken;
  }

  std::string_view take_until(char end) {
    const std::string_view inside = take(code_.find(end));
    take(1);
    return inside;
  }

  void add_literal(std::string_view text) {
    (section_.kind == Kind::literal ? section_.before : section_.after) += text;
  }

  void add_digit() {
    // Text between digits, as in 0"."0, makes another number of them.
    if (section_.kind == Kind::number && !trimmed(section_.after).empty()) {
      section_.kind = Kind::unclear;
    }
    if (section_.kind == Kind::literal) section_.kind = Kind::number;
    section_.after.clear();
    commas_ = 0;
  }

  void add_bracket(std::string_view inside) {
    const std::size_t end = std::min(inside.find_first_not_of("<>="), inside.size());
    if (const auto bound = parse_number(trimmed(inside.substr(end)), '.'); bound && end > 0) {
      section_.comparison = inside.substr(0, end);
      section_.bound = *bound;
    }
    const std::string word = lower_case(inside);
    if (is_one_of(word, "|h|hh|hhh|")) duration_ = "hour";
    if (is_one_of(word, "|m|mm|s|ss|")) duration_ = "s";
  }

  void step() {
    // Old workbooks spell the general format out, in their own language.
    for (const std::string_view general : {"general", "standard", "g/標準", "g/通用格式"}) {
      if (lower_case(code_.substr(0, general.size())) != general) continue;
      take(general.size());
      return add_digit();
    }
    const char letter = take(1)[0];
    const auto is_among = [&](std::string_view set) { return set.find(letter) != set.npos; };
    const bool in_number = section_.kind == Kind::number;
    const char next = code_.empty() ? ' ' : code_[0];
    if (letter == '"') return add_literal(take_until('"'));
    if (letter == '\\') return add_literal(take(1));
    if (letter == '[') return add_bracket(take_until(']'));
    if (is_among("0#?")) return add_digit();
    if (is_among("_*") || (in_number && is_among("eE") && (next == '+' || next == '-'))) {
      take(1);
    } else if (in_number && letter == '/' && (is_digit(next) || next == '?' || next == '#')) {
      take(code_.find_first_not_of("0123456789?#"));
    } else if (is_among("dDyYhHmMsS")) {
      section_.kind = Kind::date;
    } else if (letter == '@') {
      section_.kind = Kind::text;
    } else if (letter == ',' && in_number) {
      ++commas_;
    } else if (letter != '.') {
      if (letter == '%') section_.scale *= 100;
      add_literal({&letter, 1});
    }
  }

  std::string_view& code_;
  Section section_;
  /// After the last digit. Each shows the number in thousands.
  int commas_ = 0;
  std::string duration_;
};

NumberFormat::NumberFormat(std::string_view code) : code_(code) {
  using Kind = Section::Kind;
  constexpr std::size_t most_for_numbers = 3;
  for (bool more = true; more && !for_text_;) {
    Section section = SectionParser(code).parse();
    more = !code.empty();
    code.remove_prefix(more ? 1 : 0);
    if (section.kind == Kind::text || sections_.size() == most_for_numbers) {
      for_text_ = std::move(section);
    } else {
      sections_.push_back(std::move(section));
    }
  }
  // ";;;" hides every number, so that only the colours of a map show.
  const auto hides = [](const Section& s) { return s.kind == Kind::literal && s.before.empty(); };
  if (std::ranges::all_of(sections_, hides)) sections_ = {Section{Kind::number}};
  plain_ = std::ranges::all_of(sections_, [](const Section& s) {
    return s.kind == Kind::number && s.before.empty() && s.after.empty() && s.scale == 1;
  });
}

bool NumberFormat::Section::admits(double number) const {
  const char relation = number < bound ? '<' : number > bound ? '>' : '=';
  return comparison.find(relation) != std::string::npos;
}

const NumberFormat::Section& NumberFormat::section_for(double number) const {
  const Section& first = sections_.front();
  if (sections_.size() == 1) return first;
  const bool has_third = sections_.size() > 2;
  if (first.comparison.empty() ? number > 0 || (number == 0 && !has_third) : first.admits(number)) {
    return first;
  }
  const Section& second = sections_[1];
  return (second.comparison.empty() ? number < 0 : second.admits(number)) ? second
                                                                          : sections_.back();
}

NumberFormat::Shown NumberFormat::show(double number, double first_day) const {
  using Kind = Section::Kind;
  const Section& section = section_for(number);
  if (section.kind == Kind::date) return {serial_date_text(number + first_day)};
  if (section.kind == Kind::unclear) return {fmt::format("{} in the format {}", number, code_)};
  if (section.kind == Kind::literal) {
    // The accounting formats show 0 as a dash.
    return {number == 0 && trimmed(section.before) == "-" ? "0" : section.before};
  }
  std::string before = with_plain_signs(section.before);
  // An asterisk points to a footnote.
  std::string after = section.after.starts_with('*') ? "†" : section.after;
  if (number < 0) {
    // A minus sign, brackets or a colour say what the number's own sign does.
    if (before.find('+') != std::string::npos && &section != sections_.data()) number = -number;
    if (before.find('(') != std::string::npos) std::erase(after, ')');
    if (trimmed(after) == "-") after.clear();
    std::erase_if(before, [](char letter) { return letter == '-' || letter == '('; });
  }
  if (number == 0) std::erase(before, '-');
  if (before.ends_with("- ")) before.pop_back();
  return {section.scale == 1 ? fmt::format("{}{}{}", before, number, after)
                             : fmt::format("{}{:.15g}{}", before, number * section.scale, after),
          true};
}

std::string NumberFormat::show(std::string_view text) const {
  if (!for_text_ || for_text_->kind != Section::Kind::text) return std::string(text);
  return fmt::format("{}{}{}", for_text_->before, text, for_text_->after);
}

}  // namespace brine::io
