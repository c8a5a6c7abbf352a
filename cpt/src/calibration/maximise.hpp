#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "brine/models/model.hpp"

/// Finds the mode of a posterior of many unknowns.
namespace brine::cpt {

/// The log density, up to a constant, of each state in a batch.
using LogDensity = std::function<std::vector<double>(const models::Columns& states)>;

/// `count` copies of one state, as a batch.
models::Columns repeated_state(std::span<const double> state, std::size_t count = 1);

/// With the normal (Laplace) approximation around it.
struct PosteriorMode {
  std::vector<double> state;
  double log_density = 0;
  /// Column j is a direction of about one standard deviation. It is zero on the axes before j.
  models::Columns directions;
};

struct MaximiseOptions {
  /// The axes that move; the others keep their values.
  std::vector<std::size_t> free;
  /// Of the finite differences and of the last step, in standard deviations.
  double difference = 0.1;
  double tolerance = 0.02;
  /// Told each new state.
  std::function<void(std::span<const double>)> moved;
};

/// A start for maximise() when nothing is known of the widths.
PosteriorMode first_guess(std::vector<double> state);

/// Newton's method on finite differences along the posterior's own directions.
PosteriorMode maximise(const LogDensity& density, const PosteriorMode& start,
                       const MaximiseOptions& options);

/// A few states around a mode, as far from it as the posterior's usually are.
models::Columns states_near(const PosteriorMode& mode, std::size_t count);

}  // namespace brine::cpt
