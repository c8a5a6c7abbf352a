#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tables/left_out.hpp"
#include "tables/surveys/site_marks.hpp"
#include "tables/table.hpp"

/// Chloride readings from a table in any of its layouts, for profiles and inspections alike.
namespace brine::io {

struct Sample {
  /// Empty if the table names no cores.
  std::string core;
  std::size_t row = 0;
  models::Reading reading;
};

struct SampleOptions {
  /// An empty unit takes the table's.
  models::ChlorideBasis chloride;
  std::optional<double> time;
  std::optional<Slice> depth;
  /// The caller's columns that part one core from another, as those of positions do.
  std::vector<std::size_t> parting_columns;
  /// Set for an inspection. Its readings need not be sorted into cores beyond doubt.
  const SiteMarks* marks = nullptr;
};

struct Samples {
  std::vector<Sample> all;
  std::string chloride_unit;
  /// Such as "depth in mm, chloride in % binder".
  std::string units;
  std::vector<UsedColumn> used_columns;
  LeftOut left_out;
  Warnings warnings;
};

/// From a row for each reading, a column for each core or time, or a column for each depth.
Samples read_samples(Table& table, const SampleOptions& options);

/// Why the reading is left out, if it lies nearer the surface than `skip_depth`.
std::optional<std::string> skip_reason(const models::Reading& reading, double skip_depth);

}  // namespace brine::io
