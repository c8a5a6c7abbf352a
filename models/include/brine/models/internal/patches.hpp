#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace brine::models {

/// Chosen elements of a map that share sides, with a margin around them.
struct Patch {
  using Ring = std::vector<std::array<double, 2>>;
  struct Part {
    std::size_t element = 0;
    /// Of the element. One may be listed in several parts.
    double share = 0;
  };

  Ring outline;
  std::vector<Ring> holes;
  /// In elements.
  double size = 0;
  std::vector<Part> parts;
};

class PatchFinder {
 public:
  /// The centres stand by x and then by y. A spacing is 0 where they form no grid, and cells then
  /// meet halfway between them.
  PatchFinder(std::span<const double> x, std::span<const double> y, double spacing_x,
              double spacing_y);

  /// The largest first. The margin stays on the map's elements, and joins patches that it reaches.
  /// It counts only along a direction that has a spacing.
  std::vector<Patch> find(std::span<const char> chosen, double margin) const;

 private:
  class Direction {
   public:
    Direction(std::span<const double> centres, double spacing);
    std::int64_t cell_of(double centre) const;
    /// From cells, counted from the lower edge of the first, to metres.
    double position(double cells) const;
    double in_cells(double length) const { return spacing_ > 0 ? length / spacing_ : 0; }

   private:
    double spacing_;
    std::vector<double> edges_;
  };

  Direction across_;
  Direction up_;
  /// The column and the row of each element.
  std::vector<std::array<std::int64_t, 2>> cells_;
};

}  // namespace brine::models
