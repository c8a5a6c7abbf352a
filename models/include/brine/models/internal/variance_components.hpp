#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace brine::models {

struct VarianceComponents {
  std::vector<double> factor_sds;
  double residual_sd = 0;
  /// Of the plain mean of the values, which shares in the effect of each level.
  double mean_standard_error = 0;
};

/// Each value is a mean, plus a normal effect for its level of each factor, plus a normal residual.
/// `factors` gives the level of every value, counted from 0; they may be crossed, nested and
/// unbalanced. The fit is by restricted maximum likelihood, and cubic in the number of levels.
VarianceComponents variance_components(std::span<const double> values,
                                       const std::vector<std::vector<std::size_t>>& factors);

}  // namespace brine::models
