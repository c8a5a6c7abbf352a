#include "cli/command.hpp"
#include "cli/zones.hpp"
#include "report/plan_document.hpp"

namespace brine::cli {

Command plan_command() {
  return {.name = "plan",
          .help = "Compare inspections and test schedules before they are paid for",
          .example = "brine init plan\nbrine plan plan.toml --out results",
          .options = {{"STUDY", "A study with a [plan] section"}},
          .run = [](const Arguments& arguments) {
            return by_zone(arguments.study(), arguments.execution, [&](const Study& zone) {
              return report::plan_report(zone, plan(zone, arguments.execution));
            });
          }};
}

}  // namespace brine::cli
