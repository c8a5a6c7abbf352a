#include "report/calendar.hpp"

#include <algorithm>
#include <cmath>

#include "report/format.hpp"

namespace brine::report {

bool is_today(const Study& study, double time) {
  return study.today && std::abs(time - *study.today) < models::day;
}

std::string time_heading(const Study& study) { return study.built ? "Year" : "Time"; }

std::string time_label(const Study& study, double time) {
  // Two of the study's times may lie in one year.
  const auto shares_year = [&](double other) {
    return other != time &&
           models::format_year(other, study.built) == models::format_year(time, study.built);
  };
  const std::string label = study.built && std::ranges::any_of(study.times, shares_year)
                                ? format_number(*study.built + time / models::year, 6)
                                : models::format_year(time, study.built);
  return is_today(study, time) ? label + " (today)" : label;
}

std::string when(const Study& study, double time) {
  return is_today(study, time) ? "today" : models::format_when(time, study.built);
}

std::string by_when(const Study& study, double time) {
  return is_today(study, time) ? "today" : "by " + models::format_year(time, study.built);
}

std::string forecast_duration(double time) {
  return format_duration(time < 10 * models::year ? time
                                                  : std::round(time / models::year) * models::year);
}

std::string forecast_year(const Study& study, double time) {
  return study.built ? models::format_year(time, study.built) : forecast_duration(time);
}

Plot on_calendar(Plot plot, const Study& study) {
  plot.x = {.label = study.built ? "Year" : "Time of exposure (years)",
            .min = study.built.value_or(0),
            .whole = study.built.has_value()};
  if (study.today) plot.rules.push_back({"Today", *study.today / models::year, true});
  for (Series& series : plot.series) {
    for (double& x : series.x) x += study.built.value_or(0);
  }
  for (Rule& rule : plot.rules) rule.at += rule.vertical ? study.built.value_or(0) : 0;
  return plot;
}

Table with_durations(Table table, std::size_t column) {
  std::string& heading = table.columns[column];
  heading.erase(heading.find(" (day)"));
  for (auto& row : table.rows)
    row[column] = format_duration(std::get<double>(row[column]) * models::day);
  return table;
}

}  // namespace brine::report
