#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "brine/base/internal/text.hpp"
#include "cli/parser.hpp"
#include "cli/progress.hpp"
#include "report/escape.hpp"
#include "report/files.hpp"
#include "report/plain_text.hpp"
#include "report/results.hpp"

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

/// Removes the command's name from `words`. Flags may stand before it.
const Command& take_command(const std::vector<Command>& commands, Words& words) {
  Words names(commands.size());
  std::ranges::transform(commands, names.begin(), &Command::name);
  const auto last = words[0].starts_with('-') ? words.end() : words.begin() + 1;
  const auto word = std::find_first_of(words.begin(), last, names.begin(), names.end());
  if (word == last) {
    if (words[0].starts_with('-')) names.insert(names.end(), {"--help", "--version"});
    throw InputError(fmt::format("\"{}\" is not a command; {}\nSee \"brine --help\".", words[0],
                                 suggestion(words[0], names)));
  }
  const Command& command = commands[std::ranges::find(names, *word) - names.begin()];
  words.erase(word);
  return command;
}

void print_warnings(const Warnings& warnings) {
  for (const Warning& warning : warnings) {
    std::cerr << "warning: " << report::printable(warning.message) << '\n';
  }
}

report::Document compute(const Command& command, Arguments arguments) {
  ProgressLine progress;
  if (!arguments.has("--quiet") && ProgressLine::has_terminal()) {
    arguments.execution.progress = [&](std::string_view task, double fraction) {
      progress.update(task, fraction);
    };
  }
  return command.run(arguments);
}

void run_command(const Command& command, const Arguments& arguments) {
  constexpr std::size_t most_threads = 4096;
  std::optional<ThreadLimit> limit;
  if (const auto threads = arguments.count("--threads")) {
    if (*threads == 0 || *threads > most_threads) {
      throw InputError(fmt::format("--threads is {}; it must be 1 to {}", *threads, most_threads));
    }
    limit.emplace(*threads);
  }
  const std::filesystem::path folder = arguments.text("--out");
  if (arguments.wants_report) report::check_folder(folder);

  const report::Document document = compute(command, arguments);
  const report::Provenance provenance{command.name, reproducing_line(command, arguments),
                                      arguments.execution.seed};
  const bool json = arguments.has("--json");
  const bool quiet = arguments.has("--quiet");
  // A warning is never lost: it is left off stderr only when the JSON holds it.
  if (!(json && quiet)) print_warnings(document.warnings);
  if (arguments.wants_report) print_warnings(report::write_results(folder, document, provenance));
  if (json) return report::result_json(document, provenance).write(std::cout);

  report::write_summary(std::cout, document);
  if (quiet || (document.inputs.empty() && !arguments.wants_report)) return;
  report::write_inputs(std::cout << '\n', document.inputs);
  if (arguments.wants_report) {
    std::cout << "Report: " << report::printable((folder / "report.html").string()) << '\n';
  }
}

ExitStatus dispatch(Words words) {
  const std::vector<Command> commands{
      fit_command(),    calibrate_command(), distribution_command(), predict_command(),
      system_command(), update_command(),    errors_command(),       pod_command(),
      plan_command(),   design_command(),    infer_command(),        convert_command(),
      init_command()};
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
    Arguments arguments = parse_words(command, option_groups(command), std::move(words));
    apply_common_options(command, arguments);
    run_command(command, arguments);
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
    return fail(words, bad_input, error.path1().string() + ": " + error.code().message());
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
