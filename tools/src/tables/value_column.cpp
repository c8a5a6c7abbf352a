#include "tables/value_column.hpp"

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/wording.hpp"

namespace brine::io {
namespace {

std::size_t wanted_column(const Table& table, const TableOptions& options) {
  if (options.columns.contains("value")) return table.require("value");
  std::vector<std::size_t> numeric;
  std::vector<std::string> headings(table.columns());
  for (std::size_t column = 0; column < headings.size(); ++column) {
    headings[column] = table.handle(column);
    if (table.columns() == 1 || table.holds_values(column)) numeric.push_back(column);
  }
  if (numeric.size() == 1) return numeric[0];
  table.fail("say with --column which of these holds the values: " + join(headings));
}

}  // namespace

ValueColumn read_value_column(const std::filesystem::path& file, const TableOptions& options) {
  Table table = read_table(file, options);
  const std::size_t column = wanted_column(table, options);
  if (options.units.contains("value")) table.assign_role(column, "value");
  ValueColumn read{table.name(column), table.unit(column), {}, table.record(), table.warnings()};
  for (const std::size_t row : complete_rows(table, {column}, read.record, read.warnings)) {
    const Measurement cell = table.censored_number(row, column).value_or(Measurement());
    (cell.below ? read.below : cell.above ? read.above : read.values).push_back(cell.value);
  }
  const std::size_t censored = read.below.size() + read.above.size();
  read.record.summary =
      models::format_count(read.values.size(), "value") +
      (censored == 0 ? "" : " and " + models::format_count(censored, "censored reading")) + " of " +
      read.name + (read.unit.empty() ? "" : " in " + read.unit) +
      table.remarks({{column, "the values"}});
  return read;
}

}  // namespace brine::io
