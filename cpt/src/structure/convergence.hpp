#pragma once

#include <optional>
#include <span>
#include <string>

#include "structure/plate_layout.hpp"

namespace brine::cpt {

/// How far some probabilities moved between two networks.
struct Movement {
  double largest = 0;
  /// The largest as a multiple of what the tolerance allows: which probability, its value and its
  /// change.
  double excess = 0;
  std::size_t worst = 0;
  double worst_probability = 0;
  double worst_change = 0;
  /// The effective states of the shared node, if they are too few to show its error.
  std::optional<double> too_few_states;

  bool converged() const { return excess <= 1; }
};

/// What the answers to a question are held to.
struct Criterion {
  /// Throws InputError unless both parts of the question's tolerance are positive.
  explicit Criterion(const PlateLayout& layout);

  double allowed(double probability) const;
  Movement compare(std::span<const double> before, std::span<const double> after) const;
  /// Once the limits allow no more refinement. `what` names the worst probability. Throws
  /// NoAnswerError if the `largest` change is too large to give an answer.
  Warnings verdict(const Movement& movement, double largest, const std::string& what) const;

  Tolerance tolerance;
  /// Smaller probabilities are held to this one's tolerance.
  double floor;
};

/// A few states that hold nearly everything agree with themselves, whatever lies beside them.
void doubt_few_states(const std::vector<SharedState>& states, double least_effective,
                      Movement& movement);

/// Whether a small map has an element so unlikely to fail that it is worth solving again, with
/// tables that reach rare events.
bool has_rare_elements(const PlateLayout& layout, std::span<const double> probabilities);

}  // namespace brine::cpt
