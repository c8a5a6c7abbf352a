#include "brine/tools/system.hpp"

#include "cli/command.hpp"
#include "report/system_document.hpp"

namespace brine::cli {
namespace {

report::Document run_system(const Arguments& arguments) {
  SystemOptions options{.samples = arguments.count("--samples")};
  for (const auto method : {SystemMethod::mc, SystemMethod::enhanced_mc}) {
    if (arguments.text("--method") == method_name(method)) options.method = method;
  }
  if (options.samples && options.method == SystemMethod::bn) {
    throw InputError("--samples has a use only with --method mc or enhanced-mc");
  }
  const Study study = arguments.study();
  return report::system_document(study, assess_system(study, options, arguments.execution));
}

}  // namespace

Command system_command() {
  return {
      .name = "system",
      .help = "The probability that a system of components has failed, given inspections",
      .example =
          "brine system bridge.toml --out results\nbrine system bridge.toml --method enhanced-mc",
      .options = {{"STUDY", "The study file, with a [system] section"},
                  {"--method",
                   "bn, the network (default); or a check by mc or enhanced-mc",
                   "VALUE",
                   once,
                   {"bn", "mc", "enhanced-mc"}},
                  {"--samples",
                   "Samples of the whole system (default: up to 1000000 for mc, and 100000 for "
                   "enhanced-mc)",
                   "N"}},
      .run = run_system};
}

}  // namespace brine::cli
