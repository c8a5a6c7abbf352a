#pragma once

#include <string>
#include <vector>

namespace brine::models {

/// A column of text that says one thing of each profile, such as its test or its zone.
struct ProfileLabels {
  std::string column;
  /// In the order of the profiles.
  std::vector<std::string> values;
};

}  // namespace brine::models
