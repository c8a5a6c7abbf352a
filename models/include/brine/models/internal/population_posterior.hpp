#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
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

  /// Whether it has so many cores that a fixed set of draws serves better.
  virtual bool is_costly() const { return false; }
  /// The same, weighted as if the calibration had not seen these profiles. Null if it cannot be.
  virtual std::shared_ptr<const PopulationPosterior> without(
      std::span<const std::size_t> /*profiles*/) const {
    return nullptr;
  }
};

/// A population's draws, and the posterior that they came from, if there is one.
struct UncertainPopulation {
  Population population;
  std::shared_ptr<const PopulationPosterior> posterior;

  /// The posterior, or else one whose only score picks among the draws.
  std::shared_ptr<const PopulationPosterior> as_posterior() const;
  /// With `change` made to the draws, and to every set that the posterior gives.
  UncertainPopulation changed(std::function<Population(const Population&)> change) const;
  /// With the members of an independent population after its own. Either may have none.
  UncertainPopulation joined(const UncertainPopulation& other) const;
};

}  // namespace brine::models
