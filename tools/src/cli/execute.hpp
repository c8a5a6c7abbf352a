#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "brine/tools/commands.hpp"
#include "cli/command.hpp"
#include "report/results.hpp"

struct brine::Output::Content {
  report::Document document;
  report::Provenance provenance;
};

/// The steps from a command line to its output, which the program and run_command() share.
namespace brine::cli {

std::vector<Command> all_commands();
/// Removes the command's name from `words`. Flags may stand before it.
const Command& take_command(const std::vector<Command>& commands, std::vector<std::string>& words);
Arguments read_arguments(const Command& command, std::vector<std::string> words);
std::optional<ThreadLimit> thread_limit(const Arguments& arguments);
std::shared_ptr<const Output::Content> execute(const Command& command, const Arguments& arguments);
std::string describe_file_error(const std::filesystem::filesystem_error& error);

}  // namespace brine::cli
