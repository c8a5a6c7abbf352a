#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cores/samples.hpp"
#include "tables/layout.hpp"
#include "tables/limits.hpp"
#include "tables/settled_unit.hpp"
#include "tables/surveys/matrix_frame.hpp"
#include "tables/surveys/matrix_positions.hpp"

namespace brine::io {
namespace {

using models::Dimension;

SiteGrid::Edge site_edge(const std::vector<double>& positions,
                         const std::vector<std::string_view>& labels) {
  return {positions, {labels.begin(), labels.end()}};
}

class MatrixReader {
 public:
  MatrixReader(const Grid& grid, const MatrixFrame& frame, const ReadingOptions& options)
      : grid_(grid),
        frame_(frame),
        options_(options),
        place_(grid.place(frame.top)),
        corner_(parse_heading(frame.corner)),
        titles_(titles_of(grid, frame.titles)),
        marks_(options.marks, grid, options.kind) {
    if (!corner_.unit.is_known() && !looks_like_value(frame.corner)) {
      const StatedUnit whole = parse_scaled_unit(frame.corner);
      if (whole.is_known()) corner_.unit = whole;
    }
    if (frame.corner.size() == 1 && frame.corner != "m" && frame.corner != "V") corner_.unit = {};
    result_.record = start_record(grid, result_.warnings);
    result_.mapped = true;
    add_side_notes();
    marks_.check_sense({own_text(), place_}, titles_);
  }

  ReadingTable read() && {
    // A corner of "x" or "x\y" heads the first column with x.
    const std::string name = lower_case(corner_.name);
    const bool rows_are_x = name == "x" || name.starts_with("x\\") || name.starts_with("x \\");
    const bool of_labels =
        corner_.unit.dimension == Dimension::length && !corner_gives_reading_unit();
    const auto [across, down] = find_positions(
        grid_, frame_, options_, {rows_are_x, of_labels ? corner_.unit : StatedUnit{}, titles_},
        result_.warnings);
    result_.grid = {site_edge(across, frame_.column_labels), site_edge(down, frame_.row_labels),
                    rows_are_x};
    const CellFormat format = cell_format();
    const double scale = table_conversion(format.unit, options_.dimension(), options_.chloride,
                                          place_, options_.kind)
                             .scale;
    LeftOut left_out = frame_.left_out;
    const bool skips_hidden = options_.table.hidden == Hidden::skip;
    std::size_t cells = 0;
    for (const std::size_t row : frame_.rows) cells += grid_.width(row);
    result_.readings.reserve(std::min(cells, limits::readings));
    std::vector<std::size_t> hidden;
    for (std::size_t i = 0; i < frame_.rows.size(); ++i) {
      const std::size_t row = frame_.rows[i];
      const bool is_hidden = grid_.hidden.has_line(grid_.line(row));
      if (is_hidden) hidden.push_back(grid_.line(row));
      if (is_hidden && skips_hidden) continue;
      const std::size_t before = result_.readings.size();
      const std::size_t end = std::max(grid_.width(row), frame_.first_column) - frame_.first_column;
      // The blanks at the end of a row may be readings of an indication.
      const std::size_t count =
          options_.kind == "indication" ? frame_.columns : std::min(frame_.columns, end);
      for (std::size_t j = 0; j < count; ++j) {
        if (skips_hidden && grid_.hidden.has_column(frame_.first_column + j)) continue;
        auto reading = read_cell(row, frame_.first_column + j, format);
        if (!reading) continue;
        reading->value *= scale;
        reading->x = rows_are_x ? down[i] : across[j];
        reading->y = rows_are_x ? across[j] : down[i];
        add_reading(*reading, grid_, result_);
      }
      if (result_.readings.size() - before < frame_.columns) {
        left_out.note(grid_.line(row), "cells with no reading");
      }
    }
    const std::string remarks =
        marks_.finish() + hidden_columns() +
        report_hidden(grid_, hidden, options_.table.hidden, left_out, result_.warnings);
    left_out.report(grid_, result_.record, result_.warnings);
    result_.unit = format.unit;
    if (options_.kind == "potential") {
      const std::string in_unit =
          format.unit.electrode.empty() ? "" : "mV vs " + format.unit.electrode;
      result_.electrodes = stated_electrodes({{own_text(), place_}, {in_unit, place_}}, titles_);
    }
    result_.record.summary = fmt::format(
        "; a matrix of {} along {} and {} along {}{}",
        models::format_count(frame_.columns,
                             frame_.column_labels.empty() ? "column" : "labelled column"),
        rows_are_x ? "y" : "x",
        models::format_count(frame_.rows.size(),
                             frame_.row_labels.empty() ? "row" : "labelled row"),
        rows_are_x ? "x" : "y", remarks + format_remarks(grid_, format.decimal.mark == ','));
    return std::move(result_);
  }

 private:
  /// What the matrix has in place of a heading.
  std::string own_text() const {
    return std::string(trimmed(
        fmt::format("{} {}", is_missing(frame_.corner) ? "" : frame_.corner, frame_.unit_text)));
  }

  void add_side_notes() {
    constexpr std::size_t most_notes = 400;
    for (std::size_t row = frame_.top; row < grid_.rows() && titles_.size() < most_notes; ++row) {
      std::string note;
      for (std::size_t i = frame_.first_column + frame_.columns; i < grid_.width(row); ++i) {
        if (!grid_.cell(row, i).empty())
          note.append(note.empty() ? "" : " | ").append(grid_.cell(row, i).substr(0, 200));
      }
      if (std::ranges::any_of(note, is_letter) && note.size() < 600)
        titles_.push_back({note, grid_.place(row)});
    }
  }

  std::string hidden_columns() const {
    std::size_t count = 0;
    for (std::size_t j = 0; j < frame_.columns; ++j)
      count += grid_.hidden.has_column(frame_.first_column + j) ? 1 : 0;
    if (count == 0) return "";
    return "; " + models::format_count(count, "hidden column") +
           (options_.table.hidden == Hidden::skip ? " left out" : " read with the rest");
  }

  /// A length in the corner of a cover map may be the unit of the readings or of the labels.
  bool corner_gives_reading_unit() const {
    if (corner_.unit.dimension != options_.dimension()) return false;
    if (corner_.unit.dimension != Dimension::length || match(corner_, options_.kind) != Match::none)
      return true;
    return options_.spacing && lower_case(corner_.name).find_first_of("xy") == std::string::npos;
  }

  CellFormat cell_format() {
    CellFormat format{options_.kind};
    const Dimension dimension = options_.dimension();
    if (dimension == Dimension::none) return format;
    if (corner_gives_reading_unit()) format.unit = corner_.unit;
    format.unit.unclear_scale = corner_.unit.unclear_scale;
    format.unit = combined_unit(format.unit, frame_.unit, place_, corner_.written);
    const auto in_titles = units_in_titles(titles_, options_.kind, dimension);
    UnitEvidence evidence{options_.kind, place_, own_text(), {}, in_titles, titles_};
    evidence.trusts_titles = true;
    if (const auto given = options_.table.units.find(options_.kind);
        given != options_.table.units.end()) {
      evidence.setting = given->second;
    }
    DecimalVotes votes;
    const std::size_t stride = 1 + frame_.rows.size() * frame_.columns / cells_sampled;
    std::size_t seen = 0;
    for (const std::size_t row : frame_.rows) {
      const std::size_t end = std::min(grid_.width(row), frame_.first_column + frame_.columns);
      for (std::size_t column = frame_.first_column; column < end; ++column) {
        const bool is_due = ++seen >= stride || evidence.cells.empty();
        if (is_due) seen = 0;
        if (!is_due && (votes.has_enough() || grid_.is_stored_number(row, column))) continue;
        const std::string_view text = grid_.cell(row, column);
        if (is_due && looks_like_value(text)) evidence.cells.push_back(text);
        if (!is_missing(text)) votes.add(grid_, row, column);
      }
    }
    format.decimal = votes.decide(grid_, options_.table.decimal, votes);
    settle_unit(evidence, format, result_.warnings);
    if (format.unit.name.empty()) {
      throw InputError(fmt::format(
          "{}: the matrix does not state the unit of its readings; set it in the study, as in "
          "unit = \"{}\"",
          place_, models::display_unit(dimension, options_.chloride)));
    }
    return format;
  }

  std::optional<models::Reading> read_cell(std::size_t row, std::size_t column,
                                           const CellFormat& format) {
    models::Reading reading = shared_reading(options_);
    reading.line = grid_.line(row);
    if (options_.kind == "indication") {
      const auto indicated = marks_.indication(grid_.cell(row, column), reading.line);
      reading.value = indicated.value_or(false) ? 1 : 0;
      return indicated ? std::optional(reading) : std::nullopt;
    }
    if (marks_.passes_over(grid_.cell(row, column), reading.line)) return std::nullopt;
    const auto read = read_measurement(grid_, row, column, format,
                                       options_.kind == "potential" ? Allow::number : Allow::limit);
    if (!read) return std::nullopt;
    reading.value = read->value;
    reading.below = read->below;
    reading.above = read->above;
    return reading;
  }

  const Grid& grid_;
  const MatrixFrame& frame_;
  const ReadingOptions& options_;
  std::string place_;
  Heading corner_;
  std::vector<Title> titles_;
  MarkReader marks_;
  ReadingTable result_;
};

}  // namespace

ReadingTable read_matrix(const Grid& grid, const MatrixFrame& frame,
                         const ReadingOptions& options) {
  const auto refuse = [&](const char* fault) {
    return InputError(fmt::format("{}: this is a matrix, so {}", grid.place(frame.top), fault));
  };
  if (options.kind != "cover" && !options.time) throw refuse("its inspection needs a time");
  if (options.kind == "chloride" && !options.depth) throw refuse("its inspection needs a depth");
  if (options.position) throw refuse("place it with origin, not with x and y");
  if (options.kind == "indication" && frame.rows.size() * frame.columns > limits::cells) {
    throw refuse("its blanks count as cells, and with them it is past the limit of cells");
  }
  if (!options.table.where.empty()) throw refuse("it has no columns for where to choose rows by");
  if (options.depth && skip_reason(shared_reading(options), options.skip_depth)) {
    throw refuse("skip_depth would leave out all its readings");
  }
  if (options.marks.blank == SiteMarks::Blank::sound &&
      (frame.column_labels.empty() || frame.row_labels.empty())) {
    throw refuse(
        "with blanks that are sound, its rows and its columns need labels to show how far the "
        "survey reaches");
  }
  return MatrixReader(grid, frame, options).read();
}

}  // namespace brine::io
