#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "brine/base/internal/text.hpp"
#include "cli/execute.hpp"
#include "cli/parser.hpp"
#include "program/progress.hpp"
#include "report/escape.hpp"
#include "report/files.hpp"
#include "report/plain_text.hpp"

namespace brine::cli {
namespace {

enum ExitStatus { done = 0, own_fault = 1, bad_input = 2, no_answer = 3 };

using Words = std::vector<std::string>;

bool mentions(const Words& words, std::string_view flag) {
  const auto end = std::find(words.begin(), words.end(), "--");
  return std::find(words.begin(), end, flag) != end;
}

std::string program_help(const std::vector<Command>& commands) {
  std::string text =
      "brine predicts when the steel in concrete will corrode and the cover will crack and spall.\n"
      "It updates the prediction with cores and inspections, through Bayesian networks.\n\n"
      "Usage: brine COMMAND [OPTIONS]\n\nCommands:\n";
  for (const Command& command : commands) {
    text +=
        fmt::format("  {:<13} {}\n", command.name, command.help.substr(0, command.help.find(". ")));
  }
  return text +
         "\n\"brine COMMAND --help\" lists a command's options, and \"brine --version\" gives the "
         "version.\n"
         "Exit status: 0 done; 2 bad input or input past a limit; 3 no trustworthy answer.\n\n"
         "Example:\n  brine init update\n  brine update update.toml --out results\n";
}

void print_warnings(const Warnings& warnings) {
  for (const Warning& warning : warnings) {
    std::cerr << "warning: " << report::printable(warning.message) << '\n';
  }
}

std::shared_ptr<const Output::Content> compute(const Command& command, Arguments arguments) {
  ProgressLine progress;
  if (!arguments.has("--quiet") && ProgressLine::has_terminal()) {
    arguments.execution.progress = [&](std::string_view task, double fraction) {
      progress.update(task, fraction);
    };
  }
  return execute(command, arguments);
}

void run_and_print(const Command& command, const Arguments& arguments) {
  const std::optional<ThreadLimit> limit = thread_limit(arguments);
  const std::filesystem::path folder = arguments.text("--out");
  if (arguments.wants_report) report::check_folder(folder);

  const auto content = compute(command, arguments);
  const Output output(content);
  const bool json = arguments.has("--json");
  const bool quiet = arguments.has("--quiet");
  // A warning is never lost: it is left off stderr only when the JSON holds it.
  if (!(json && quiet)) print_warnings(output.warnings());
  if (arguments.wants_report) print_warnings(output.save(folder));
  if (json) return output.write_json(std::cout);

  output.write_summary(std::cout);
  const std::vector<InputRecord>& inputs = content->document.inputs;
  if (quiet || (inputs.empty() && !arguments.wants_report)) return;
  report::write_inputs(std::cout << '\n', inputs);
  if (arguments.wants_report) {
    std::cout << "Report: " << report::printable((folder / "report.html").string()) << '\n';
  }
}

ExitStatus dispatch(Words words) {
  const std::vector<Command> commands = all_commands();
  if (words.empty()) {
    std::cerr << program_help(commands);
    return bad_input;
  }
  if (words[0] == "help") words[0] = "--help";
  const bool wants_help = mentions(words, "--help") || mentions(words, "-h");
  if (mentions(words, "--version")) {
    std::cout << "brine " << version() << '\n';
  } else if (wants_help && words.size() == 1) {
    std::cout << program_help(commands);
  } else if (const Command& command = take_command(commands, words); wants_help) {
    std::cout << command_help(command, option_groups(command));
  } else {
    run_and_print(command, read_arguments(command, std::move(words)));
  }
  if (!std::cout.flush()) throw InputError("cannot write to the standard output");
  return done;
}

ExitStatus fail(const Words& words, ExitStatus status, const std::string& message) {
  std::cerr << "error: " << report::printable(message) << '\n';
  if (mentions(words, "--json")) {
    report::Json json;
    json["error"] = message;
    json["exit_status"] = static_cast<int>(status);
    json["warnings"] = report::Json::Array{};
    json["version"] = std::string(version());
    json.write(std::cout);
  }
  return status;
}

ExitStatus run_program(const Words& words) {
  try {
    return dispatch(words);
  } catch (const InputError& error) {
    return fail(words, bad_input, error.what());
  } catch (const NoAnswerError& error) {
    return fail(words, no_answer, error.what());
  } catch (const std::filesystem::filesystem_error& error) {
    return fail(words, bad_input, describe_file_error(error));
  } catch (const std::bad_alloc&) {
    return fail(words, bad_input,
                "out of memory; set --max-memory to what this machine has free, to learn which "
                "part is too large");
  } catch (const std::exception& error) {
    return fail(words, own_fault, fmt::format("{} (this is a fault in brine)", error.what()));
  }
}

}  // namespace
}  // namespace brine::cli

int main(int argc, char** argv) {
  return brine::cli::run_program({argv + std::min(argc, 1), argv + argc});
}
