#include "brine/models/internal/form.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace brine::models {
namespace {

using Scores = std::vector<double>;

/// Further out a probability is under 1e-197, and distributions lose their digits.
constexpr double farthest_score = 30;

double scores_dot(const Scores& a, const Scores& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double scores_length(const Scores& a) { return std::sqrt(scores_dot(a, a)); }

Scores scores_between(Scores from, const Scores& to, double share) {
  for (std::size_t i = 0; i < from.size(); ++i) from[i] += share * (to[i] - from[i]);
  return from;
}

Columns copies_of(const Scores& point, std::size_t copies) {
  Columns scores(point.size(), copies);
  for (std::size_t i = 0; i < point.size(); ++i) std::ranges::fill(scores[i], point[i]);
  return scores;
}

/// The inverse sinh keeps the limit state where it is, and tames a margin that grows exponentially.
std::vector<double> tamed_margins(const LimitState& limit_state, const Columns& scores) {
  std::vector<double> margins(scores.cases());
  limit_state.evaluate(scores, margins);
  for (double& margin : margins) margin = std::asinh(margin);
  return margins;
}

struct Tangent {
  double margin = 0;
  double slope = 0;
  Scores downhill;
};

Tangent tangent_at(const LimitState& limit_state, const Scores& point) {
  constexpr double step = 1e-4;
  Columns scores = copies_of(point, 2 * point.size() + 1);
  for (std::size_t i = 0; i < point.size(); ++i) {
    scores[i][2 * i] -= step;
    scores[i][2 * i + 1] += step;
  }
  const auto margins = tamed_margins(limit_state, scores);
  Tangent tangent{margins.back(), 0, point};
  for (std::size_t i = 0; i < point.size(); ++i) {
    tangent.downhill[i] = (margins[2 * i] - margins[2 * i + 1]) / (2 * step);
  }
  tangent.slope = scores_length(tangent.downhill);
  for (double& component : tangent.downhill) component /= tangent.slope;
  return tangent;
}

/// The longest of the halved steps towards `goal` that lowers distance plus penalised margin.
std::optional<Scores> step_towards(const LimitState& limit_state, const Scores& point,
                                   const Tangent& tangent, const Scores& goal) {
  constexpr int most_halvings = 30;
  const double length = scores_length(point);
  const double reach = std::max(length, std::min(scores_length(goal), farthest_score));
  const double penalty = (2 * reach + 0.1) / tangent.slope;
  const double excess = penalty * std::abs(tangent.margin);
  const double merit = length * length / 2 + excess;
  const double descent = scores_dot(point, goal) - length * length - excess;
  for (int halving = 0; halving < most_halvings; ++halving) {
    const double share = std::ldexp(1.0, -halving);
    Scores next = scores_between(point, goal, share);
    if (scores_length(next) > farthest_score) continue;
    const double margin = tamed_margins(limit_state, copies_of(next, 1))[0];
    const double next_merit = scores_dot(next, next) / 2 + penalty * std::abs(margin);
    if (next_merit <= merit + 0.2 * share * descent) return next;
  }
  return std::nullopt;
}

std::optional<DesignPoint> search_from(const LimitState& limit_state, Scores point) {
  constexpr int most_steps = 300;
  for (int step = 0; step < most_steps; ++step) {
    const Tangent tangent = tangent_at(limit_state, point);
    if (!std::isfinite(tangent.margin + tangent.slope) || tangent.slope == 0) break;
    const double gap = tangent.margin / tangent.slope;
    const double index = scores_dot(tangent.downhill, point) + gap;
    const Scores goal = scores_between(Scores(point.size()), tangent.downhill, index);
    // The index errs by the square of the angle that is left.
    const double apart = std::sqrt(std::abs(scores_dot(point, point) - std::pow(index - gap, 2)));
    if (std::abs(gap) < 1e-5 && apart < 3e-4 * std::max(1.0, std::abs(index))) {
      return DesignPoint{index, goal, tangent.downhill};
    }
    const auto next = step_towards(limit_state, point, tangent, goal);
    if (!next) break;
    point = *next;
  }
  return std::nullopt;
}

}  // namespace

DesignPointSearch find_design_point(const LimitState& limit_state) {
  const Scores origin(limit_state.dimensions);
  const double at_origin = tamed_margins(limit_state, copies_of(origin, 1))[0];
  std::vector<DesignPoint> found;
  for (std::size_t start = 0; start <= 2 * origin.size(); ++start) {
    Scores point = origin;
    if (start > 0) point[(start - 1) / 2] = start % 2 == 0 ? 3 : -3;
    const auto candidate = search_from(limit_state, point);
    // A point that faces away from the origin is on the far side of the region.
    if (candidate && candidate->index * at_origin >= -1e-9) found.push_back(*candidate);
  }
  if (found.empty()) return {};
  const DesignPoint nearest =
      std::ranges::min(found, {}, [](const DesignPoint& point) { return std::abs(point.index); });
  const auto rivals = [&](const DesignPoint& point) {
    return scores_dot(point.direction, nearest.direction) < 0.9 &&
           normal_cdf(-std::abs(point.index)) > 0.1 * normal_cdf(-std::abs(nearest.index));
  };
  return {nearest, std::ranges::any_of(found, rivals)};
}

Approximation approximate_at(const SmoothSpace& space, double time, bool curved) {
  const LimitState limit_state = space.limit_state(time);
  DesignPointSearch search = find_design_point(limit_state);
  if (!search.nearest) return {search, std::nullopt, std::nan("")};
  DesignPoint& point = *search.nearest;
  point.values = space.values_at(point.scores);
  if (!curved) return {search, std::nullopt, normal_cdf(-point.index)};
  const SecondOrder correction = second_order(limit_state, point);
  return {search, correction, correction.hohenbichler};
}

}  // namespace brine::models
