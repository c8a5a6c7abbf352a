#include "tables/files/workbook.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/measurement.hpp"

namespace brine::io {
namespace {

std::size_t find_sheet(const std::vector<Workbook::Sheet>& sheets, const std::string& wanted,
                       const std::filesystem::path& file) {
  std::vector<std::string> names;
  names.reserve(sheets.size());
  for (const auto& sheet : sheets) names.push_back(sheet.name);
  const auto loosely = [](const std::string& name) { return lower_case(trimmed(name)); };
  auto found = std::ranges::find(names, wanted);
  if (found == names.end()) found = std::ranges::find(names, loosely(wanted), loosely);
  if (found != names.end()) return found - names.begin();
  throw InputError(fmt::format("{}: there is no sheet \"{}\"; the sheets are {}", file.string(),
                               wanted, join(names)));
}

/// A sheet of notes has a few at most, each on a line of its own.
bool holds_numbers(const Grid& grid) {
  std::size_t count = 0;
  for (std::size_t row = 0; row < grid.rows(); ++row) {
    const std::size_t own = grid.count(row, looks_like_value);
    count += own;
    if (own >= 2 || count >= 5) return true;
  }
  return false;
}

}  // namespace

Grid read_sheet(const Workbook& workbook, const std::filesystem::path& file,
                const std::optional<std::string>& sheet) {
  const auto sheets = workbook.sheets();
  const auto read = [&](std::size_t i) {
    Grid grid({.file = file, .sheet = sheets[i].name});
    workbook.read(i, grid);
    return grid;
  };
  if (sheet) return read(find_sheet(sheets, *sheet, file));
  Grid chosen({.file = file});
  std::vector<std::string> others;
  bool found = false;
  for (std::size_t i = 0; i < sheets.size(); ++i) {
    if (sheets[i].hidden) continue;
    if (!found) {
      Grid grid = read(i);
      if (grid.rows() == 0) continue;
      found = holds_numbers(grid);
      if (found || chosen.rows() == 0) chosen = std::move(grid);
    } else if (!sheets[i].large && read(i).rows() == 0) {
      continue;
    }
    others.push_back(sheets[i].name);
  }
  std::erase(others, chosen.source.sheet);
  chosen.source.other_sheets = std::move(others);
  return chosen;
}

}  // namespace brine::io
