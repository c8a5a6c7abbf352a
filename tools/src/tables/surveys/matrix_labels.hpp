#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "tables/cells/unit_text.hpp"

namespace brine::io {

/// The labels along one edge of a matrix, as numbers that only rise or only fall.
struct Labels {
  enum class Style { numbers, letters, numbered_names };

  Style style = Style::numbers;
  std::vector<double> values;
  StatedUnit unit;

  /// The smallest step; 1 for a single label.
  double step() const;
  bool is_even() const;
  /// Whether they are plainly labels and not readings: 0, 1, 2 or A, B, C.
  bool are_plainly_labels() const;
};

/// From "0.25", "0.25 m", "B" or "Row 2". Nothing unless all are of one style and in order.
std::optional<Labels> parse_labels(const std::vector<std::string_view>& texts, char decimal);

}  // namespace brine::io
