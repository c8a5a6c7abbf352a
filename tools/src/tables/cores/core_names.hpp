#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tables/table.hpp"

/// Which rows of a table of chloride readings are one core.
namespace brine::io {

/// The least and greatest depth of a row's readings, which differ in a wide table.
struct DepthSpan {
  double least = 0;
  double most = 0;
};

struct CoreEvidence {
  /// For each row; nothing where the depth is missing.
  std::vector<std::optional<DepthSpan>> depths;
  /// Those that part profiles already, as the time does.
  std::vector<std::size_t> parting_columns;
  /// Those of depths and contents.
  std::vector<std::size_t> measured_columns;
  /// Whether rows that may be of several cores are an InputError.
  bool must_be_sure = true;
};

struct CoreNames {
  /// Their cells together name a row's core. With none, the table is one core.
  std::vector<std::size_t> columns;
  /// The core of the sample "C1/3" is "C1": its name up to this cut.
  enum class Cut { none, first_mark, last_mark, last_run } cut = Cut::none;

  /// Empty if a cell is blank.
  std::string at(const Table& table, std::size_t row) const;
};

CoreNames find_core_names(const Table& table, const CoreEvidence& evidence, Warnings& warnings);

}  // namespace brine::io
