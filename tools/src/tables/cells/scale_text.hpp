#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace brine::io {

/// A multiplier in a heading or title, such as "x 10", "/100" or "10^-12".
struct WrittenScale {
  std::string text;
  /// 0.01 for "/100". It is 0 where no number can be trusted, as for "10e-12" and "log".
  double value = 0;
  /// It stands before everything else, as in "1e-12 m2/s".
  bool leads = false;
  bool divides = false;
  /// The rest of the text, in lower case.
  std::string rest;
};

/// The first power of ten, or -1, that has an operator before it or is written with an exponent.
/// A grid of "5 x 10" has none, nor has the slice "10-20 mm".
std::optional<WrittenScale> find_scale(std::string_view text);

}  // namespace brine::io
