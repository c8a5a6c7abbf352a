#include "brine/tools/calibrate.hpp"

#include <algorithm>

#include "cli/command.hpp"
#include "cli/zones.hpp"
#include "report/calibrate_document.hpp"

namespace brine::cli {
namespace {

/// One age of natural exposure says nothing of ageing. Several do, and fib34 needs least else.
Study study_of_table(const Arguments& arguments) {
  using models::Dimension;
  const io::Table whole = io::read_table(arguments.text("STUDY"), arguments.table);
  const bool of_depths = io::holds_depths(whole);
  if (of_depths)
    arguments.refuse({"--skip-depth"},
                     "is for profiles, and this table holds depths of carbonation");
  io::ProfileTable table = (of_depths ? io::read_depths : io::read_profiles)(
      whole, {.time = arguments.quantity("--time", Dimension::time),
              .skip_depth = arguments.quantity("--skip-depth", Dimension::length).value_or(0)});
  Study study{.chloride = {table.chloride_unit},
              .calibrate = CalibrateSettings{.labels = std::move(table.labels)},
              .profiles = std::move(table.profiles),
              .inputs = {table.record},
              .warnings = table.warnings};
  const auto first = std::ranges::find(study.profiles, false, &models::Profile::accelerated);
  if (of_depths) {
    study.prior = models::Prior(models::find_model("carbonation"));
  } else if (std::any_of(first, study.profiles.end(),
                         [&](const auto& p) { return !p.accelerated && p.time != first->time; })) {
    study.prior = models::Prior(models::find_model("fib34"));
    study.prior.set("reference_age", models::Distribution::fixed(28 * models::day));
    study.warnings.push_back({"default_model",
                              "the cores are of several ages, so the model is fib34 and the "
                              "diffusion is that at 28 days; write a study to choose otherwise"});
  }
  return study;
}

Study study_to_calibrate(const Arguments& arguments) {
  const std::string file = arguments.text("STUDY");
  if (!arguments.is_study("STUDY")) return study_of_table(arguments);
  arguments.refuse({"--time", "--skip-depth", "--sheet", "--decimal", "--column", "--unit",
                    "--where", "--hidden"},
                   "is for a bare table; a study sets it under [calibrate]");
  Study study = arguments.study();
  if (!study.calibrate) throw InputError(file + " has no [calibrate] section to name its profiles");
  return study;
}

report::Document run_calibrate(const Arguments& arguments) {
  Study study = study_to_calibrate(arguments);
  if (study.calibrate && arguments.has("--procedure")) {
    const auto place = std::ranges::find(procedure_names, arguments.text("--procedure"));
    study.calibrate->procedure = static_cast<Procedure>(place - procedure_names.begin());
  }
  return by_zone(study, arguments.execution, [&](const Study& zone) {
    return report::calibration_report(zone, calibrate(zone, arguments.execution),
                                      arguments.wants_report);
  });
}

}  // namespace

Command calibrate_command() {
  std::vector<std::string> columns = io::profile_columns();
  columns.emplace_back("carbonation");
  return {
      "calibrate",
      "Find the distributions of the parameters from chloride profiles or depths of carbonation",
      "brine calibrate study.toml --out results\n"
      "brine calibrate cores.csv",
      {{"STUDY", "A study (.toml), or a table of profiles or depths to calibrate on defaults"},
       {"--procedure",
        "In place of the study's",
        "VALUE",
        once,
        {procedure_names.begin(), procedure_names.end()}},
       {"--time", "The time of exposure, for a table that has none", "TIME"},
       {"--skip-depth", "Leave out a table's readings above this depth", "DEPTH"}},
      columns,
      run_calibrate};
}

}  // namespace brine::cli
