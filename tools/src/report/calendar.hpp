#pragma once

#include <string>

#include "report/document.hpp"

/// Times of exposure as a report gives them: in calendar years, if the study knows when it began.
namespace brine::report {

bool is_today(const Study& study, double time);

/// The heading of a column of times, and its cells: "2036", "2026 (today)" or "42 years".
std::string time_heading(const Study& study);
std::string time_label(const Study& study, double time);
/// "today", "in 2036" or "at 42 years".
std::string when(const Study& study, double time);
/// "today", "by 2036" or "by 42 years".
std::string by_when(const Study& study, double time);
/// A time that is forecast, and so not known to the month: "2017" or "23 years".
std::string forecast_year(const Study& study, double time);
/// Always as a duration, such as "23 years".
std::string forecast_duration(double time);

/// `plot` has years of exposure along x. It gets the study's calendar, and a line at today.
Plot on_calendar(Plot plot, const Study& study);

/// With the days of one column as "28 days" or "32 years".
Table with_durations(Table table, std::size_t column);

}  // namespace brine::report
