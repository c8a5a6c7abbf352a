#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace brine::cli {

/// The options of one command, by the heading that they have in its help.
using OptionGroups = std::vector<std::pair<std::string, std::vector<Option>>>;

/// The command's own options, then those for tables, then those that every command takes.
OptionGroups option_groups(const Command& command);

/// Fills Arguments::given from the words after the command. A usage error is an InputError.
Arguments parse_words(const Command& command, const OptionGroups& groups,
                      std::vector<std::string> words);

std::string command_help(const Command& command, const OptionGroups& groups);

/// Sets `execution`, `table` and `wants_report` from what was given.
void apply_common_options(const Command& command, Arguments& arguments);

/// A command line that gives the same numbers, quoted for a shell.
std::string reproducing_line(const Command& command, const Arguments& arguments);

}  // namespace brine::cli
