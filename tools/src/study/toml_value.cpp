#include "study/toml_value.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>
#include <string_view>

#include "brine/base/diagnostics.hpp"
#include "tables/cells/cell.hpp"

namespace brine::io {
namespace {

/// toml++ 3.3 has undefined behaviour at some letters outside quotes, so it is shown ASCII alone:
/// every other byte as "~" and two hexadecimal digits, which are valid only in text and comments.
std::string masked(std::string_view text) {
  std::string ascii;
  for (std::size_t at = 0; at < text.size(); ++at) {
    // Text copied from a web page has no-break spaces.
    const bool space = text.substr(at).starts_with("\u00a0");
    const char letter = space ? ' ' : text[at];
    if (space) ++at;
    const auto byte = static_cast<unsigned char>(letter);
    ascii += byte >= 0x80 || letter == '~' ? fmt::format("~{:02x}", byte) : std::string(1, letter);
  }
  return ascii;
}

std::string unmasked(std::string_view ascii) {
  std::string text;
  for (std::size_t at = 0; at < ascii.size(); ++at) {
    const char* digits = ascii.data() + at + 1;
    unsigned char byte = ascii[at];
    if (byte == '~' && at + 2 < ascii.size())
      at += std::from_chars(digits, digits + 2, byte, 16).ptr - digits;
    text += static_cast<char>(byte);
  }
  return text;
}

TomlValue copied(const toml::node& node, std::string_view key) {
  using Kind = TomlValue::Kind;
  TomlValue value{.key = std::string(key), .line = node.source().begin.line};
  if (const auto* table = node.as_table()) {
    for (const auto& [name, item] : *table)
      value.items.push_back(copied(item, unmasked(name.str())));
    std::ranges::stable_sort(value.items, {}, &TomlValue::line);
  } else if (const auto* list = node.as_array()) {
    value.kind = Kind::list;
    for (const auto& item : *list) value.items.push_back(copied(item, key));
  } else if (const auto* text = node.as_string()) {
    value.kind = Kind::text;
    value.text = unmasked(text->get());
  } else if (const auto* integer = node.as_integer()) {
    value.kind = Kind::number;
    value.number = static_cast<double>(integer->get());
  } else if (const auto* real = node.as_floating_point()) {
    value.kind = Kind::number;
    value.number = real->get();
  } else if (const auto* boolean = node.as_boolean()) {
    value.kind = Kind::boolean;
    value.number = boolean->get() ? 1 : 0;
  } else {
    value.kind = Kind::date;
    if (const auto* date = node.as_date()) {
      value.text = fmt::format("{:04}-{:02}-{:02}", (*date)->year, (*date)->month, (*date)->day);
    }
  }
  return value;
}

std::string_view numbered_line(std::string_view text, std::size_t number) {
  for (std::size_t line = 1; line < number; ++line) {
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    if (text.empty()) break;
  }
  return text.substr(0, text.find('\n'));
}

/// The likely cause of a syntax error, among the slips of people who do not write TOML daily.
std::string syntax_hint(std::string_view line) {
  const auto holds = [&](std::string_view part) { return line.find(part) != line.npos; };

  if (holds("“") || holds("”") || holds("‘") || holds("’") || holds("„")) {
    return "; use straight quotes (\"), not typographic ones";
  }
  if (holds("−") || holds("–")) return "; write a minus sign as -";

  if (holds("\\")) return "; write a path with /, or between single quotes";
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    if (!is_digit(line[i - 1])) continue;
    if (line[i] == ',' && is_digit(line[i + 1])) return "; write decimals with a point";
  }
  if (holds("=") && !holds("\"")) return "; text and quantities go between quotes, as in \"40 mm\"";
  return "";
}

/// toml++ bounds the nesting of values but not of dotted keys, and walks both by recursion.
void check_key_depth(std::string_view text, const std::string& name) {
  constexpr std::size_t most_dots = 2000;
  std::size_t line = 1;
  std::size_t dots = 0;
  for (const char letter : text) {
    if (letter == '\n') {
      ++line;
      dots = 0;
    }
    if (letter == '.' && ++dots > most_dots) {
      throw InputError(
          fmt::format("{}:{}: the line is past the limit of {} dots", name, line, most_dots));
    }
  }
}

}  // namespace

TomlValue parse_toml(const std::string& text, const std::string& name) {
  check_key_depth(text, name);
  try {
    return copied(toml::parse(masked(text)), "");
  } catch (const toml::parse_error& error) {
    const std::size_t number = error.source().begin.line;
    const std::string_view line = numbered_line(text, number);
    const bool at_mask = error.description().find("'~'") != std::string_view::npos;
    throw InputError(fmt::format(
        "{}:{}: this is not valid TOML ({}){}\n    {:.200}", name, number,
        at_mask ? "it has a character that may stand only between quotes" : error.description(),
        syntax_hint(line), line));
  }
}

}  // namespace brine::io
