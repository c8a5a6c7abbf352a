#include "tables/cores/samples.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "tables/cores/chloride_columns.hpp"
#include "tables/cores/core_names.hpp"
#include "tables/cores/exposure_times.hpp"
#include "tables/plausible.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// The depth of each row, from one column or from the two ends of a slice.
class SampleDepths {
 public:
  explicit SampleDepths(const Table& table) : table_(table) {
    const auto from = table.find("depth_from");
    const auto to = table.find("depth_to");
    const auto depth = table.find("depth", from && to ? Match::by_name : Match::loose);

    if (depth) columns = {*depth};
    if (!depth && from && to) columns = {*from, *to};
    for (const std::size_t column : columns) {
      // The unit is often stated once, for both ends.
      const StatedUnit& own = table.stated_unit(column);
      StatedUnit stated = own.name.empty() ? table.stated_unit(columns.back()) : own;
      if (stated.name.empty()) stated = table.stated_unit(columns.front());
      if (columns.size() > 1 && table.options().units.contains("depth")) {
        stated = combined_unit(stated, table.unit_elsewhere("depth", Dimension::length),
                               table.header_place(), table.heading(column));
      }
      const std::string place =
          fmt::format("{}: column {}", table.header_place(), in_quotes(table.heading(column)));
      // A cell comes with the factor of its own column, but not with a borrowed one.
      scales_.push_back(stated.factor / own.factor *
                        table_conversion(stated, Dimension::length, {}, place, "depth").scale);
      unit = stated.name;
    }
  }

  std::optional<Slice> at(std::size_t row) const {
    if (columns.size() == 1) {
      const auto slice = table_.slice(row, columns[0]);
      if (!slice) return std::nullopt;
      if (slice->middle < 0) refuse(row, "it cannot be negative");
      return Slice{slice->middle * scales_[0], slice->thickness * scales_[0]};
    }
    const auto from = table_.number(row, columns[0]);
    const auto to = table_.number(row, columns[1]);
    if (!from || !to) return std::nullopt;
    const double top = *from * scales_[0];
    const double bottom = *to * scales_[1];
    if (top < 0) refuse(row, "it cannot be negative");
    if (bottom < top) refuse(row, fmt::format("it lies below the end of its slice, {}", *to));
    return Slice{(top + bottom) / 2, bottom - top};
  }

  std::vector<std::size_t> columns;
  std::string unit;

 private:
  [[noreturn]] void refuse(std::size_t row, const std::string& rule) const {
    throw InputError(fmt::format("{}: the depth is {}; {}", table_.place(row),
                                 table_.text(row, columns[0]), rule));
  }

  const Table& table_;
  std::vector<double> scales_;
};

class SampleReader {
 public:
  SampleReader(Table& table, const SampleOptions& options)
      : table_(table), options_(options), depths_(table), times_(table, options.time) {
    std::vector<UsedColumn>& used = result_.used_columns;
    used = times_.roles();
    for (const std::size_t column : depths_.columns) {
      used.push_back({column, depths_.columns.size() == 1 ? "depth" : "the ends of slices"});
    }
    std::vector<std::size_t> taken = table.find_all("core");
    for (const auto* more : {&options.parting_columns, &std::as_const(depths_.columns)}) {
      taken.insert(taken.end(), more->begin(), more->end());
    }
    std::ranges::copy(times_.columns(), std::back_inserter(taken));
    const bool has_depths = !depths_.columns.empty();
    columns_ = find_chloride_columns(
        table, has_depths ? std::optional(depths_.columns[0]) : std::nullopt, taken);
    for (const ChlorideColumn& entry : columns_) {
      if (!entry.time) times_.require();
      if (!entry.depth && !has_depths && !options.depth) table.require("depth");
      if (entry.depth) depths_.unit = entry.depth_unit;
      used.push_back({entry.column, !entry.core.empty() ? "chloride, a core each"
                                    : entry.depth       ? "chloride, a depth each"
                                    : entry.time        ? "chloride, a time each"
                                                        : "chloride"});
    }
    if (options.depth && !depths_.unit.empty()) {
      throw InputError(table.header_place() +
                       ": the table has depths, and depth is set for all rows too; remove one");
    }
    settle_units();
    if (options.marks != nullptr) marks_.emplace(*options.marks, table.grid(), "chloride");
    sort_into_cores(table);
  }

  Samples read() && {
    for (std::size_t row = 0; row < table_.rows(); ++row) read_row(row);
    if (marks_) result_.units += marks_->finish();
    if (result_.all.empty()) table_.fail("no row has a depth, a time and a chloride content");
    check_sizes();
    return std::move(result_);
  }

 private:
  void sort_into_cores(Table& table) {
    CoreEvidence evidence{.parting_columns = times_.columns(),
                          .measured_columns = depths_.columns,
                          .must_be_sure = options_.marks == nullptr};
    std::ranges::copy(options_.parting_columns, std::back_inserter(evidence.parting_columns));
    std::optional<DepthSpan> across;
    for (const ChlorideColumn& entry : columns_) {
      evidence.measured_columns.push_back(entry.column);
      if (!entry.depth) continue;
      const double depth = entry.depth->middle;
      const DepthSpan before = across.value_or(DepthSpan{depth, depth});
      across = {std::min(before.least, depth), std::max(before.most, depth)};
    }
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const auto own =
          row_depths_.emplace_back(depths_.columns.empty() ? options_.depth : depths_.at(row));
      evidence.depths.push_back(own ? DepthSpan{own->middle, own->middle} : across);
    }
    cores_ = find_core_names(table, evidence, result_.warnings);
    const auto group = cores_.columns.empty() ? std::nullopt : std::optional(cores_.columns[0]);
    for (const std::size_t column : times_.columns()) table.fill_down(column, group);
    for (const std::size_t column : cores_.columns) {
      table.fill_down(column);
      const bool is_cut = cores_.cut != CoreNames::Cut::none && column == cores_.columns.back();
      result_.used_columns.push_back(
          {column, is_cut ? "core, less the number of the slice" : "core"});
    }
  }

  void settle_units() {
    models::ChlorideBasis& basis = options_.chloride;
    const std::string& stated = table_.unit(columns_[0].column);
    if (basis.unit.empty()) basis.unit = stated;
    result_.chloride_unit = basis.unit;
    for (const ChlorideColumn& entry : columns_) {
      scales_.push_back(table_.conversion(entry.column, Dimension::chloride, basis).scale);
    }
    if (stated.empty() && !basis.unit.empty()) {
      result_.warnings.push_back(
          {"chloride_unit_assumed",
           fmt::format("{}: the table states no chloride unit, so it is taken to be the study's, "
                       "{}; put the unit in the heading to confirm that",
                       table_.header_place(), basis.unit)});
    }
    if (!depths_.unit.empty()) result_.units = "depth in " + depths_.unit + ", ";
    result_.units += stated.empty() ? "chloride with no unit stated" : "chloride in " + stated;
    if (!stated.empty() && stated != basis.unit) result_.units += ", converted to " + basis.unit;
  }

  void read_row(std::size_t row) {
    const std::size_t line = table_.line(row);
    const auto& depth = row_depths_[row];
    const auto time = times_.at(row);
    const std::string core = cores_.at(table_, row);
    if (columns_[0].depth && (names_other_result(core) || has_word(core, "|threshold|critical|"))) {
      return result_.left_out.warn(line, "not a core, " + in_quotes(core));
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const ChlorideColumn& entry = columns_[i];
      if (marks_ && marks_->passes_over(table_.text(row, entry.column), line)) continue;
      const auto content = table_.censored_number(row, entry.column);
      const auto& own_depth = entry.depth ? entry.depth : depth;
      const auto& own_time = entry.time ? entry.time : time;
      if (!content && columns_.size() > 1) {
        result_.left_out.note(line, "cells with no chloride content");
      } else if (!content || !own_depth || !own_time || (!cores_.columns.empty() && core.empty())) {
        result_.left_out.warn(line, !content     ? "no chloride content"
                                    : !own_depth ? "no depth"
                                    : !own_time  ? "no time"
                                                 : "no core");
      } else {
        result_.all.push_back({core + (core.empty() || entry.core.empty() ? "" : " ") + entry.core,
                               row,
                               {.value = content->value * scales_[i],
                                .time = *own_time,
                                .depth = own_depth->middle,
                                .thickness = own_depth->thickness,
                                .below = content->below,
                                .line = line,
                                .above = content->above}});
      }
    }
  }

  void check_sizes() {
    std::vector<models::Reading> readings(result_.all.size());
    std::ranges::transform(result_.all, readings.begin(), &Sample::reading);
    const ReadingSource source{table_.grid().name(), result_.warnings};
    check_contents(readings, options_.chloride, table_.unit(columns_[0].column), depths_.unit,
                   source);
    check_times(readings, times_.unit(), source);
  }

  const Table& table_;
  SampleOptions options_;
  SampleDepths depths_;
  ExposureTimes times_;
  std::vector<ChlorideColumn> columns_;
  std::vector<double> scales_;
  std::vector<std::optional<Slice>> row_depths_;
  CoreNames cores_;
  std::optional<MarkReader> marks_;
  Samples result_;
};

}  // namespace

Samples read_samples(Table& table, const SampleOptions& options) {
  return SampleReader(table, options).read();
}

std::optional<std::string> skip_reason(const models::Reading& reading, double skip_depth) {
  // A reading at the skip depth stays, whatever unit each was written in.
  if (reading.depth >= skip_depth * (1 - 1e-9)) return std::nullopt;
  return fmt::format("nearer the surface than the skip depth, {:g} mm",
                     skip_depth / models::millimetre);
}

}  // namespace brine::io
