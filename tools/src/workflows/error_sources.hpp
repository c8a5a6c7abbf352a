#pragma once

#include <vector>

#include "brine/tools/errors.hpp"

namespace brine {

/// Splits the scatter of `model.errors`, which are those of `tests`, among the sources that the
/// tests name, and widens the standard error of the bias by what those sources add to it.
void add_error_parts(const std::vector<RepeatTest>& tests, ErrorModel& model);

}  // namespace brine
