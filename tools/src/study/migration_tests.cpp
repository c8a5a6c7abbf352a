#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/wording.hpp"
#include "study/sections.hpp"
#include "study/table_keys.hpp"
#include "tables/cores/coefficients.hpp"
#include "tables/plausible.hpp"

namespace brine::io {

double read_migration_tests(const Section& section, Study& study) {
  // Laboratories test within some days of the nominal age.
  constexpr double slack = 5 * models::day;
  section.allow_only(with_table_keys({"file"}));
  const Table table = read_table(existing_file(section.require("file")),
                                 read_table_options(section, {"time", "diffusion"}));
  CoefficientTable tests = read_coefficients(table);
  const auto to_seconds = table.conversion(table.require("time"), models::Dimension::time);
  const auto to_library =
      table.conversion(table.require("diffusion"), models::Dimension::diffusivity);
  double sum = 0;
  for (std::size_t i = 0; i < tests.points.size(); ++i) {
    const double age = to_seconds(tests.points[i].time);
    if (std::abs(age - 28 * models::day) > slack) {
      throw InputError(
          fmt::format("{}: the test is at {}, but migration_coefficient is that at 28 days; choose "
                      "those rows with where",
                      tests.places[i], models::format_duration(age)));
    }
    sum += to_library(tests.points[i].diffusion);
  }
  const double mean = sum / static_cast<double>(tests.points.size());
  warn_if_implausible("diffusion", mean, models::Dimension::diffusivity, {},
                      section.entry().place(), tests.warnings);
  // Zones and alternatives read the study's own table again.
  if (std::ranges::count(study.inputs, tests.record.summary, &InputRecord::summary) == 0)
    add_input(study, std::move(tests.record), tests.warnings);
  return mean;
}

}  // namespace brine::io
