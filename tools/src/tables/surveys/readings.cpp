#include "tables/surveys/readings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "brine/base/internal/text.hpp"
#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cores/exposure_times.hpp"
#include "tables/cores/samples.hpp"
#include "tables/layout.hpp"
#include "tables/limits.hpp"
#include "tables/plausible.hpp"
#include "tables/surveys/matrix_frame.hpp"
#include "tables/surveys/matrix_labels.hpp"

namespace brine::io {
namespace {

using models::Dimension;
using models::Reading;

/// The place of each row of a long table.
class RowPositions {
 public:
  RowPositions(Table& table, const ReadingOptions& options) : table_(table), options_(options) {
    // "column" may be a part of the structure, unless "row" stands beside it.
    const Match least = table.find("x") && table.find("y") ? Match::loose : Match::usual;
    x_ = table.find("x", least);
    y_ = table.find("y", least);
    if (options.kind == "chloride" && !y_ && x_ == table.find("depth")) x_.reset();
    if (!x_ && !y_ && (options.spacing || options.origin)) table.require("x");
    if ((x_ || y_) && options.position) {
      throw InputError(table.header_place() +
                       ": the table has positions, and the study sets x and y too; remove one");
    }
    const auto& spacing = options.spacing;
    if (x_) scale_.x = scale(*x_, spacing ? std::optional(spacing->x) : std::nullopt);
    if (y_) scale_.y = scale(*y_, spacing ? std::optional(spacing->y) : std::nullopt);
    if (options.kind != "chloride") return;
    for (const std::size_t column : columns()) table.fill_down(column, table.find("core"));
  }

  std::vector<std::size_t> columns() const {
    std::vector<std::size_t> used;
    if (x_) used.push_back(*x_);
    if (y_) used.push_back(*y_);
    return used;
  }

  void add_roles(std::vector<UsedColumn>& used) const {
    if (x_) used.push_back({*x_, "x"});
    if (y_) used.push_back({*y_, "y"});
  }

  bool is_mapped() const { return x_ || y_ || options_.position; }

  /// False if the row lacks its position.
  bool locate(std::size_t row, Reading& reading) const {
    const auto x = x_ ? table_.number(row, *x_) : 0.0;
    const auto y = y_ ? table_.number(row, *y_) : 0.0;
    if (!x || !y) return false;
    const Point origin = options_.position.value_or(options_.origin.value_or(Point{}));
    reading.x = origin.x + *x * scale_.x;
    reading.y = origin.y + *y * scale_.y;
    return true;
  }

 private:
  /// Positions without a unit are counted in spacings.
  double scale(std::size_t column, std::optional<double> spacing) const {
    if (spacing && table_.unit(column).empty()) return *spacing;
    return table_.conversion(column, Dimension::length).scale;
  }

  const Table& table_;
  const ReadingOptions& options_;
  std::optional<std::size_t> x_;
  std::optional<std::size_t> y_;
  Point scale_;
};

/// The zone of each row of a long table, if it has that column.
class RowZones {
 public:
  RowZones(Table& table, const ReadingOptions& options) : table_(table) {
    if (!options.zone_column.empty()) column_ = table.find_for("zones", options.zone_column);
    if (column_) table.fill_down(*column_);
  }

  void add_role(std::vector<UsedColumn>& used) const {
    if (column_) used.push_back({*column_, "zone"});
  }

  void add_zone(std::size_t row, ReadingTable& result) const {
    if (!column_) return;
    if (is_missing(result.zones.emplace_back(table_.text(row, *column_)))) {
      throw InputError(fmt::format("{}: {} is missing; fill it in, or leave the row out with where",
                                   table_.place(row), in_quotes(table_.heading(*column_))));
    }
  }

 private:
  const Table& table_;
  std::optional<std::size_t> column_;
};

ReadingTable read_chloride_rows(Table& table, const ReadingOptions& options) {
  const RowPositions positions(table, options);
  const RowZones zones(table, options);
  Samples samples = read_samples(
      table, {options.chloride, options.time, options.depth, positions.columns(), &options.marks});
  ReadingTable result{{}, positions.is_mapped(), table.record(), table.warnings()};
  if (options.chloride.unit.empty() && !samples.chloride_unit.empty()) {
    throw InputError(
        fmt::format("{}: the chloride is in {}, but chloride_unit under [model] is not set",
                    table.header_place(), samples.chloride_unit));
  }
  std::map<std::string_view, std::uint32_t> cores;
  for (const Sample& sample : samples.all) cores.try_emplace(sample.core, cores.size() + 1);
  for (Sample& sample : samples.all) {
    if (cores.size() > 1) sample.reading.core = cores[sample.core];
    if (const auto reason = skip_reason(sample.reading, options.skip_depth)) {
      samples.left_out.note(sample.reading.line, *reason);
    } else if (positions.locate(sample.row, sample.reading)) {
      add_reading(sample.reading, table.grid(), result);
      zones.add_zone(sample.row, result);
    } else {
      samples.left_out.warn(sample.reading.line, "no position");
    }
  }
  if (result.readings.empty() && options.skip_depth > 0) {
    throw InputError(table.grid().name() + ": no reading is left once the outer ones are skipped");
  }
  if (cores.size() > 1 && positions.columns().empty()) {
    samples.warnings.push_back(
        {"cores_at_one_spot",
         fmt::format("{}: the {} cores have no columns x and y, so all are taken to come from one "
                     "spot; add those columns, or move the cores to [calibrate]",
                     table.grid().name(), cores.size())});
  }
  append(result.warnings, samples.warnings);
  samples.left_out.report(table.grid(), result.record, result.warnings);
  positions.add_roles(samples.used_columns);
  zones.add_role(samples.used_columns);
  result.record.summary = "; " + samples.units + table.remarks(samples.used_columns);
  return result;
}

bool is_beside_the_point(std::string_view heading) {
  return names_other_quantity(heading) || has_word(heading,
                                                   "|nominal|design|specified|required|gradient|"
                                                   "difference|change|threshold|limit|battery|");
}

std::size_t reading_column(const Table& table, const std::string& kind,
                           const std::vector<std::size_t>& taken) {
  if (const auto column = table.find(kind)) return *column;
  if (const auto column = table.find("value")) return *column;
  std::vector<std::size_t> named;
  std::vector<std::size_t> others;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (std::ranges::find(taken, column) != taken.end()) continue;
    others.push_back(column);
    // Such as "Potential vs SCE (mV)", but not "Design cover (mm)" or "Potential gradient (mV/m)".
    const std::string& heading = table.heading(column);
    const StatedUnit& unit = table.stated_unit(column);
    const bool fits = mentions_role(heading, kind) ||
                      (kind == "potential" && unit.dimension == Dimension::potential);
    if (fits && !is_beside_the_point(heading) && table.holds_values(column))
      named.push_back(column);
  }
  if (named.size() > 1) table.refuse_choice(kind, named);
  if (!named.empty()) return named[0];
  // The study says what the file holds, so a lone other column is that unless it is headed
  // otherwise.
  if (others.size() == 1) {
    const std::string& heading = table.heading(others[0]);
    if (usual_role(parse_heading(heading)).empty() && !is_beside_the_point(heading) &&
        (kind == "indication" || !mentions_any_role(heading) || mentions_role(heading, kind))) {
      return others[0];
    }
  }
  return table.require(kind);
}

/// Any other heading may name another of the model's quantities, or hold a unit that is not known.
std::size_t quantity_column(const Table& table, const ReadingOptions& options) {
  if (table.options().columns.contains(options.kind)) return table.require(options.kind);
  const std::string& name = options.quantity.value().name;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (table.name(column) == name) return column;
  }
  // A symbol in another letter case is another quantity.
  if (const auto column = name.size() > 2 ? table.find_for("of", name) : std::nullopt)
    return *column;
  if (const auto column = table.find("value")) return *column;
  table.fail(fmt::format(
      R"(no column is headed "{}" or "value", with any unit in brackets; name the right one with columns = {{ {} = "..." }})",
      name, options.kind));
}

std::optional<Measurement> reading_at(const Table& table, std::size_t row, std::size_t column,
                                      const std::string& kind) {
  if (kind != "potential") return table.censored_number(row, column);
  const auto value = table.number(row, column);
  return value ? std::optional(Measurement{*value}) : std::nullopt;
}

ReadingTable read_rows(Table& table, const ReadingOptions& options) {
  const RowPositions positions(table, options);
  std::vector<UsedColumn> used;
  std::optional<ExposureTimes> times;
  if (options.kind != "cover") {
    times.emplace(table, options.time).require();
    used = times->roles();
  }
  positions.add_roles(used);
  const RowZones zones(table, options);
  zones.add_role(used);
  std::vector<std::size_t> taken(used.size());
  std::ranges::transform(used, taken.begin(), &UsedColumn::column);
  const std::size_t column = options.quantity ? quantity_column(table, options)
                                              : reading_column(table, options.kind, taken);
  used.push_back({column, options.kind});
  const Dimension dimension = options.dimension();
  const bool is_indication = dimension == Dimension::none;
  if (!is_indication) table.assign_role(column, options.kind);
  const double scale =
      is_indication ? 1 : table.conversion(column, dimension, options.chloride).scale;
  ReadingTable result{{}, positions.is_mapped(), table.record(), table.warnings()};
  if (!is_indication) result.unit = table.stated_unit(column);
  if (options.kind == "potential") {
    result.electrodes = table_electrodes(table, column, used);
  }

  LeftOut left_out;
  MarkReader marks(options.marks, table.grid(), options.kind);
  marks.check_sense({table.heading(column), table.header_place()}, table.titles());
  const std::string no_value = "no " + options.kind;
  result.readings.reserve(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view text = table.text(row, column);
    Reading reading{.line = table.line(row)};
    if (marks.passes_over(text, reading.line)) {
      left_out.note(reading.line, "marked as having no reading");
      continue;
    }
    const auto hit = is_indication ? marks.indication(text, reading.line) : std::nullopt;
    std::optional<Measurement> value;
    if (hit) value = {*hit ? 1.0 : 0.0};
    if (!is_indication) value = reading_at(table, row, column, options.kind);
    const auto time = times ? times->at(row) : options.time.value_or(0);
    if (positions.locate(row, reading) && value && time) {
      reading.value = value->value * scale;
      reading.below = value->below;
      reading.above = value->above;
      reading.time = *time;
      result.readings.push_back(reading);
      zones.add_zone(row, result);
    } else {
      left_out.warn(reading.line, !value ? no_value : !time ? "no time" : "no position");
    }
  }
  result.record.summary = marks.finish() + table.remarks(used);
  left_out.report(table.grid(), result.record, result.warnings);
  if (times && !result.readings.empty()) {
    check_times(result.readings, times->unit(), {table.grid().name(), result.warnings});
  }
  return result;
}

/// The marks "COL" and "X" make a row of a matrix look like a header that names a position.
bool is_row_of_readings(const Grid& grid, std::size_t row, const SiteMarks& marks) {
  std::size_t marked = marks.is_no_reading(grid.cell(row, 0)) ? 1 : 0;
  for (std::size_t column = 1; column < grid.width(row); ++column) {
    const std::string_view text = grid.cell(row, column);
    if (is_missing(text) || looks_like_value(text)) continue;
    if (!marks.is_no_reading(text) && lower_case(text) != "x") return false;
    ++marked;
  }
  return marked > 0 && count_values(grid, row) > 0;
}

/// Whether the headings are labels of a matrix, or there are none, and not names of columns.
bool is_matrix(const Grid& grid, const ReadingOptions& options) {
  if (options.labels) return true;
  if (!options.table.columns.empty() || (options.kind == "chloride" && !options.depth))
    return false;
  const auto header = find_header(grid, options.table);
  if (!header || is_row_of_readings(grid, *header, options.marks))
    return options.spacing || grid.filled(grid.rows() / 2) > 1;
  std::vector<std::string_view> others;
  bool names_readings = false;
  bool names_position = false;
  for (std::size_t column = 0; column < grid.width(*header); ++column) {
    const std::string_view text = grid.cell(*header, column);
    if (text.empty()) continue;
    const Heading heading = parse_heading(text);
    const auto names = [&](std::string_view role) { return match(heading, role) != Match::none; };
    if (column > 0 && !is_summary_word(text)) others.push_back(text);
    names_readings = names_readings || names(options.kind) || names("value");
    names_position = names_position || names("x") || names("y");
  }
  if (others.size() > 1 && parse_labels(others, '.') && !(names_position && others.size() == 2))
    return true;
  return options.spacing && !names_position && !(names_readings && !others.empty());
}

std::string describe_unit(const StatedUnit& unit) {
  if (unit.name.empty()) return "";
  return " in " + unit.unsigned_name() +
         (unit.factor < 0 ? ", with their minus signs restored" : "");
}

}  // namespace

Dimension ReadingOptions::dimension() const {
  return quantity ? quantity->dimension : models::find_kind(kind).dimension;
}

std::vector<std::string> reading_columns(const std::string& kind) {
  std::vector<std::string> names{kind, "x", "y"};
  const models::KindTraits& traits = models::find_kind(kind);
  if (traits.timed) names.insert(names.end(), {"time", "exposure_date", "sampling_date"});
  if (traits.cored) names.insert(names.end(), {"core", "depth", "depth_from", "depth_to"});
  return names;
}

Reading shared_reading(const ReadingOptions& options) {
  const Slice slice = options.depth.value_or(Slice{});
  const Point position = options.position.value_or(Point{});
  return {.time = options.time.value_or(0),
          .depth = slice.middle,
          .thickness = slice.thickness,
          .x = position.x,
          .y = position.y};
}

void add_reading(const Reading& reading, const Grid& grid, ReadingTable& table) {
  if (table.readings.size() == limits::readings) {
    throw InputError(fmt::format("{}: the table is past the limit of {} readings", grid.name(),
                                 limits::readings));
  }
  table.readings.push_back(reading);
}

ReadingTable read_readings(const std::shared_ptr<const Grid>& grid, const ReadingOptions& options) {
  ReadingTable result;
  auto frame = find_marked_matrix(*grid, options);
  if (!frame && is_matrix(*grid, options)) frame = find_matrix(*grid, options);
  if (frame) {
    result = read_matrix(*grid, *frame, options);
  } else {
    Table table(grid, options.table);
    result =
        options.kind == "chloride" ? read_chloride_rows(table, options) : read_rows(table, options);
  }
  if (result.readings.empty()) {
    throw InputError(grid->name() + ": it holds no complete reading" + sheet_hint(*grid));
  }
  const ReadingSource source{grid->name(), result.warnings};
  if (options.dimension() == Dimension::length && !options.quantity)
    check_lengths(options.kind, result.readings, result.unit.name, source);
  if (options.kind == "chloride" && frame) {
    check_contents(result.readings, options.chloride, result.unit.name, "", source);
  }
  if (options.kind != "cover" && frame) check_times({result.readings[0]}, "", source);
  result.record.summary =
      models::format_count(result.readings.size(), options.kind + " reading") +
      describe_censored(std::ranges::count(result.readings, true, &Reading::below),
                        std::ranges::count(result.readings, true, &Reading::above)) +
      describe_unit(result.unit) + (result.mapped ? ", with positions" : "") +
      result.record.summary;
  return result;
}

}  // namespace brine::io
