#include "brine/base/internal/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace brine {
namespace {

/// A suggestion gets followed, so it must be for a slip of the fingers. "median" is no slip for
/// "mean", nor "pof" for "pod".
bool is_slip(const std::string& typed, const std::string& name, std::size_t distance) {
  if (typed.empty()) return false;
  if (typed.size() >= 4 && name.starts_with(typed)) return true;
  if (typed.size() <= 3 && typed.size() >= name.size())
    return std::ranges::is_permutation(typed, name);
  return distance <= (typed.size() < 8 ? 1 : 2);
}

std::string expected_names(const std::vector<std::string>& known) {
  constexpr std::size_t most_listed = 40;
  if (known.empty()) return "there is none to choose from";
  const std::size_t listed = std::min(known.size(), most_listed);
  return fmt::format("expected one of {}{}", join({known.begin(), known.begin() + listed}),
                     listed < known.size() ? ", ..." : "");
}

}  // namespace

/// The optimal string alignment distance, in which swapping two neighbours is one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min({cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1),
                             cost[i - 1][j] + 1, cost[i][j - 1] + 1});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

std::string join(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (const auto& item : items) {
    if (&item != items.data()) text += separator;
    text += item;
  }
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (char& letter : lowered) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return lowered;
}

std::string suggestion(std::string_view unknown, const std::vector<std::string>& known) {
  constexpr std::size_t longest_compared = 64;
  const std::string typed = lower_case(unknown.substr(0, longest_compared));
  std::set<std::string> nearest;
  std::size_t least = longest_compared;
  for (const auto& name : known) {
    const std::string lowered = lower_case(name.substr(0, longest_compared));
    const std::size_t distance = edit_distance(typed, lowered);
    if (distance > least || !is_slip(typed, lowered, distance)) continue;
    if (distance < least) nearest.clear();
    least = distance;
    nearest.insert(name);
  }
  if (nearest.size() == 1) return fmt::format("did you mean \"{}\"?", *nearest.begin());
  return expected_names(nearest.empty() ? known : std::vector(nearest.begin(), nearest.end()));
}

std::string describe_bytes(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB"}) {
    if (bytes < 1000) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1024;
  }
  return fmt::format("{:.3g} TB", bytes);
}

}  // namespace brine
