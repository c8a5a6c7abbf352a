#pragma once

#include <string>
#include <vector>

#include "brine/models/profile_fit.hpp"
#include "tables/table.hpp"

namespace brine::io {

/// Diffusion coefficients by age. An exponent does not depend on units, so they stay as written.
struct CoefficientTable {
  std::vector<models::AgedCoefficient> points;
  std::string time_heading;
  std::string diffusion_heading;
  InputRecord record;
  Warnings warnings;
  /// Of each point, such as "cores.csv:14".
  std::vector<std::string> places;
};

/// Whether the table has coefficients and no profiles.
bool holds_coefficients(const Table& table);

CoefficientTable read_coefficients(const Table& table);

}  // namespace brine::io
