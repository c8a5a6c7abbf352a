#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "brine/base/execution.hpp"
#include "report/document.hpp"
#include "tables/table.hpp"

/// Commands describe their arguments as data, so that CLI11 is compiled in one file.
namespace brine::cli {

struct Option {
  enum class Times { once, repeated };

  /// "STUDY" for a positional argument, which is required; else "--time" or "-e,--observe".
  std::string name;
  std::string help;
  /// Stands for the value in the help. A flag has none.
  std::string placeholder;
  Times times = Times::once;
  std::vector<std::string> choices;

  /// The last of its names, by which Arguments knows it.
  std::string key() const { return name.substr(name.rfind(',') + 1); }
  bool is_positional() const { return !name.starts_with('-'); }
  bool is_flag() const { return !is_positional() && placeholder.empty(); }
};

using enum Option::Times;

/// What was typed, by the option's last name ("STUDY", "--observe"). A value of the wrong type is
/// an InputError that names the option.
struct Arguments {
  std::map<std::string, std::vector<std::string>> given;
  Execution execution;
  /// From --sheet, --decimal, --where, --hidden, --column and --unit; and with any sources.
  io::TableOptions table;
  /// Whether --out was given: work that only the report needs may be skipped without it.
  bool wants_report = false;

  /// Whether the argument names a study, where it may name something else.
  bool is_study(const std::string& name) const;
  Study study(const std::string& name = "STUDY") const;
  bool has(const std::string& name) const;
  /// Throws an InputError, of the name and `reason`, if one of these was given.
  void refuse(const std::vector<std::string>& names, const std::string& reason) const;
  std::string text(const std::string& name, const std::string& otherwise = "") const;
  std::vector<std::string> texts(const std::string& name) const;
  /// Of a command with one --unit. It may be typed as NAME=UNIT too, as messages advise it.
  std::string unit() const;
  std::optional<double> number(const std::string& name) const;
  std::optional<std::size_t> count(const std::string& name) const;
  std::optional<double> quantity(const std::string& name, models::Dimension dimension) const;
};

struct Command {
  std::string name;
  std::string help;
  /// A whole command line, such as "brine fit cores.csv"; or several, one a line.
  std::string example;
  std::vector<Option> options;
  /// Set if the command reads a table, to the names that --column and --unit take.
  /// With none, it has --sheet and --decimal alone.
  std::optional<std::vector<std::string>> table_columns;
  std::function<report::Document(const Arguments&)> run;
};

/// Each is in the file of its name, and all_commands() lists them.
Command fit_command();
Command calibrate_command();
Command distribution_command();
Command predict_command();
Command system_command();
Command update_command();
Command errors_command();
Command pod_command();
Command plan_command();
Command design_command();
Command infer_command();
Command convert_command();
Command init_command();

/// Names the table that a document was made from. Its warnings come first.
template <typename Table>
report::Document with_input(report::Document document, const Table& table) {
  document.inputs = {table.record};
  document.warnings.insert(document.warnings.begin(), table.warnings.begin(), table.warnings.end());
  return document;
}

}  // namespace brine::cli
