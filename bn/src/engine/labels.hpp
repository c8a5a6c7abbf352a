#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brine/bn/network.hpp"

namespace brine::bn {

/// Such as `the row (smoke = yes) of "lung"`, or `the table of "smoke"` without parents.
std::string describe_row(const Network& network, VariableId child,
                         std::span<const VariableId> parents, std::size_t row);

template <typename Item>
std::optional<Item> repeated_item(std::vector<Item> items) {
  std::sort(items.begin(), items.end());
  const auto twice = std::adjacent_find(items.begin(), items.end());
  return twice == items.end() ? std::nullopt : std::optional(*twice);
}

/// The number of joint states, as a double because it may be astronomical.
double joint_states(const Network& network, std::span<const VariableId> variables);

}  // namespace brine::bn
