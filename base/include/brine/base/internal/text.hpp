#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace brine {

std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");

inline bool is_listed(const std::optional<std::vector<std::string>>& list,
                      const std::string& name) {
  return list && std::ranges::count(*list, name) > 0;
}

/// ASCII letters in lower case; other bytes unchanged.
std::string lower_case(std::string_view text);

/// The letters that must be added, dropped, changed or swapped to turn one text into the other.
std::size_t edit_distance(std::string_view a, std::string_view b);

/// The end of a message about an unknown name: `did you mean "cover"?`, or the known names.
std::string suggestion(std::string_view unknown, const std::vector<std::string>& known);

/// Such as "1.5 GB".
std::string describe_bytes(double bytes);

}  // namespace brine
