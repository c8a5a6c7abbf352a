#include "calibration/core_quadrature.hpp"

#include <cmath>

#include "brine/models/distribution.hpp"

namespace brine::cpt {
namespace {

/// The trapezoid rule on `bend sinh(t / bend)`, whose far points reach a plateau beside a peak.
std::vector<GridPoint> stretched_points(int a_side, double step, double bend) {
  std::vector<GridPoint> points;
  points.reserve(2 * a_side + 1);
  for (int i = -a_side; i <= a_side; ++i) {
    const double t = i * step / bend;
    points.push_back({bend * std::sinh(t), std::log(step * std::cosh(t))});
  }
  return points;
}

std::vector<GridPoint> hermite_points(const std::vector<WeightedScore>& rule) {
  std::vector<GridPoint> points;
  points.reserve(rule.size());
  for (const auto& [node, weight] : rule) {
    points.push_back({node, std::log(weight / models::normal_pdf(node))});
  }
  return points;
}

}  // namespace

const std::vector<CoreGrid>& core_grids() {
  static const auto grids = [] {
    const double root3 = std::sqrt(3.0);
    const auto three = hermite_points({{-root3, 1.0 / 6}, {0, 2.0 / 3}, {root3, 1.0 / 6}});
    const auto five = hermite_points({five_normal_points.begin(), five_normal_points.end()});
    // Each has about four times the points of the last, and reaches further into the tails.
    return std::vector<CoreGrid>{
        {five, three, 1},
        {stretched_points(5, 0.85, 3), five, 1},
        {stretched_points(12, 0.5, 2), stretched_points(4, 0.9, 3), 2},
        {stretched_points(28, 0.25, 1.8), stretched_points(10, 0.4, 2), 3}};
  }();
  return grids;
}

}  // namespace brine::cpt
