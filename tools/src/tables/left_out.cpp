#include "tables/left_out.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

/// Such as "lines 3, 7-9", from increasing lines.
std::string line_list(const std::vector<std::size_t>& lines, std::size_t most_runs) {
  std::vector<std::string> runs;
  std::size_t at = 0;
  while (at < lines.size() && runs.size() < most_runs) {
    const std::size_t first = at++;
    while (at < lines.size() && lines[at] == lines[at - 1] + 1) ++at;
    runs.push_back(at == first + 1 ? std::to_string(lines[first])
                                   : fmt::format("{}-{}", lines[first], lines[at - 1]));
  }
  return fmt::format("line{} {}{}", lines.size() == 1 ? "" : "s", join(runs),
                     at < lines.size() ? fmt::format(" and {} more", lines.size() - at) : "");
}

const char* marking_reason(Marking marking) {
  if (marking == Marking::footnote_mark) return "a raised mark, taken for that of a footnote";
  if (marking == Marking::summary_formula) return "a formula that sums up the cells above it";
  return marking == Marking::struck_out ? "text that is struck out"
                                        : "a number that the sheet shows as a blank";
}

}  // namespace

void LeftOut::add(std::size_t line, const std::string& reason, bool warns) {
  constexpr std::size_t most_reasons = 200;
  auto found = std::ranges::find(reasons_, reason, &Reason::text);
  if (found == reasons_.end() && reasons_.size() <= most_reasons) {
    const bool last = reasons_.size() == most_reasons;
    found = reasons_.insert(found, {last ? "further rows that hold no data" : reason, warns});
  }
  Reason& entry = found == reasons_.end() ? reasons_.back() : *found;
  entry.warns = entry.warns || warns;
  entry.lines.push_back(line);
}

void LeftOut::report(const Grid& grid, InputRecord& record, Warnings& warnings) const {
  constexpr std::size_t runs_recorded = 1000;
  constexpr std::size_t runs_warned = 8;
  for (Reason reason : reasons_) {
    auto& lines = reason.lines;
    std::sort(lines.begin(), lines.end());
    lines.erase(std::unique(lines.begin(), lines.end()), lines.end());
    record.left_out.push_back(line_list(lines, runs_recorded) + ": " + reason.text);
    if (!reason.warns) continue;
    warnings.push_back(
        {"rows_left_out", fmt::format("{}: left out of {}: {}; fill in any that should count",
                                      grid.name(), line_list(lines, runs_warned), reason.text)});
  }
}

std::string report_hidden(const Grid& grid, const std::vector<std::size_t>& lines, Hidden setting,
                          LeftOut& left_out, Warnings& warnings) {
  if (lines.empty()) return "";
  const std::string count = models::format_count(lines.size(), "hidden row");
  if (setting == Hidden::skip) {
    for (const std::size_t line : lines) left_out.note(line, "hidden in the sheet");
    return "; " + count + " left out";
  }
  if (setting == Hidden::unstated) {
    constexpr std::size_t runs_warned = 4;
    std::vector<std::size_t> sorted = lines;
    std::ranges::sort(sorted);
    warnings.push_back(
        {"hidden_rows",
         fmt::format("{}: the rows that a filter or a user has hidden ({}) are read with the rest. "
                     "To leave them out, set hidden = \"skip\" in a study, or --hidden skip",
                     grid.name(), line_list(sorted, runs_warned))});
  }
  return "; " + count + " read with the rest";
}

InputRecord start_record(const Grid& grid, Warnings& warnings) {
  InputRecord record{grid.source.file};
  LeftOut marked;
  for (const auto& [marking, lines] : grid.marked_lines()) {
    const std::string reason = marking_reason(marking);
    for (const std::size_t line : lines)
      marked.add(line, reason, marking == Marking::struck_out || marking == Marking::unseen_number);
  }
  marked.report(grid, record, warnings);
  if (grid.source.stale_formulas) {
    warnings.push_back(
        {"stale_formulas", grid.name() +
                               ": the workbook was saved without calculating, so its formulas "
                               "may show old results; recalculate it (F9) and save it"});
  }
  const auto& others = grid.source.other_sheets;
  if (others.empty()) return record;
  record.left_out.push_back(fmt::format("{} ({}): only one is read",
                                        models::format_count(others.size(), "other sheet"),
                                        join(others)));
  warnings.push_back(
      {"sheet_not_named",
       fmt::format("{}: no sheet was named, so \"{}\" was read and not {}; "
                   "choose with sheet = \"{}\" in a study, or --sheet",
                   grid.source.file.string(), grid.source.sheet, join(others), grid.source.sheet)});
  return record;
}

std::string sheet_hint(const Grid& grid) {
  const auto& others = grid.source.other_sheets;
  if (others.empty()) return "";
  return fmt::format(
      ". If the table is on another sheet ({}), choose it with sheet = \"{}\" in a study, or "
      "--sheet",
      join(others), others[0]);
}

std::string describe_censored(std::size_t below, std::size_t above) {
  std::vector<std::string> parts;
  if (below > 0) parts.push_back(fmt::format("{} under a detection limit", below));
  if (above > 0) parts.push_back(fmt::format("{} past the instrument's range", above));
  return parts.empty() ? "" : " (" + join(parts) + ")";
}

std::string format_remarks(const Grid& grid, bool decimal_comma) {
  std::string remarks;
  if (!grid.source.sheet.empty()) remarks += "; sheet " + in_quotes(grid.source.sheet);
  if (!grid.source.encoding.empty()) remarks += "; read as " + grid.source.encoding;
  if (decimal_comma) remarks += "; decimal comma";
  return remarks;
}

}  // namespace brine::io
