#include "cli/parser.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <sstream>

#include "brine/base/internal/text.hpp"

namespace brine::cli {
namespace {

void declare_option(CLI::App& app, const Option& option) {
  if (option.is_flag()) {
    app.add_flag(option.name)->disable_flag_override();
  } else {
    app.add_option(option.name)->take_all();
  }
}

std::vector<std::string> checked_values(const Option& option, std::vector<std::string> values) {
  const std::string name = option.key();
  if (option.times == once && !option.is_flag() && values.size() > 1) {
    throw InputError(fmt::format("{} is given {} times; give it once", name, values.size()));
  }
  for (const std::string& value : values) {
    if (value.starts_with("--") && !option.is_positional()) {
      throw InputError(fmt::format("{} needs a value, but {} follows it", name, value));
    }
    if (!option.choices.empty() && std::ranges::count(option.choices, value) == 0) {
      throw InputError(
          fmt::format("{} is \"{}\"; {}", name, value, suggestion(value, option.choices)));
    }
  }
  return values;
}

void refuse_extras(const std::vector<std::string>& extras, const std::vector<Option>& options) {
  std::vector<std::string> flags;
  for (const Option& option : options) {
    if (!option.is_positional()) flags.push_back(option.key());
  }
  for (const std::string& word : extras) {
    if (!word.starts_with('-') || word == "--") continue;
    const std::string flag = word.substr(0, word.find('='));
    throw InputError(fmt::format("unknown option {}; {}", flag, suggestion(flag, flags)));
  }
  for (const std::string& word : extras) {
    if (word == "--") continue;
    throw InputError(fmt::format(
        "\"{}\" is one argument too many; put quotes around a value that holds a space", word));
  }
}

std::string wrapped(const std::string& text, std::size_t indent) {
  constexpr std::size_t width = 96;
  std::istringstream words(text);
  std::string lines;
  std::size_t column = indent;
  for (std::string word; words >> word; column += word.size() + 1) {
    if (!lines.empty() && column + word.size() > width) {
      lines.append("\n").append(indent, ' ');
      column = indent;
    } else if (!lines.empty()) {
      lines += ' ';
    }
    lines += word;
  }
  return lines;
}

std::string option_help(const Option& option) {
  std::string name = option.name;
  if (const auto comma = name.find(','); comma != std::string::npos) name.insert(comma + 1, " ");
  if (!option.placeholder.empty()) name += " " + option.placeholder;
  std::string help = option.help;
  if (!option.choices.empty()) help += fmt::format(" [{}]", join(option.choices));
  if (option.times == repeated) help += " [repeatable]";
  return fmt::format("  {:<26}  {}\n", name, wrapped(help, 30));
}

}  // namespace

Arguments parse_words(const Command& command, const OptionGroups& groups,
                      std::vector<std::string> words) try {
  std::vector<Option> options;
  for (const auto& [heading, group] : groups) {
    options.insert(options.end(), group.begin(), group.end());
  }
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  for (const Option& option : options) declare_option(app, option);
  std::reverse(words.begin(), words.end());
  try {
    app.parse(words);
  } catch (const CLI::ParseError& error) {
    const std::string message = error.what();
    const bool lacks_value = message.ends_with("missing");
    throw InputError(lacks_value ? message.substr(0, message.find(':')) + " needs a value"
                                 : message);
  }
  refuse_extras(app.remaining(), options);

  Arguments arguments;
  for (const Option& option : options) {
    const std::string name = option.key();
    const auto& values = app.get_option(name)->results();
    if (!values.empty()) {
      arguments.given[name] = checked_values(option, values);
    } else if (option.is_positional()) {
      throw InputError(fmt::format("{} is missing, as in: {}", name,
                                   command.example.substr(0, command.example.find('\n'))));
    }
  }
  return arguments;
} catch (const InputError& error) {
  throw InputError(fmt::format("{}\nSee \"brine {} --help\".", error.what(), command.name));
}

std::string command_help(const Command& command, const OptionGroups& groups) {
  std::string text = fmt::format("{}\n\nUsage: brine {}", wrapped(command.help, 0), command.name);
  for (const Option& option : command.options) {
    if (option.is_positional()) text += " " + option.name;
  }
  text += " [OPTIONS]\n";
  for (const auto& [heading, options] : groups) {
    if (!options.empty()) text += fmt::format("\n{}:\n", heading);
    for (const Option& option : options) text += option_help(option);
  }
  text += "\nExample:\n";
  std::istringstream examples(command.example);
  for (std::string line; std::getline(examples, line);) text += fmt::format("  {}\n", line);
  return text;
}

}  // namespace brine::cli
