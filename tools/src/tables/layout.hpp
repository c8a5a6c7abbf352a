#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tables/files/grid.hpp"
#include "tables/header.hpp"
#include "tables/left_out.hpp"

/// Where a table lies among the titles, notes and totals of a file. All numbers are rows of a grid.
namespace brine::io {

struct Layout {
  std::optional<std::size_t> header;
  std::optional<std::size_t> units;
  /// The text of each column's heading, from one row or two.
  std::vector<std::string> headings;
  std::vector<std::uint32_t> rows;
  /// The rows of titles, comments and footnotes.
  std::vector<std::size_t> titles;
  LeftOut left_out;
};

/// Throws InputError for a row whose cells do not line up with the headings.
Layout find_layout(const Grid& grid, const TableOptions& options);

bool same_cells(const Grid& grid, std::size_t row, std::optional<std::size_t> other);

/// Whether the text reads as a note, not as a name or a value.
bool is_prose(std::string_view text);

/// "Total", "Mean" and the like.
bool is_summary_word(std::string_view text);
bool is_summary_row(const Grid& grid, std::size_t row);

}  // namespace brine::io
