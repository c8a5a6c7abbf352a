#include "tables/cores/exposure_times.hpp"

#include <fmt/core.h>

#include <cmath>

#include "brine/base/internal/text.hpp"
#include "tables/cells/date.hpp"

namespace brine::io {
namespace {

bool is_year_alone(std::string_view text) {
  return text.size() == 4 && is_calendar_year(parse_number(text, '.').value_or(0));
}

bool holds_several_numbers(const Table& table, std::size_t column) {
  std::optional<double> first;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto number = parse_number(table.text(row, column), '.');
    if (number && first && number != first) return true;
    if (number) first = number;
  }
  return false;
}

}  // namespace

ExposureTimes::ExposureTimes(const Table& table, std::optional<double> given)
    : table_(table), given_(given), time_(table.find("time")) {
  const auto exposed = table.find("exposure_date");
  const bool counts_from_built = table.options().built && !time_ && !given;
  auto sampled = exposed || counts_from_built ? table.find("sampling_date") : std::nullopt;
  if (!sampled && counts_from_built) sampled = table.find_for("columns", "year");
  // An "age" beside the date on which exposure began is most likely that of the concrete.
  if (sampled && table.find("exposure_date", Match::usual) && !table.find("time", Match::usual)) {
    time_.reset();
  }
  // A "time" with no unit beside another source is a time of day, or the same time again.
  if (time_ && table.unit(*time_).empty() && (given || sampled)) {
    if (!sampled && holds_several_numbers(table, *time_)) {
      table.fail(fmt::format(
          "the column {} holds several times, but one is set for all rows; give the column its "
          "unit and remove the setting, or rename it if it holds something else",
          in_quotes(table.heading(*time_))));
    }
    time_.reset();
  }
  if (time_) {
    to_seconds_ = table.conversion(*time_, models::Dimension::time);
  } else if (sampled) {
    exposed_ = exposed;
    sampled_ = sampled;
    find_date_order();
  }
}

void ExposureTimes::require() const {
  if (is_known()) return;
  table_.fail(
      "the time of exposure is missing. Add a column such as \"time [year]\", or the "
      "two columns \"exposure date\" and \"sampling date\"; or give one time for all, "
      "as time = \"7 year\" in a study or --time \"7 year\". With built under [structure], a "
      "column \"year\" or \"date\" will do too");
}

std::vector<std::size_t> ExposureTimes::columns() const {
  if (time_) return {*time_};
  if (exposed_ && sampled_) return {*exposed_, *sampled_};
  if (sampled_) return {*sampled_};
  return {};
}

std::vector<UsedColumn> ExposureTimes::roles() const {
  if (time_) return {{*time_, "time"}};
  if (exposed_ && sampled_) return {{*exposed_, "exposure date"}, {*sampled_, "sampling date"}};
  if (sampled_) return {{*sampled_, "sampling date"}};
  return {};
}

void ExposureTimes::find_date_order() {
  for (const std::size_t column : columns()) {
    const std::string stated = lower_case(table_.unit(column));
    if (stated.starts_with("dmy") || stated.starts_with("dd")) order_ = DateOrder::day_first;
    if (stated.starts_with("mdy") || stated.starts_with("mm")) order_ = DateOrder::month_first;
  }
  for (std::size_t row = 0; row < table_.rows() && order_ == DateOrder::unknown; ++row) {
    for (const std::size_t column : columns()) {
      const auto [day_first, month_first] = parse_date(table_.text(row, column));
      if (day_first && !month_first) order_ = DateOrder::day_first;
      if (month_first && !day_first) order_ = DateOrder::month_first;
    }
  }
}

std::optional<double> ExposureTimes::date(std::size_t row, std::size_t column) const {
  const std::string_view text = table_.text(row, column);
  if (is_missing(text)) return std::nullopt;
  const auto refuse = [&](const std::string& fault) {
    return InputError(fmt::format("{}: the date {} {}", table_.place(row), in_quotes(text), fault));
  };
  const auto [day_first, month_first] = parse_date(text);
  if (!day_first && !month_first) {
    // A spreadsheet's count of days, from 1908 to 2173.
    const auto serial = parse_number(text, text.find(',') == std::string_view::npos ? '.' : ',');
    if (serial && *serial > 3000 && *serial < 100'000) return serial;
    throw refuse("cannot be read; write it as 2020-06-15, with all four digits of the year");
  }
  if (day_first == month_first) return day_first;
  if (order_ == DateOrder::unknown) {
    throw refuse(
        fmt::format("is ambiguous: it may have the day or the month first. Write it as 2020-06-15, "
                    "or, if the day is first, {}; if the month is, {}",
                    setting_hint("unit", "sampling_date", "dmy"),
                    setting_hint("unit", "sampling_date", "mdy")));
  }
  const auto chosen = order_ == DateOrder::day_first ? day_first : month_first;
  if (!chosen) throw refuse("has its day and month in another order than the rest of the table");
  return chosen;
}

std::optional<double> ExposureTimes::between_dates(std::size_t row, std::size_t start,
                                                   std::size_t end) const {
  if (is_year_alone(table_.text(row, start)) && is_year_alone(table_.text(row, end))) {
    return (table_.number(row, end).value_or(0) - table_.number(row, start).value_or(0)) *
           models::year;
  }
  const auto from = date(row, start);
  const auto to = date(row, end);
  return from && to ? std::optional((*to - *from) * models::day) : std::nullopt;
}

std::optional<double> ExposureTimes::sampling_year(std::size_t row, std::size_t column) const {
  if (is_year_alone(table_.text(row, column))) return table_.number(row, column);
  const auto days = date(row, column);
  const double in_2000 = parse_date("2000-01-01").day_first.value();
  return days ? std::optional(2000 + (*days - in_2000) * models::day / models::year) : std::nullopt;
}

double ExposureTimes::since_built(std::size_t row, double year) const {
  const double built = table_.options().built.value();
  if (year >= built) return (year - built) * models::year;
  throw InputError(fmt::format("{}: the year {:.0f} is before the structure was built, in {:g}",
                               table_.place(row), std::floor(year), built));
}

std::optional<double> ExposureTimes::at(std::size_t row) const {
  std::optional<double> time;
  if (time_) {
    time = table_.number(row, *time_);
    if (time && *time < 0) {
      throw InputError(
          fmt::format("{}: the time is {}; it cannot be negative", table_.place(row), *time));
    }
    if (time) time = to_seconds_(*time);
    if (time && is_calendar_year(*time / models::year) && table_.options().built)
      time = since_built(row, *time / models::year);
  } else if (sampled_ && !exposed_) {
    if (const auto year = sampling_year(row, *sampled_)) time = since_built(row, *year);
  } else if (exposed_ && sampled_) {
    time = between_dates(row, *exposed_, *sampled_);
    if (time && *time < 0) {
      throw InputError(fmt::format("{}: the sampling date {} is before the exposure date {}",
                                   table_.place(row), table_.text(row, *sampled_),
                                   table_.text(row, *exposed_)));
    }
  }
  // 365 days and one year are the same statement.
  constexpr double agreement = 0.005;
  if (time && given_ && std::abs(*time - *given_) > agreement * *given_) {
    throw InputError(fmt::format(
        "{}: the table's time is {}, but {} is set for all rows; remove one of the two",
        table_.place(row), describe_times(*time, *time), describe_times(*given_, *given_)));
  }
  return given_ ? given_ : time;
}

std::string describe_times(double least, double most) {
  const bool in_days = most < 2 * models::year;
  const double unit = in_days ? models::day : models::year;
  return fmt::format("{}{:.4g} {}", least == most ? "" : fmt::format("{:.4g} to ", least / unit),
                     most / unit, in_days ? "days" : "years");
}

}  // namespace brine::io
