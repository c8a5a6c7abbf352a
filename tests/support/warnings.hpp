#pragma once

#include <algorithm>
#include <string>

#include "brine/base/diagnostics.hpp"

namespace brine {

inline bool has_warning(const Warnings& warnings, const std::string& code) {
  return std::ranges::count(warnings, code, &Warning::code) > 0;
}

}  // namespace brine
