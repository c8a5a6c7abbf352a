#include "tables/cells/date.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <vector>

#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

constexpr std::chrono::sys_days spreadsheet_epoch = std::chrono::year(1899) / 12 / 30;
constexpr double seconds_a_day = 86400;

std::vector<std::string_view> date_fields(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> fields;
  for (auto at = text.find_first_not_of(separators); at != std::string_view::npos;) {
    const auto end = text.find_first_of(separators, at);
    fields.push_back(text.substr(at, end - at));
    at = text.find_first_not_of(separators, end);
  }
  return fields;
}

/// -1 unless the field is a whole number of `least` to `most` digits.
int whole_field(std::string_view field, std::size_t least, std::size_t most) {
  if (field.size() < least || field.size() > most || !std::ranges::all_of(field, is_digit))
    return -1;
  return std::stoi(std::string(field));
}

int named_month(std::string_view field) {
  constexpr std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  for (std::size_t i = 0; i < months.size(); ++i) {
    if (field.size() >= 3 && months[i].starts_with(field)) return static_cast<int>(i) + 1;
  }
  return -1;
}

/// Takes "14:30", "14:30:05" or "2:30 pm" off the end of `text`, and gives it in days.
std::optional<double> take_time_of_day(std::string& text) {
  const std::size_t colon = text.find(':');
  if (colon == std::string::npos) return 0;
  const std::size_t start = text.find_last_of(" t", colon);
  if (start == std::string::npos) return std::nullopt;
  const std::string clock = text.substr(start + 1);
  text.resize(start);
  const auto fields = date_fields(clock, ":. apmz");
  if (fields.size() < 2) return std::nullopt;
  int hour = whole_field(fields[0], 1, 2);
  const int minute = whole_field(fields[1], 2, 2);
  const int second = fields.size() > 2 ? whole_field(fields[2], 2, 2) : 0;
  if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || second < 0) return std::nullopt;
  if (clock.ends_with('m')) hour = hour % 12 + (clock.ends_with("pm") ? 12 : 0);
  return (hour * 3600 + minute * 60 + second) / seconds_a_day;
}

}  // namespace

DateMeanings parse_date(std::string_view text) {
  if (text.size() < 8 || text.size() > 40) return {};
  std::string plain = lower_case(with_plain_signs(text));
  const auto time_of_day = take_time_of_day(plain);
  const auto fields = date_fields(plain, "-/., ");
  if (!time_of_day || fields.size() != 3) return {};
  const bool year_first = fields[0].size() == 4 && is_digit(fields[0][0]);
  const int year = whole_field(fields[year_first ? 0 : 2], 4, 4);
  const auto on = [&](int month, int day) -> std::optional<double> {
    if (year < 1800 || year > 2400 || month < 1 || day < 1) return std::nullopt;
    const auto date = std::chrono::year(year) / month / day;
    if (!date.ok()) return std::nullopt;
    return (std::chrono::sys_days(date) - spreadsheet_epoch).count() + *time_of_day;
  };
  const auto only = [](std::optional<double> serial) { return DateMeanings{serial, serial}; };
  const auto small = [&](std::size_t i) { return whole_field(fields[i], 1, 2); };
  const std::size_t day = year_first ? 2 : 0;
  if (named_month(fields[1]) > 0) return only(on(named_month(fields[1]), small(day)));
  if (named_month(fields[0]) > 0) return only(on(named_month(fields[0]), small(1)));
  // Three plain numbers are a date only with the same mark twice, and no comma or space.
  const auto twice = [&](char mark) { return std::ranges::count(plain, mark) == 2; };
  if (!twice('-') && !twice('/') && !twice('.')) return {};
  if (year_first || twice('.')) return only(on(small(1), small(day)));
  return {on(small(1), small(0)), on(small(0), small(1))};
}

std::string serial_date_text(double serial) {
  constexpr double year_10000 = 2958466;
  if (!(serial >= 0 && serial < year_10000)) return "#DATE!";
  const long long all_seconds = std::llround(serial * seconds_a_day);
  const std::chrono::year_month_day date(spreadsheet_epoch +
                                         std::chrono::days(all_seconds / 86400));
  const long long seconds = all_seconds % 86400;
  std::string text =
      fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                  static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  if (seconds == 0) return text;
  return fmt::format("{} {:02}:{:02}:{:02}", text, seconds / 3600, seconds / 60 % 60, seconds % 60);
}

}  // namespace brine::io
