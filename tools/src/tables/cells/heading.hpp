#pragma once

#include <string>
#include <string_view>

#include "tables/cells/unit_text.hpp"

namespace brine::io {

struct Heading {
  std::string written;
  std::string name;  ///< Without the unit.
  StatedUnit unit;
};

/// From "depth_mm", "Depth [mm]", "depth (in)", "Depth, mm", "days" and the like.
Heading parse_heading(std::string_view text);

/// How well a heading answers to the name that brine asks for. A better match hides worse ones.
enum class Match { none, loose, usual, by_name, as_written };

Match match(const Heading& heading, std::string_view wanted);

/// The name that brine would ask for this column by, or nothing.
std::string_view usual_role(const Heading& heading);

/// That of the column that brine asks for by this name; `none` if it has none.
models::Dimension role_dimension(std::string_view role);

/// Whether a word of the text names the quantity, as "Acid-soluble Cl" does "chloride".
bool mentions_role(std::string_view text, std::string_view role);
bool mentions_any_role(std::string_view text);

/// Whether a word of the text names what a laboratory or a survey reports in tables like brine's
/// own.
bool names_other_result(std::string_view text);

/// Whether a word of the text names something that is measured beside brine's quantities, such as
/// moisture or the diameter of a bar.
bool names_other_quantity(std::string_view text);

}  // namespace brine::io
