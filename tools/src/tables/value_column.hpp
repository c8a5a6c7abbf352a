#pragma once

#include <string>
#include <vector>

#include "tables/table.hpp"

namespace brine::io {

/// The numbers of one column, as written.
struct ValueColumn {
  std::string name;
  std::string unit;
  std::vector<double> values;
  InputRecord record;
  Warnings warnings;
  /// The limits of cells such as "<10" and ">80", which are not among the values.
  std::vector<double> below;
  std::vector<double> above;
};

/// The column that the options call "value", or else the table's only one with numbers. Blank cells
/// are left out and reported.
ValueColumn read_value_column(const std::filesystem::path& file, const TableOptions& options);

}  // namespace brine::io
