#include "brine/tools/update.hpp"

#include "cli/command.hpp"
#include "cli/zones.hpp"
#include "report/update_document.hpp"

namespace brine::cli {
namespace {

report::Document run_update(const Arguments& arguments) {
  UpdateOptions options;
  if (arguments.text("--method") == "mc") options.method = UpdateMethod::mc;
  if (const auto samples = arguments.count("--samples")) {
    if (options.method != UpdateMethod::mc) {
      throw InputError("--samples has a use only with --method mc");
    }
    options.samples = *samples;
  }
  return by_zone(arguments.study(), arguments.execution, [&](const Study& zone) {
    return report::update_report(
        zone, std::make_shared<const Update>(update(zone, options, arguments.execution)),
        arguments.wants_report);
  });
}

}  // namespace

Command update_command() {
  return {.name = "update",
          .help = "The probability of each stage given inspections, for one spot or a map",
          .example = "brine update wall.toml --out results\nbrine update wall.toml --method mc",
          .options = {{"STUDY", "The study file"},
                      {"--method",
                       "bn, the network (default); or mc, a check by sampling",
                       "VALUE",
                       once,
                       {"bn", "mc"}},
                      {"--samples", "About how many samples mc takes (default: 1048576)", "N"}},
          .run = run_update};
}

}  // namespace brine::cli
