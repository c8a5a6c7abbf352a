#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/models/inspection.hpp"
#include "brine/models/units.hpp"

/// Checks that catch a wrong unit, from what concrete structures are like.
namespace brine::io {

/// Warns if `value`, in the library's unit, is far outside the range of the parameter or column
/// `name`. Given the unit that it was written in, the warning suggests those that would fit.
void warn_if_implausible(const std::string& name, double value, models::Dimension dimension,
                         const models::ChlorideBasis& basis, const std::string& place,
                         Warnings& warnings, const std::string& written_unit = "");

/// Why potentials whose typical size is `volts` must be in the other unit, if they must.
std::optional<std::string> potential_unit_slip(double volts);

/// Where readings stand, with their own lines, and where warnings of them go.
struct ReadingSource {
  std::string file;
  Warnings& warnings;
};

/// Of one reading or many. These throw InputError for what cannot be a reading. An empty unit is
/// one that the user did not write.
void check_lengths(const std::string& kind, const std::vector<models::Reading>& readings,
                   const std::string& written_unit, const ReadingSource& source);
void check_contents(const std::vector<models::Reading>& readings,
                    const models::ChlorideBasis& basis, const std::string& written_unit,
                    const std::string& depth_unit, const ReadingSource& source);
void check_times(const std::vector<models::Reading>& readings, const std::string& written_unit,
                 const ReadingSource& source);
/// They are as read, and `to_copper_sulfate` is still to be added. `remedy` says how to restore
/// signs that were dropped.
void check_potentials(const std::vector<models::Reading>& readings, double to_copper_sulfate,
                      const std::string& remedy, const ReadingSource& source);

}  // namespace brine::io
