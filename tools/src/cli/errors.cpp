#include "brine/tools/errors.hpp"

#include <filesystem>

#include "cli/command.hpp"
#include "report/table_documents.hpp"
#include "tables/trials/trials.hpp"

namespace brine::cli {
namespace {

report::Document run_errors(const Arguments& arguments) {
  ErrorOptions options;
  for (const std::string& margin : arguments.texts("--margin")) {
    options.margins.push_back(Arguments{{{"--margin", {margin}}}}.number("--margin").value_or(0));
  }
  options.critical_value = arguments.number("--critical-value");
  const std::string name = arguments.text("TABLE");
  if (name == "bonnet" && !std::filesystem::is_regular_file(name)) {
    const auto unit = arguments.table.units.find("measured");
    options.unit = unit == arguments.table.units.end() ? "kg/kg concrete" : unit->second;
    return report::errors_document(bonnet_errors(options), options.unit);
  }
  const auto table = io::read_repeat_tests(io::read_table(name, arguments.table));
  options.unit = table.unit;
  return with_input(report::errors_document(fit_errors(table.trials, options), table.unit), table);
}

}  // namespace

Command errors_command() {
  return {.name = "errors",
          .help = "A measurement-error model from repeat tests",
          .example = "brine errors repeats.csv\nbrine errors bonnet --margin 1e-4",
          .options = {{"TABLE",
                       "Columns measured and reference, and if known sample, operator and "
                       "laboratory; or bonnet, for that published model"},
                      {"--margin",
                       "A distance from the critical value at which to give the probabilities of "
                       "good assessment and false alarm, in the table's unit",
                       "X", repeated},
                      {"--critical-value",
                       "The critical value itself, for an error that grows with the value "
                       "(default: the median reference)",
                       "X"}},
          .table_columns =
              std::vector<std::string>{"measured", "reference", "sample", "operator", "laboratory"},
          .run = run_errors};
}

}  // namespace brine::cli
