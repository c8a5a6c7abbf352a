#pragma once

#include <algorithm>
#include <mutex>
#include <optional>
#include <utility>

#include "brine/models/internal/population_posterior.hpp"
#include "calibration/importance_sampling.hpp"
#include "sampling/transport_map.hpp"

namespace brine::cpt {

/// A calibration's posterior, reached through a transport map that is fitted to its states.
class MappedPosterior : public models::PopulationPosterior {
 public:
  /// The first `settled` axes stay at their medians.
  MappedPosterior(WeightedStates states, std::size_t settled)
      : states_(std::move(states)), settled_(settled) {}

  std::size_t dimensions() const final { return states_.states.columns() - settled_; }

  models::WeightedDraws draws(const models::Columns& free_scores) const final {
    models::Columns scores(states_.states.columns(), free_scores.cases());
    for (std::size_t axis = 0; axis < dimensions(); ++axis)
      std::ranges::copy(free_scores[axis], scores[settled_ + axis].begin());
    // Fitting the map takes a fifth as long as a calibration, which by itself has no use for it.
    std::call_once(fitted_, [this] { map_.emplace(states_.states, states_.probabilities); });
    std::vector<double> log_volumes;
    models::WeightedDraws drawn = draws_at(map_.value().apply(scores, log_volumes));
    std::ranges::transform(log_volumes, drawn.log_weights, drawn.log_weights.begin(), std::plus());
    return drawn;
  }

 protected:
  const WeightedStates& states() const { return states_; }
  /// The draw of each state, with the logarithm of its posterior density as its weight.
  virtual models::WeightedDraws draws_at(const models::Columns& states) const = 0;

 private:
  WeightedStates states_;
  std::size_t settled_;
  mutable std::once_flag fitted_;
  mutable std::optional<TransportMap> map_;
};

}  // namespace brine::cpt
