#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tables/files/grid.hpp"
#include "tables/table.hpp"

/// The rows of a grid that name a table's columns, and the titles above them.
namespace brine::io {

/// A header is looked for, and the kind of each column judged, in this many rows.
inline constexpr std::size_t rows_examined = 100;

/// The cells that looks_like_value() accepts; 0 past the last row.
std::size_t count_values(const Grid& grid, std::size_t row);

/// Throws InputError if it lies below the rows examined.
std::optional<std::size_t> find_header(const Grid& grid, const TableOptions& options);

bool is_units_row(const Grid& grid, std::size_t row);

/// A heading for each column, if `row` and the next are one header of merged cells: "Depth (mm)"
/// over "from" and "to" gives "from [mm]" and "to [mm]".
std::optional<std::vector<std::string>> merged_headings(const Grid& grid, std::size_t row);

}  // namespace brine::io
