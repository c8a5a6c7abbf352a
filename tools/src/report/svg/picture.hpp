#pragma once

#include <cstddef>
#include <string>

#include "report/document.hpp"

namespace brine::report::svg {

/// A drawing with no scripts, identifiers or links outside itself.
struct Picture {
  std::string title;
  double width = 0;
  double height = 0;
  std::string body;

  /// To stand inside HTML.
  std::string element() const;
  /// To stand alone.
  std::string file() const;
};

Picture draw(const Plot& plot);
Picture draw(const Diagram& diagram);

/// A map of more than `most_pixels` cells is pooled, and the picture says so.
Picture draw(const HeatMap& map, std::size_t most_pixels);

}  // namespace brine::report::svg
