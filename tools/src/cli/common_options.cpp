#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "cli/parser.hpp"

namespace brine::cli {
namespace {

std::vector<Option> table_options(const Command& command) {
  if (!command.table_columns) return {};
  std::vector<Option> options{
      {"--sheet", "The sheet of a workbook", "NAME"},
      {"--decimal", R"("." or ",", where the file leaves it open)", "MARK"},
      {"--where", "Read only the rows with this text in this column", "HEADING=TEXT", repeated},
      {"--hidden",
       "What to do with the rows and columns that a sheet hides",
       "VALUE",
       once,
       {"read", "skip"}}};
  if (command.table_columns->empty()) return options;
  options.push_back({"--column", "Your own heading for " + join(*command.table_columns),
                     "NAME=HEADING", repeated});
  options.push_back({"--unit", "The unit of a column that states none", "NAME=UNIT", repeated});
  return options;
}

std::vector<Option> shared_options() {
  return {{"--json", "Print one JSON object and nothing else"},
          {"--out", "Write report.html, result.json, tables and plots to a folder", "DIR"},
          {"--threads", "The most threads to use (default: all); no result depends on it", "N"},
          {"--seed", "The seed of all sampling (default: 1)", "N"},
          {"--max-memory", "Refuse work that needs more than this (default: 4GB)", "SIZE"},
          {"-q,--quiet",
           "Print the results and warnings alone: no progress, and no list of what was read or "
           "written. With --json, warnings go in the JSON alone"},
          {"-h,--help", "Show this help"}};
}

std::size_t parse_memory_size(const std::string& typed) {
  double size = 0;
  const auto [end, error] = std::from_chars(typed.data(), typed.data() + typed.size(), size);
  std::string unit = lower_case(end);
  std::erase(unit, ' ');
  if (unit.ends_with('b')) unit.pop_back();
  if (unit.size() == 2 && unit.ends_with('i')) unit.pop_back();
  const std::size_t power = unit.empty() ? 0 : std::string_view(" kmgt").find(unit);
  if (error == std::errc{} && unit.size() <= 1 && power != std::string_view::npos) {
    size = std::ldexp(size, 10 * static_cast<int>(power));
    if (size >= 1 && size < 0x1p63) return static_cast<std::size_t>(size);
  }
  throw InputError(fmt::format(
      "--max-memory is \"{}\"; it must be a positive size such as 500MB or 2GB", typed));
}

std::map<std::string, std::string> assignments(const Arguments& arguments, const std::string& name,
                                               const std::vector<std::string>& columns) {
  std::map<std::string, std::string> pairs;
  for (const std::string& typed : arguments.texts(name)) {
    const auto equals = typed.find('=');
    if (equals == std::string::npos || equals == 0 || equals + 1 == typed.size()) {
      throw InputError(fmt::format("{} is \"{}\"; it must have the form NAME=VALUE", name, typed));
    }
    const std::string column = lower_case(typed.substr(0, equals));
    if (std::ranges::count(columns, column) == 0) {
      throw InputError(fmt::format(R"({} is "{}", but "{}" is not a column that is read; {})", name,
                                   typed, column, suggestion(column, columns)));
    }
    if (!pairs.emplace(column, typed.substr(equals + 1)).second) {
      throw InputError(fmt::format("{} names \"{}\" twice", name, column));
    }
  }
  return pairs;
}

char decimal_mark_option(const std::string& typed) {
  if (typed == "." || typed == "point") return '.';
  if (typed == "," || typed == "comma") return ',';
  throw InputError(fmt::format(R"(--decimal is "{}"; it must be "." or ",")", typed));
}

std::string shell_word(const std::string& word) {
  const auto plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("-_./=,:+").find(letter) != std::string::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

}  // namespace

OptionGroups option_groups(const Command& command) {
  return {{"Arguments", command.options},
          {"Reading tables", table_options(command)},
          {"Every command", shared_options()}};
}

void apply_common_options(const Command& command, Arguments& arguments) {
  arguments.execution.seed = arguments.count("--seed").value_or(arguments.execution.seed);
  if (arguments.has("--max-memory")) {
    arguments.execution.max_bytes = parse_memory_size(arguments.text("--max-memory"));
  }
  arguments.wants_report = arguments.has("--out");
  if (arguments.has("--sheet")) arguments.table.sheet = arguments.text("--sheet");
  if (arguments.has("--decimal")) {
    arguments.table.decimal = decimal_mark_option(arguments.text("--decimal"));
  }
  for (const std::string& typed : arguments.texts("--where")) {
    const auto equals = typed.find('=');
    if (equals == std::string::npos || equals == 0) {
      throw InputError(fmt::format("--where is \"{}\"; it must have the form HEADING=TEXT", typed));
    }
    arguments.table.where[typed.substr(0, equals)].push_back(typed.substr(equals + 1));
  }
  if (arguments.has("--hidden")) {
    arguments.table.hidden =
        arguments.text("--hidden") == "skip" ? io::Hidden::skip : io::Hidden::read;
  }
  // Another command may have a --column and a --unit of its own.
  arguments.table.takes_columns = command.table_columns && !command.table_columns->empty();
  if (!arguments.table.takes_columns) return;
  arguments.table.columns = assignments(arguments, "--column", *command.table_columns);
  arguments.table.units = assignments(arguments, "--unit", *command.table_columns);
}

std::string reproducing_line(const Command& command, const Arguments& arguments) {
  std::vector<Option> options = command.options;
  std::ranges::copy(table_options(command), std::back_inserter(options));
  std::string line = "brine " + command.name;
  for (const Option& option : options) {
    const std::string name = option.key();
    for (const std::string& value : arguments.texts(name)) {
      if (!option.is_positional()) line += " " + name;
      if (!option.is_flag()) line += " " + shell_word(value);
    }
  }
  return fmt::format("{} --seed {}", line, arguments.execution.seed);
}

}  // namespace brine::cli
