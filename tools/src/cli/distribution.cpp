#include "brine/tools/distribution.hpp"

#include "cli/command.hpp"
#include "report/table_documents.hpp"
#include "tables/value_column.hpp"

namespace brine::cli {
namespace {

DistributionRanking rank_column(const io::ValueColumn& column) {
  try {
    return fit_distributions(column.values, {column.unit, column.below, column.above});
  } catch (const InputError& error) {
    throw InputError(column.record.file.string() + ": column \"" + column.name +
                     "\": " + error.what());
  }
}

report::Document run_distribution(const Arguments& arguments) {
  io::TableOptions options = arguments.table;
  if (arguments.has("--column")) options.columns["value"] = arguments.text("--column");
  if (arguments.has("--unit")) options.units["value"] = arguments.unit();
  const io::ValueColumn column = io::read_value_column(arguments.text("TABLE"), options);
  return with_input(report::distribution_document(rank_column(column), column.name, column.unit),
                    column);
}

}  // namespace

Command distribution_command() {
  return {.name = "distribution",
          .help = "Rank distributions for a column of measurements, and print the line for a study",
          .example = "brine distribution covers.csv --column cover --unit mm --out results",
          .options = {{"TABLE", "The measurements"},
                      {"--column", "The column to use, if several hold numbers", "HEADING"},
                      {"--unit", "Its unit, if the table states none", "UNIT"}},
          .table_columns = std::vector<std::string>(),
          .run = run_distribution};
}

}  // namespace brine::cli
