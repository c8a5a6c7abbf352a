#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "brine/tools/infer.hpp"
#include "brine/tools/study.hpp"
#include "tables/files/grid.hpp"

namespace brine::io {

struct CaseTable {
  std::vector<InferCase> cases;
  InputRecord record;
  Warnings warnings;
};

/// A column for each variable, and a blank where it is not observed. A column that is no variable's
/// is an error, unless it is headed "case" or "id".
CaseTable read_cases(const Grid& grid, const bn::Network& network);

}  // namespace brine::io
