#include "cli/command.hpp"
#include "cli/zones.hpp"
#include "report/design_document.hpp"

namespace brine::cli {

Command design_command() {
  const auto run = [](const Arguments& arguments) {
    return by_zone(arguments.study(), arguments.execution, [&](const Study& zone) {
      return report::design_report(zone, design(zone, arguments.execution));
    });
  };
  return {.name = "design",
          .help = "The cover that meets the target, for one concrete or several",
          .example = "brine init design\nbrine design design.toml --out results",
          .options = {{"STUDY", "A study with a [design] section"}},
          .run = run};
}

}  // namespace brine::cli
