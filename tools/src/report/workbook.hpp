#pragma once

#include <iosfwd>

#include "report/document.hpp"

namespace brine::report {

/// An .xlsx file: the finding, the report's tables as they are shown, and a sheet of unrounded
/// numbers for each CSV file. No cell is a formula.
void write_workbook(std::ostream& out, const Document& document);

}  // namespace brine::report
