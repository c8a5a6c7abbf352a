#include "brine/models/internal/slice.hpp"

#include <array>

namespace brine::models {

std::vector<DepthWeight> slice_quadrature(double middle, double thickness) {
  if (thickness <= 0) return {{middle, 1}};
  // Five-point Gauss-Legendre on -1 to 1.
  constexpr std::array<DepthWeight, 5> rule{{{-0.906179845938664, 0.236926885056189},
                                             {-0.538469310105683, 0.478628670499366},
                                             {0, 0.568888888888890},
                                             {0.538469310105683, 0.478628670499366},
                                             {0.906179845938664, 0.236926885056189}}};
  std::vector<DepthWeight> points;
  points.reserve(rule.size());
  for (const auto& [node, weight] : rule) {
    points.push_back({middle + node * thickness / 2, weight / 2});
  }
  return points;
}

}  // namespace brine::models
