#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "brine/tools/study.hpp"
#include "tables/files/grid.hpp"

namespace brine::io {

/// The lines of a file that were not used, gathered by reason.
class LeftOut {
 public:
  /// For what is plainly no data, or what the user asked to leave out.
  void note(std::size_t line, const std::string& reason) { add(line, reason, false); }
  /// For what might have been data. These draw a warning too.
  void warn(std::size_t line, const std::string& reason) { add(line, reason, true); }
  void add(std::size_t line, const std::string& reason, bool warns);

  void report(const Grid& grid, InputRecord& record, Warnings& warnings) const;

 private:
  struct Reason {
    std::string text;
    bool warns = false;
    std::vector<std::size_t> lines;
  };

  std::vector<Reason> reasons_;
};

/// What to do with the rows and columns that a sheet hides. `unstated` reads them, and warns.
enum class Hidden { unstated, read, skip };

/// Accounts for the `lines` of data that are hidden, and returns the end of a summary.
std::string report_hidden(const Grid& grid, const std::vector<std::size_t>& lines, Hidden setting,
                          LeftOut& left_out, Warnings& warnings);

/// Starts the record of a file. It says, and warns, if other sheets or parts of cells were passed
/// over.
InputRecord start_record(const Grid& grid, Warnings& warnings);

/// The end of a message about what a sheet lacks, when others were passed over.
std::string sheet_hint(const Grid& grid);

/// Such as " (3 under a detection limit)"; empty if there are none.
std::string describe_censored(std::size_t below, std::size_t above);

/// The end of a summary, such as `; sheet "Pier 2"; decimal comma`.
std::string format_remarks(const Grid& grid, bool decimal_comma);

}  // namespace brine::io
