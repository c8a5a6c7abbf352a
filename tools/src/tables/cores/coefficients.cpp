#include "tables/cores/coefficients.hpp"

#include <fmt/core.h>

#include "brine/models/internal/wording.hpp"
#include "tables/plausible.hpp"

namespace brine::io {
namespace {

/// Names the first that no concrete has. If all are such, their unit is at fault, and that does not
/// change an exponent.
void warn_of_implausible_coefficient(const Table& table, std::size_t column,
                                     CoefficientTable& read) {
  constexpr auto dimension = models::Dimension::diffusivity;
  if (!models::canonical_unit(table.unit(column), dimension)) return;
  const models::Conversion to_library = table.conversion(column, dimension);
  Warnings found;
  for (std::size_t i = 0; i < read.points.size(); ++i) {
    warn_if_implausible("diffusion", to_library(read.points[i].diffusion), dimension, {},
                        read.places[i], found);
  }
  if (!found.empty() && found.size() < read.points.size()) read.warnings.push_back(found[0]);
}

}  // namespace

bool holds_coefficients(const Table& table) {
  return table.find("diffusion") && !table.find("chloride");
}

CoefficientTable read_coefficients(const Table& table) {
  const std::size_t time = table.require("time");
  const std::size_t diffusion = table.require("diffusion");
  CoefficientTable result{
      {}, table.heading(time), table.heading(diffusion), table.record(), table.warnings()};
  for (const std::size_t row :
       complete_rows(table, {time, diffusion}, result.record, result.warnings)) {
    const auto positive = [&](std::size_t column) {
      const auto value = table.number(row, column);
      if (value && *value > 0) return *value;
      throw InputError(fmt::format("{}: the {} is \"{}\"; it must be a positive number",
                                   table.place(row), table.name(column), table.text(row, column)));
    };
    result.points.push_back({positive(time), positive(diffusion)});
    result.places.push_back(table.place(row));
  }
  warn_of_implausible_coefficient(table, diffusion, result);
  result.record.summary = models::format_count(result.points.size(), "coefficient") +
                          table.remarks({{time, "time"}, {diffusion, "diffusion"}});
  return result;
}

}  // namespace brine::io
