#include "tables/cores/profile_labels.hpp"

#include <optional>
#include <unordered_map>

#include "tables/table.hpp"

namespace brine::io {
namespace {

/// Nothing if the rows of one profile disagree. A blank stands for the text above it, as in merged
/// cells.
std::optional<std::vector<std::string>> labels_in_column(
    const Table& table, std::size_t column, std::span<const models::Profile> profiles) {
  std::unordered_map<std::size_t, std::string_view> by_line;
  std::string_view text;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!table.text(row, column).empty()) text = table.text(row, column);
    by_line[table.line(row)] = text;
  }
  std::vector<std::string> labels;
  for (const models::Profile& profile : profiles) {
    std::string& label = labels.emplace_back();
    for (const models::Reading& reading : profile.readings) {
      if (!label.empty() && label != by_line[reading.line]) return std::nullopt;
      label = by_line[reading.line];
      if (label.empty()) return std::nullopt;
    }
  }
  return labels;
}

}  // namespace

std::vector<models::ProfileLabels> read_profile_labels(const Table& table,
                                                       std::span<const models::Profile> profiles) {
  std::vector<models::ProfileLabels> columns;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (table.holds_values(column)) continue;
    if (auto labels = labels_in_column(table, column, profiles))
      columns.push_back({table.heading(column), std::move(*labels)});
  }
  return columns;
}

}  // namespace brine::io
