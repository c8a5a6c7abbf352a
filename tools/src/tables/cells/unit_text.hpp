#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "brine/models/units.hpp"
#include "tables/cells/scale_text.hpp"

namespace brine::io {

/// A unit as a table states it.
struct StatedUnit {
  /// The usual spelling; as written if the unit is unknown; empty if none is stated.
  std::string name;
  /// `none` if the unit is unknown.
  models::Dimension dimension = models::Dimension::none;
  /// 1e-12 in "1e-12 m2/s", and -1 in "-mV".
  double factor = 1;
  /// The factor is written out, even if as in "+mV" or "1 mm".
  bool is_scaled = false;
  /// "cse" in "mV vs CSE".
  std::string electrode;
  /// "x 10" may mean that the values were multiplied, or that they are to be.
  std::optional<WrittenScale> unclear_scale;
  /// The message of the InputError that any use of the values is, if they are in doubt.
  std::string doubt;

  bool is_known() const { return dimension != models::Dimension::none; }
  /// Such as "0.1 mV", without the sign of the factor.
  std::string unsigned_name() const;
  bool same_as(const StatedUnit& other) const {
    return name == other.name && factor == other.factor;
  }
};

/// Takes the spellings of headings too, such as "% by mass of cement", "kg_m3" and "[mm]".
StatedUnit parse_unit(std::string_view text);

/// For text that can only be a unit, which may then be such as "0.1 mm", "1/16 in" or "-mV".
StatedUnit parse_scaled_unit(std::string_view text);

/// As parse_scaled_unit(), but with any factor.
StatedUnit parse_unit_setting(std::string_view text);

/// A scale has only one meaning for some quantities: no diffusion coefficient is 1e12 m2/s.
StatedUnit with_scale_understood(StatedUnit unit);

/// Whether `unknown`, which is no unit as a whole, has a word that rules `unit` out.
bool contradicts(std::string_view unknown, const StatedUnit& unit);

/// The unit of a column that may state one in two places. Two that differ are an InputError.
StatedUnit combined_unit(const StatedUnit& first, const StatedUnit& second,
                         const std::string& place, const std::string& heading);

}  // namespace brine::io
