#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "tables/table.hpp"

/// The columns of a table of POD trials.
namespace brine::io {

/// As the flags give them: a heading, a position such as "#3", or several of those between commas.
struct PodColumnNames {
  std::vector<std::string> sizes;
  std::vector<std::string> responses;
  std::string response_flag;  ///< "--hit" or "--signal".
  std::string size_unit;      ///< May be empty.
};

struct PodColumns {
  struct Pair {
    std::size_t size;
    std::size_t response;
  };

  /// Those that have the same size in one row are repeats on one flaw.
  std::vector<Pair> pairs;
  std::string size_unit;
};

Table read_pod_table(const std::filesystem::path& file, TableOptions options,
                     const PodColumnNames& names);

/// The InputError for a name that fits several columns gives the flags that choose among them.
PodColumns find_pod_columns(const Table& table, const PodColumnNames& names);

/// The flags for the columns that look like hits, or else like signals; empty if none does.
std::string suggest_responses(const Table& table, const PodColumnNames& names, bool with_level);

}  // namespace brine::io
