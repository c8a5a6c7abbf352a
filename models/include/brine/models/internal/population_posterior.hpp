#pragma once

#include <cstddef>
#include <vector>

#include "brine/models/prior.hpp"

namespace brine::models {

struct WeightedDraws {
  Population population;
  /// Of the posterior over the standard normal density of the scores, up to a constant.
  std::vector<double> log_weights;
};

/// The continuous posterior that a Population's draws came from. A fixed set of draws is too thin
/// where a rare event lies or a large map points, so the networks ask it for more.
class PopulationPosterior {
 public:
  virtual ~PopulationPosterior() = default;

  virtual std::size_t dimensions() const = 0;
  /// A draw for each case of normal scores. Standard normal scores give nearly equal weights.
  virtual WeightedDraws draws(const Columns& scores) const = 0;
};

}  // namespace brine::models
