#pragma once

#include <fmt/core.h>

#include <string>

#include "tables/surveys/readings.hpp"

namespace brine::io {

inline Table table_of(const std::string& bytes, const TableOptions& options = {}) {
  return {std::make_shared<const Grid>(parse_delimited(bytes, "t.csv")), options};
}

inline ProfileTable profiles_of(const std::string& bytes, const TableOptions& table = {},
                                const ProfileOptions& options = {}) {
  return read_profiles(table_of(bytes, table), options);
}

/// Each profile as "core@days: mm=content ...", with slices as "mm~thickness".
inline std::string listed(const ProfileTable& table) {
  std::string text;
  for (const auto& profile : table.profiles) {
    text += fmt::format("{}@{:g}{}:", profile.core, profile.time / models::day,
                        profile.accelerated ? "!" : "");
    for (const auto& r : profile.readings) {
      text += fmt::format(" {:g}{}{}{:g}", r.depth * 1000,
                          r.thickness > 0 ? fmt::format("~{:g}", r.thickness * 1000) : "",
                          r.below   ? "<"
                          : r.above ? ">"
                                    : "=",
                          r.value);
    }
    text += "; ";
  }
  return text + table.chloride_unit;
}

inline std::string warning_text(const Warnings& warnings) {
  std::string text;
  for (const auto& warning : warnings) text += warning.code + ": " + warning.message + "\n";
  return text;
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// The cores that the tests of tables and of workbooks both read.
inline const std::string clean_listed =
    "A@100: 2.5=2.125 7.5=1.5 15=0.25; B@100: 2.5=3 7.5=1.75 15=0.5; % binder";

}  // namespace brine::io
