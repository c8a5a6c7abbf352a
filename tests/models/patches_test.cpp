#include "brine/models/internal/patches.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>

#include "support/catch.hpp"

namespace brine::models {
namespace {

constexpr int side = 14;
constexpr double step_x = 0.5;
constexpr double step_y = 0.25;

/// A grid in the coordinates of a national survey, with gaps, and about half of it chosen.
struct SpottedMap {
  explicit SpottedMap(unsigned seed) : element(side * side, -1) {
    std::mt19937 random(seed);
    for (int cell = 0; cell < side * side; ++cell) {
      if (cell > 0 && random() % 10 == 0) continue;
      element[cell] = static_cast<int>(x.size());
      x.push_back(512000 + step_x * std::floor(1.0 * cell / side));
      y.push_back(-3 + step_y * (cell % side));
      chosen.push_back(static_cast<char>(random() % 100 < 15 + seed % 5 * 15));
    }
  }

  std::vector<double> sizes_by_flood_fill() const {
    std::vector<char> open = chosen;
    const std::function<double(int, int)> fill = [&](int i, int j) -> double {
      if (std::min(i, j) < 0 || std::max(i, j) >= side) return 0;
      const int own = element[i * side + j];
      if (own < 0 || open[own] == 0) return 0;
      open[own] = 0;
      return 1 + fill(i - 1, j) + fill(i + 1, j) + fill(i, j - 1) + fill(i, j + 1);
    };
    std::vector<double> sizes(element.size());
    for (int cell = 0; cell < side * side; ++cell) sizes[cell] = fill(cell / side, cell % side);
    std::erase(sizes, 0.0);
    std::ranges::sort(sizes, std::greater());
    return sizes;
  }

  std::vector<int> element;
  std::vector<double> x, y;
  std::vector<char> chosen;
};

double shoelace_area(const Patch::Ring& ring) {
  double twice = 0;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const auto& next = ring[(i + 1) % ring.size()];
    twice += (ring[i][0] - next[0]) * (ring[i][1] + next[1]);
  }
  return std::abs(twice) / 2;
}

}  // namespace

TEST_CASE("patches are those of a flood fill, and their outlines hold their area") {
  for (unsigned seed = 0; seed < 40; ++seed) {
    CAPTURE(seed);
    const SpottedMap map(seed);
    std::vector<double> sizes;
    for (const Patch& patch : PatchFinder(map.x, map.y, step_x, step_y).find(map.chosen, 0)) {
      sizes.push_back(patch.size);
      double area = shoelace_area(patch.outline);
      for (const Patch::Ring& hole : patch.holes) area -= shoelace_area(hole);
      CHECK(area == Approx(patch.size * step_x * step_y));
    }
    CHECK(sizes == map.sizes_by_flood_fill());
  }
}

TEST_CASE("a margin covers of each element what lies within it") {
  for (unsigned seed = 0; seed < 3; ++seed) {
    const SpottedMap map(5 * seed);
    const double margin = 0.05 + 0.15 * seed;
    std::vector<double> covered(map.x.size());
    for (const Patch& patch : PatchFinder(map.x, map.y, step_x, step_y).find(map.chosen, margin)) {
      for (const auto [element, share] : patch.parts) covered[element] += share;
    }
    for (std::size_t i = 0; i < covered.size(); ++i) {
      // At the middles of squares of 5 cm, on whose sides every margin ends.
      double within = 0;
      for (int point = 0; point < 50; ++point) {
        const double x = map.x[i] + 0.05 * (point % 10 - 4.5);
        const double y = map.y[i] + 0.05 * (std::floor(point / 10.0) - 2);
        bool is_near = false;
        for (std::size_t j = 0; j < covered.size(); ++j) {
          is_near |= map.chosen[j] != 0 && std::abs(x - map.x[j]) < step_x / 2 + margin &&
                     std::abs(y - map.y[j]) < step_y / 2 + margin;
        }
        within += is_near ? 0.02 : 0;
      }
      CHECK(covered[i] == Approx(within).margin(1e-9));
    }
  }
}

}  // namespace brine::models
