#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace brine::io {

/// What a written date may mean, in days as spreadsheets count them. "03/04/2020" has two
/// meanings; "2020-04-03", "3.4.2020" and "3 Apr 2020" have one, in both members.
struct DateMeanings {
  std::optional<double> day_first;
  std::optional<double> month_first;
};

/// No time of exposure is so long, so such a number of years is a date.
inline bool is_calendar_year(double number) { return number >= 1800 && number <= 2400; }

/// Both are empty unless the text is a date with a four-digit year. A time of day may follow.
DateMeanings parse_date(std::string_view text);

/// A spreadsheet's count of days as "2020-06-15", with the time of day if it has one.
std::string serial_date_text(double serial);

}  // namespace brine::io
