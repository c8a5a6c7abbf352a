#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tables/table.hpp"

namespace brine::io {

/// A column of chloride contents, and what its heading says of them in a wide table.
struct ChlorideColumn {
  std::size_t column = 0;
  std::string core;
  std::optional<double> time;
  std::optional<Slice> depth;
  std::string depth_unit;
};

/// One column, or those of a wide table. `taken` are the columns that hold something else. A row of
/// ages under the names of cores is taken out of the table.
std::vector<ChlorideColumn> find_chloride_columns(Table& table, std::optional<std::size_t> depth,
                                                  const std::vector<std::size_t>& taken);

}  // namespace brine::io
