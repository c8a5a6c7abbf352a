#pragma once

#include <optional>

#include "brine/models/internal/limit_state.hpp"
#include "brine/models/reliability.hpp"

namespace brine::models {

struct DesignPointSearch {
  /// The nearest that was found, without its `values`; nothing if no search converged.
  std::optional<DesignPoint> nearest;
  /// Whether another was found that is at least a tenth as probable, which FORM leaves out.
  bool has_rival = false;
};

/// Hasofer-Lind-Rackwitz-Fiessler steps with a line search, from the origin and from both sides
/// of it on every axis, so that a flat or infinite margin at the origin hides nothing.
DesignPointSearch find_design_point(const LimitState& limit_state);

SecondOrder second_order(const LimitState& limit_state, const DesignPoint& point);

struct Approximation {
  /// Here the nearest point has its `values`.
  DesignPointSearch search;
  std::optional<SecondOrder> second_order;
  /// FORM's, or else Hohenbichler's; NaN if there is none.
  double probability = 0;
};

/// Of depassivation by `time`, by FORM or, with `curved`, by SORM.
Approximation approximate_at(const SmoothSpace& space, double time, bool curved);

}  // namespace brine::models
