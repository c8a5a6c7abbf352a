#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tables/cells/cell.hpp"
#include "tables/surveys/site_marks.hpp"
#include "tables/surveys/stated_electrode.hpp"
#include "tables/table.hpp"

namespace brine::io {

/// A place on a map, or a step across it, in metres.
struct Point {
  double x = 0;
  double y = 0;
};

/// Whether the first row of a matrix labels its columns, and the first column its rows.
struct MatrixLabels {
  bool columns = false;
  bool rows = false;
};

/// What the study says about the readings in a file. A table may give any of it in columns instead.
struct ReadingOptions {
  /// As models::kind_name gives it.
  std::string kind;
  models::ChlorideBasis chloride;
  std::optional<double> time;
  std::optional<Slice> depth;
  std::optional<Point> position;
  /// Between the cells of a matrix.
  std::optional<Point> spacing;
  /// Added to every position. Without it, the first cell of a matrix lies at 0, 0.
  std::optional<Point> origin;
  /// Judged from the file if not set.
  std::optional<MatrixLabels> labels;
  TableOptions table;
  SiteMarks marks;
  /// Chloride readings nearer the surface are left out.
  double skip_depth = 0;
  /// The heading of the column of zones, if the study has one.
  std::string zone_column = {};
  /// What a measurement is of. `chloride` is then its basis.
  std::optional<models::ParameterInfo> quantity = {};

  models::Dimension dimension() const;
};

struct ReadingTable {
  std::vector<models::Reading> readings;
  bool mapped = false;
  InputRecord record;
  Warnings warnings;
  StatedUnit unit;  ///< That the readings were written in.
  std::vector<StatedElectrode> electrodes;
  /// Of each reading, if the table has that column.
  std::vector<std::string> zones = {};
  std::optional<SiteGrid> grid = {};
};

/// The names that a study may give headings and units for.
std::vector<std::string> reading_columns(const std::string& kind);

/// A reading with the time, depth and position that `options` give to all.
models::Reading shared_reading(const ReadingOptions& options);

/// Throws InputError past the limit.
void add_reading(const models::Reading& reading, const Grid& grid, ReadingTable& table);

/// From a long table or a matrix.
ReadingTable read_readings(const std::shared_ptr<const Grid>& grid, const ReadingOptions& options);

}  // namespace brine::io
