#pragma once

#include <algorithm>
#include <string>

#include "brine/base/diagnostics.hpp"

namespace brine {

/// Adds `more` after `warnings`, each message starting with `prefix`.
inline void append(Warnings& warnings, const Warnings& more, const std::string& prefix = "") {
  for (const Warning& warning : more) warnings.push_back({warning.code, prefix + warning.message});
}

inline bool has_message_of(const Warning& warning, const Warnings& warnings) {
  return std::ranges::count(warnings, warning.message, &Warning::message) > 0;
}

inline void warn_once(const Warning& warning, Warnings& warnings) {
  if (!has_message_of(warning, warnings)) warnings.push_back(warning);
}

}  // namespace brine
