#pragma once

#include <filesystem>
#include <iosfwd>
#include <memory>
#include <string>
#include <vector>

#include "brine/tools/sources.hpp"

/// The commands of the program, with their JSON and their reports, for other programs to call.
namespace brine {

/// All that a command has to say. It needs nothing that it was made from, and is cheap to copy.
class Output {
 public:
  struct Content;
  explicit Output(std::shared_ptr<const Content> content) : content_(std::move(content)) {}

  const Warnings& warnings() const;
  /// What --json prints.
  void write_json(std::ostream& out) const;
  /// What the program prints without it.
  void write_summary(std::ostream& out) const;
  /// One page of HTML.
  void write_report(std::ostream& out) const;

  /// Those of its CSV files, without the extension.
  std::vector<std::string> table_names() const;
  /// Throws InputError for any other name.
  DataTable table(const std::string& name) const;

  /// Writes what --out writes.
  Warnings save(const std::filesystem::path& folder) const;

 private:
  std::shared_ptr<const Content> content_;
};

/// `words` are those after "brine", as in {"pod", "trials.csv", "--size", "area", "--hit",
/// "found"}. It prints nothing, and so refuses the options that say what to print or where to.
Output run_command(const std::vector<std::string>& words, const Sources& sources = {},
                   const decltype(Execution::progress)& progress = {});

}  // namespace brine
