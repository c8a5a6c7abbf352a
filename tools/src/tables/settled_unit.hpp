#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "tables/cells/measurement.hpp"
#include "tables/titles.hpp"

namespace brine::io {

/// Enough cells to tell what share of a survey is negative.
inline constexpr std::size_t cells_sampled = 500;

/// All that speaks of the unit, scale and sign of a column or a matrix, besides its own heading.
struct UnitEvidence {
  /// The name that brine asks for it by.
  std::string role;
  std::string place;
  std::string heading;
  std::optional<std::string> setting;
  const std::vector<TitleUnit>& in_titles;
  const std::vector<Title>& titles;
  /// Some of its cells, from the first on, without the gaps.
  std::vector<std::string_view> cells;
  /// A title's unit will do even if it does not say what it is of.
  bool trusts_titles = false;
  /// The user chose the column, so a title may be of another.
  bool is_chosen = false;
};

/// Completes `format.unit`, which comes with what the heading says. A setting that contradicts the
/// heading is an InputError. Other faults are left in the unit's `doubt`, since the column may
/// never be used.
void settle_unit(const UnitEvidence& evidence, CellFormat& format, Warnings& warnings);

}  // namespace brine::io
