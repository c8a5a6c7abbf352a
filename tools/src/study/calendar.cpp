// Times of exposure, which a study may write as calendar years.
#include <fmt/core.h>

#include "brine/base/internal/text.hpp"
#include "brine/tools/internal/planned_times.hpp"
#include "study/sections.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/date.hpp"
#include "tables/limits.hpp"

namespace brine::io {
namespace {

std::optional<double> calendar_year_in(const Entry& entry) {
  const auto number = entry.is_number() ? std::optional(entry.number())
                      : entry.is_text() ? parse_number(entry.text(), '.')
                                        : std::nullopt;
  return number && is_calendar_year(*number) ? number : std::nullopt;
}

double require_calendar_year(const Entry& entry) {
  const auto year = calendar_year_in(entry);
  if (!year) entry.reject("it is a calendar year, such as 1994");
  return year.value();
}

double time_since_built(const Entry& entry, double year, const Study& study) {
  if (!study.built)
    entry.reject("a calendar year needs built under [structure], the year in which exposure began");
  if (year < study.built.value())
    entry.reject(
        fmt::format("that is before the structure was built, in {:g}", study.built.value()));
  return (year - study.built.value()) * models::year;
}

}  // namespace

void read_calendar(const Section& structure, Study& study) {
  if (const auto built = structure.find("built")) study.built = require_calendar_year(*built);
  if (const auto today = structure.find("today"))
    study.today = time_since_built(*today, require_calendar_year(*today), study);
}

double read_time(const Entry& entry, const Study& study) {
  if (const auto year = calendar_year_in(entry)) return time_since_built(entry, *year, study);
  if (entry.is_text() && lower_case(entry.text()) == "today") {
    if (!study.today) entry.reject("give built and today under [structure]");
    return study.today.value();
  }
  const double time = entry.non_negative(models::Dimension::time);
  if (study.built && is_calendar_year(time / models::year))
    entry.reject("write a calendar year as a bare number, with no unit");
  return time;
}

std::vector<double> read_times(const Entry& entry, const Study& study) {
  const auto items = entry.list();
  if (items.empty()) entry.reject("give at least one time, such as [\"50 year\"]");
  if (items.size() > limits::times) {
    entry.fail(fmt::format("there are {} times; the limit is {}", items.size(), limits::times));
  }
  std::vector<double> times;
  times.reserve(items.size());
  for (const Entry& item : items) times.push_back(read_time(item, study));
  return times;
}

void settle_today(Study& study) {
  // A survey late in this year is still of today.
  constexpr double slack = models::year;
  if (!study.today) return;
  const double today = *study.today;
  if (study.times.empty())
    study.times = {today, today + 10 * models::year, today + 25 * models::year};
  const double latest = latest_evidence_time(study);
  if (latest < today + slack) return;
  study.warnings.push_back(
      {"evidence_after_today", fmt::format("a reading is from {:.0f}, which is after today under "
                                           "[structure]; check its time, built and today",
                                           study.built.value_or(0) + latest / models::year)});
}

}  // namespace brine::io
