#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace brine::io {

/// A parsed TOML value. It keeps toml++, which is slow to compile, in one file.
struct TomlValue {
  enum class Kind { table, list, text, number, boolean, date };

  Kind kind = Kind::table;
  std::string key;               ///< The items of a list have the list's.
  std::size_t line = 0;          ///< 0 throughout a study in JSON.
  std::string text;              ///< Of a text or a date.
  double number = 0;             ///< Of a number or a boolean.
  std::vector<TomlValue> items;  ///< Of a table or a list, in the file's order.
};

/// Throws InputError, starting with `name` and the line.
TomlValue parse_toml(const std::string& text, const std::string& name);
/// The same values from a JSON object. A key whose value is null is left out.
TomlValue parse_json(const std::string& text, const std::string& name);

}  // namespace brine::io
