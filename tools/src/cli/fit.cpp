#include "brine/tools/fit.hpp"

#include "cli/command.hpp"
#include "report/depth_blocks.hpp"
#include "report/table_documents.hpp"
#include "tables/cores/coefficients.hpp"
#include "workflows/fit_checks.hpp"

namespace brine::cli {
namespace {

report::Document run_fit(const Arguments& arguments) {
  using models::Dimension;
  const io::Table table = io::read_table(arguments.text("TABLE"), arguments.table);
  if (io::holds_depths(table)) {
    arguments.refuse({"--initial-chloride", "--skip-first", "--skip-depth"},
                     "is for profiles, and this table holds depths of carbonation");
    const io::ProfileTable depths =
        io::read_depths(table, {.time = arguments.quantity("--time", Dimension::time)});
    return with_input(report::depth_fit_document(depths.profiles, depths.labels,
                                                 models::fit_depths(depths.profiles)),
                      depths);
  }
  if (io::holds_coefficients(table)) {
    arguments.refuse({"--time", "--initial-chloride", "--skip-first", "--skip-depth"},
                     "is for profiles, and this table holds coefficients");
    const io::CoefficientTable coefficients = io::read_coefficients(table);
    const FitResult result = fit_placed_coefficients(coefficients.points, coefficients.places);
    return with_input(
        report::ageing_document(result, coefficients.time_heading, coefficients.diffusion_heading),
        coefficients);
  }
  const io::ProfileTable profiles = io::read_profiles(
      table, {.time = arguments.quantity("--time", Dimension::time),
              .skip_depth = arguments.quantity("--skip-depth", Dimension::length).value_or(0),
              .skip_first = arguments.count("--skip-first").value_or(0)});
  FitOptions options;
  try {
    options.initial_chloride = models::parse_quantity(
        arguments.text("--initial-chloride", "0"), Dimension::chloride, {profiles.chloride_unit});
  } catch (const InputError& error) {
    throw InputError(std::string("--initial-chloride: ") + error.what());
  }
  const FitResult result = fit_labelled_profiles(profiles.profiles, options, profiles.labels);
  return with_input(
      report::fit_document(profiles.profiles, profiles.chloride_unit, options, result), profiles);
}

}  // namespace

Command fit_command() {
  std::vector<std::string> columns = io::profile_columns();
  columns.insert(columns.end(), {"diffusion", "carbonation"});
  return {"fit",
          "Fit chloride profiles and their age factor, or depths of carbonation, by least squares",
          "brine fit cores.csv\n"
          "brine fit cores.xlsx --sheet \"Pier 2\" --column depth=Tiefe --unit depth=mm\n"
          "brine fit profile.csv --time \"365 day\" --initial-chloride 0.085 --skip-first 1",
          {{"TABLE", "Profiles, depths of carbonation, or a table of time and diffusion alone"},
           {"--time", "The time of exposure, for a table that has none", "TIME"},
           {"--initial-chloride", "In the table's unit (default 0)", "X"},
           {"--skip-first", "Leave out the N shallowest readings of each profile", "N"},
           {"--skip-depth", "Leave out readings above this depth", "DEPTH"}},
          columns,
          run_fit};
}

}  // namespace brine::cli
