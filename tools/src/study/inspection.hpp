#pragma once

#include <string>
#include <vector>

#include "brine/tools/study.hpp"
#include "study/section.hpp"
#include "tables/cells/cell.hpp"

/// The keys of an inspection, some of which plans and calibrations have too.
namespace brine::io {

/// An inspection not yet made: its method, and one reading with a depth alone. `other_keys` are
/// left for the caller to read.
StudyInspection read_planned_method(const Section& section, const Study& study,
                                    std::vector<std::string> other_keys);

/// The `error` of cover or chloride readings, as models::ReadingModel takes it.
struct StatedError {
  models::Distribution constant;
  double relative = 0;
};

StatedError read_error(const Entry& entry, models::Dimension dimension,
                       const models::ChlorideBasis& basis);

/// From one value or a file. Potentials are converted to copper sulfate. It returns the zone of
/// each reading, if the file has that column.
std::vector<std::string> read_inspection_readings(const Section& section, Study& study,
                                                  StudyInspection& made);
/// The keys of an inspection that only a `file` has use for.
std::vector<std::string> inspection_file_keys(const std::string& kind);
/// A depth, or a slice such as "10-20 mm".
Slice read_sample_depth(const Entry& entry);
/// Refused if it can only have been meant in the other unit.
double read_potential(const Entry& entry);

}  // namespace brine::io
