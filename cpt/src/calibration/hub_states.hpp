#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "brine/models/model.hpp"

/// Finds where a posterior of many unknowns lies, and lays a set of weighted states over it.
namespace brine::cpt {

/// The log density, up to a constant, of each state in a batch.
using LogDensity = std::function<std::vector<double>(const models::Columns& states)>;

struct Summit {
  std::vector<double> state;
  double log_density = 0;
  /// Column j is a direction of about one standard deviation. It is zero on the axes before j.
  models::Columns directions;
};

struct ClimbOptions {
  /// The axes that move; the others keep their values.
  std::vector<std::size_t> free;
  /// Of the finite differences and of the last step, in standard deviations.
  double difference = 0.1;
  double tolerance = 0.02;
  /// Told each new state.
  std::function<void(std::span<const double>)> moved;
};

/// A start for climb() when nothing is known of the widths.
Summit first_guess(std::vector<double> state);

/// Newton's method on finite differences along the posterior's own directions.
Summit climb(const LogDensity& density, const Summit& start, const ClimbOptions& options);

/// A few states around a summit, as far from it as the posterior's usually are.
models::Columns states_near(const Summit& summit, std::size_t count);

struct HubStates {
  models::Columns states;
  std::vector<double> probabilities;
  /// The number of equally likely states that would be as good.
  double effective = 0;
};

struct PlacingOptions {
  double wanted_effective = 0;
  std::size_t first_states = 0;
  std::size_t most_states = 0;
  std::uint64_t seed = 0;
};

/// Sobol points through a smooth map, which is refitted until it follows the posterior. A state's
/// prior probability is the density times the volume that it stands for.
HubStates place_states(const LogDensity& density, const Summit& summit,
                       const PlacingOptions& options);

}  // namespace brine::cpt
