#include "brine/models/internal/minimise.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "brine/base/internal/parallel.hpp"

namespace brine::models {
namespace {

Minimum vertex_at(const Objective& objective, std::vector<double> point) {
  stop_if_asked();
  const double value = objective(point);
  return {std::move(point), std::isnan(value) ? std::numeric_limits<double>::infinity() : value};
}

Minimum vertex_along(const Objective& objective, std::vector<double> from,
                     const std::vector<double>& to, double fraction) {
  for (std::size_t i = 0; i < from.size(); ++i) from[i] += fraction * (to[i] - from[i]);
  return vertex_at(objective, std::move(from));
}

double simplex_width(const std::vector<Minimum>& simplex) {
  double width = 0;
  for (const Minimum& vertex : simplex) {
    for (std::size_t i = 0; i < vertex.point.size(); ++i) {
      width = std::max(width, std::abs(vertex.point[i] - simplex[0].point[i]));
    }
  }
  return width;
}

/// Of a simplex that is sorted, best first.
void move_worst_vertex(const Objective& objective, std::vector<Minimum>& simplex) {
  const std::size_t size = simplex.size() - 1;
  std::vector<double> centre(size);
  for (std::size_t vertex = 0; vertex < size; ++vertex) {
    for (std::size_t i = 0; i < size; ++i) centre[i] += simplex[vertex].point[i] / size;
  }
  Minimum& worst = simplex.back();
  const Minimum reflected = vertex_along(objective, centre, worst.point, -1);
  if (reflected.value < simplex[0].value) {
    const Minimum expanded = vertex_along(objective, centre, worst.point, -2);
    worst = expanded.value < reflected.value ? expanded : reflected;
    return;
  }
  if (reflected.value < simplex[size - 1].value) {
    worst = reflected;
    return;
  }
  const double side = reflected.value < worst.value ? -0.5 : 0.5;
  const Minimum contracted = vertex_along(objective, centre, worst.point, side);
  if (contracted.value < std::min(reflected.value, worst.value)) {
    worst = contracted;
    return;
  }
  for (std::size_t vertex = 1; vertex <= size; ++vertex) {
    simplex[vertex] = vertex_along(objective, simplex[0].point, simplex[vertex].point, 0.5);
  }
}

Minimum search_simplex(const Objective& objective, const Minimum& start, double step,
                       double tolerance) {
  const std::size_t size = start.point.size();
  std::vector<Minimum> simplex(size + 1, start);
  for (std::size_t i = 0; i < size; ++i) {
    simplex[i + 1].point[i] += step;
    simplex[i + 1] = vertex_at(objective, simplex[i + 1].point);
  }
  for (std::size_t moves = 0;; ++moves) {
    std::ranges::stable_sort(simplex, {}, &Minimum::value);
    const bool narrow = simplex_width(simplex) < tolerance;
    if (narrow || moves == 500 * size) {
      // Far enough down an endless slope, strides vanish only by rounding.
      const auto resolved = [tolerance](double x) { return x + tolerance != x; };
      simplex[0].converged = narrow && std::isfinite(simplex[0].value) &&
                             std::ranges::all_of(simplex[0].point, resolved);
      return simplex[0];
    }
    move_worst_vertex(objective, simplex);
  }
}

}  // namespace

Minimum minimise(const Objective& objective, std::vector<double> start, double step,
                 double tolerance) {
  constexpr int most_restarts = 6;
  Minimum best = search_simplex(objective, vertex_at(objective, std::move(start)), step, tolerance);
  // A simplex can collapse short of the minimum, so a fresh one must find nothing better.
  for (int restart = 0; restart < most_restarts; ++restart) {
    const double before = best.value;
    best = search_simplex(objective, best, step / 10, tolerance);
    if (best.converged && before - best.value <= 1e-9 * (1 + std::abs(before))) return best;
  }
  best.converged = false;
  return best;
}

}  // namespace brine::models
