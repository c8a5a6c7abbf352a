#include "cli/execute.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "cli/parser.hpp"

namespace brine::cli {

std::vector<Command> all_commands() {
  return {fit_command(),    calibrate_command(), distribution_command(), predict_command(),
          system_command(), update_command(),    errors_command(),       pod_command(),
          plan_command(),   design_command(),    infer_command(),        convert_command(),
          init_command()};
}

const Command& take_command(const std::vector<Command>& commands, std::vector<std::string>& words) {
  std::vector<std::string> names(commands.size());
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

Arguments read_arguments(const Command& command, std::vector<std::string> words) {
  Arguments arguments = parse_words(command, option_groups(command), std::move(words));
  apply_common_options(command, arguments);
  return arguments;
}

std::optional<ThreadLimit> thread_limit(const Arguments& arguments) {
  constexpr std::size_t most_threads = 4096;
  const auto threads = arguments.count("--threads");
  if (!threads) return std::nullopt;
  if (*threads == 0 || *threads > most_threads) {
    throw InputError(fmt::format("--threads is {}; it must be 1 to {}", *threads, most_threads));
  }
  return ThreadLimit(*threads);
}

std::shared_ptr<const Output::Content> execute(const Command& command, const Arguments& arguments) {
  const Sources* sources = arguments.table.sources;
  const bool from_memory = sources != nullptr && (!sources->studies.empty() ||
                                                  !sources->tables.empty() || sources->model);
  return std::make_shared<const Output::Content>(
      Output::Content{command.run(arguments),
                      {command.name, from_memory ? "" : reproducing_line(command, arguments),
                       arguments.execution.seed}});
}

std::string describe_file_error(const std::filesystem::filesystem_error& error) {
  return error.path1().string() + ": " + error.code().message();
}

}  // namespace brine::cli

namespace brine {

Output run_command(const std::vector<std::string>& words, const Sources& sources,
                   const decltype(Execution::progress)& progress) try {
  if (words.empty()) throw InputError("no command is given");
  const std::vector<cli::Command> commands = cli::all_commands();
  std::vector<std::string> rest = words;
  const cli::Command& command = cli::take_command(commands, rest);
  cli::Arguments arguments = cli::read_arguments(command, std::move(rest));
  arguments.refuse({"--json", "--out", "--quiet", "--help"},
                   "has a use only in the program; the result has its JSON and can be saved");
  arguments.execution.progress = progress;
  arguments.table.sources = &sources;
  arguments.wants_report = true;
  const std::optional<ThreadLimit> limit = cli::thread_limit(arguments);
  return Output(cli::execute(command, arguments));
} catch (const std::filesystem::filesystem_error& error) {
  throw InputError(cli::describe_file_error(error));
}

}  // namespace brine
