#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "tables/cells/unit_text.hpp"
#include "tables/files/grid.hpp"

/// Numbers in cells, with their decimal marks and units.
namespace brine::io {

/// Whether the text is a number, slice, detection limit or date, with either decimal mark.
bool looks_like_value(std::string_view text);

/// "ND" and the like: a reading under a limit that it does not give.
bool means_not_detected(std::string_view text);

struct DecimalMark {
  /// `unknown` refuses "1.234". Only `stated` reads the other mark in "1,234" as one of thousands.
  enum class Basis { unknown, assumed, seen, stated };

  char mark = '.';
  Basis basis = Basis::assumed;
};

/// Counts the cells that make sense with one decimal mark alone.
class DecimalVotes {
 public:
  void add(const Grid& grid, std::size_t row, std::size_t column);
  void add(const DecimalVotes& other);
  bool has_enough() const;

  /// By the user's setting; else by these cells; else by the rest of the table if that agrees.
  DecimalMark decide(const Grid& grid, std::optional<char> setting,
                     const DecimalVotes& whole_table) const;

 private:
  std::size_t points_ = 0;
  std::size_t commas_ = 0;
  std::size_t others_ = 0;
};

/// How the cells of one column, or of a matrix, are written.
struct CellFormat {
  std::string name;  ///< For messages.
  StatedUnit unit;
  DecimalMark decimal;
  /// The unit as it stands beside the numbers, if that is where it was found.
  std::string unit_in_cells;
};

/// Takes the unit from beside the number in `text`, if `format` has none.
void adopt_cell_unit(std::string_view text, CellFormat& format);

/// In the format's unit.
struct Measurement {
  double value = 0;      ///< The middle of a slice.
  double thickness = 0;  ///< Of a slice.
  bool below = false;
  bool above = false;
};

enum class Allow { number, limit, slice };

/// Nothing for a blank or "NA". Throws InputError for anything else that is not as allowed.
std::optional<Measurement> read_measurement(const Grid& grid, std::size_t row, std::size_t column,
                                            const CellFormat& format, Allow allow);

/// From 1 or 0, yes or no, true or false, hit or miss.
std::optional<bool> parse_yes_or_no(std::string_view text);

/// To the library's unit. The InputError names `place` and the setting for the column `wanted`.
models::Conversion table_conversion(const StatedUnit& unit, models::Dimension dimension,
                                    const models::ChlorideBasis& basis, const std::string& place,
                                    std::string_view wanted);

/// How to give a table's setting for one column, in a study and on the command line. `setting` is
/// "unit" or "column".
std::string setting_hint(std::string_view setting, std::string_view name, std::string_view value);

}  // namespace brine::io
