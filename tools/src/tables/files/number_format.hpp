#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace brine::io {

/// A spreadsheet's number format, such as `"<"0.00` or `[h]:mm`. It gives what the cell shows, but
/// with all its digits and without its thousands marks.
class NumberFormat {
 public:
  struct Shown {
    std::string text;
    /// The text holds the number, with a decimal point.
    bool is_number = false;
  };

  explicit NumberFormat(std::string_view code = "General");

  /// Whether every number is shown as itself.
  bool is_plain() const { return plain_; }
  /// A date is such as "2020-06-15", and a duration such as "8760 hour". `first_day` is the serial
  /// number, from 1900, of the workbook's day 0.
  Shown show(double number, double first_day) const;
  std::string show(std::string_view text) const;

 private:
  /// One of the parts between semicolons.
  struct Section {
    enum class Kind { literal, number, text, date, unclear };

    Kind kind = Kind::literal;
    std::string before;
    std::string after;
    double scale = 1;
    /// Such as "<=" and 0.1; empty if there is no condition.
    std::string comparison;
    double bound = 0;

    bool admits(double number) const;
  };
  class SectionParser;

  const Section& section_for(double number) const;

  std::string code_;
  std::vector<Section> sections_;
  std::optional<Section> for_text_;
  bool plain_ = false;
};

}  // namespace brine::io
