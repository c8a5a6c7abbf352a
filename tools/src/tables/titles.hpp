#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tables/cells/unit_text.hpp"
#include "tables/files/grid.hpp"

/// What the text around a table says of the values in it.
namespace brine::io {

/// A title, a comment or a footnote.
struct Title {
  std::string text;  ///< The cells of a row, with bars between them.
  std::string place;
  bool is_sheet_name = false;
};

/// Those `rows` of the grid that hold words, and the name of its sheet.
std::vector<Title> titles_of(const Grid& grid, const std::vector<std::size_t>& rows);

struct TitleUnit {
  /// It may be a scale alone, as from "All values x 10".
  StatedUnit unit;
  /// The title says that it is that of these values, as "Cover in cm" does and "Wall (cm)" does
  /// not.
  bool is_explicit = false;
  const Title* title = nullptr;
};

/// The units of `dimension` that may be those of the column that brine calls `role`.
std::vector<TitleUnit> units_in_titles(const std::vector<Title>& titles, std::string_view role,
                                       models::Dimension dimension);

/// In metres, from such as "Grid spacing 0.5 m" or "1 m grid".
std::optional<double> grid_spacing_in(const Title& title);

}  // namespace brine::io
