#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "brine/models/distribution.hpp"
#include "brine/models/units.hpp"

/// The mean cover that just meets a target.
namespace brine::models {

/// Thicker covers crack and need a skin of their own, so a design stops here.
inline constexpr double greatest_design_cover = 200 * millimetre;

/// With another mean and the same sd. A lognormal, gamma or Weibull distribution stays one, and any
/// other is shifted.
Distribution with_mean(const Distribution& cover, double mean);

struct CoverSearch {
  /// Nothing if not even the greatest cover meets the target.
  std::optional<double> required;
  /// Increasing means, the required one among them. It is the first if even that meets the target.
  std::vector<double> covers;
  std::vector<double> probabilities;
};

/// `probability(mean, is_fine)` is that of failure. Several threads may ask for rough ones at once.
CoverSearch search_cover(double cover_sd, double target_reliability,
                         const std::function<double(double, bool)>& probability);

}  // namespace brine::models
