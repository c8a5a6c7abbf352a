#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/cpt/resolution.hpp"
#include "brine/models/inspection.hpp"
#include "brine/models/internal/counts.hpp"
#include "brine/models/prior.hpp"

namespace brine::bn {
class Network;
}

namespace brine::cpt {

struct ReadingIndex {
  std::uint32_t inspection = 0;
  std::uint32_t reading = 0;
  /// It was taken at another element of the same coarse cell. It informs this element, but says
  /// nothing more about what the elements share.
  bool borrowed = false;
};

/// `count` elements of a map or components of a system, alike in their prior and their readings.
struct Element {
  std::size_t prior = 0;  ///< In StarProblem::priors.
  std::size_t count = 1;
  std::vector<ReadingIndex> readings;
};

/// From the probabilities of depassivation in one state of the shared node ([element][time], flat)
/// to the probability that is wanted at each time, such as that of a system's failure.
using StarOutcome = std::function<std::vector<double>(std::span<const double> probabilities)>;

/// Elements that are independent given one common normal score for each correlated parameter.
/// Priors share a score by the parameter's name.
struct StarProblem {
  std::vector<models::Prior> priors;
  std::vector<models::Inspection> inspections;
  std::vector<Element> elements;
  /// Increasing.
  std::vector<double> times;
  /// What the tolerance holds for. If empty, it holds for the elements' own probabilities.
  StarOutcome outcome;
  Tolerance tolerance;
};

/// The junction tree of such a problem: a clique for each element around one shared node, whose
/// states are points of a lattice of the common scores. Without correlation it has one state.
/// For the prior of a problem, solve it without readings.
class Star {
 public:
  /// Throws as Spot does.
  Star(StarProblem problem, const Execution& execution);

  const StarProblem& problem() const;

  /// The parameters whose scores are shared, and each state's scores and posterior probability.
  const std::vector<std::string>& shared_names() const;
  const std::vector<std::vector<double>>& shared_scores() const;
  const std::vector<double>& shared_probabilities() const;

  /// Of depassivation given all the evidence: [element][time], flat.
  const std::vector<double>& probabilities() const;
  /// The same in one state of the shared node, in which the elements are independent.
  std::vector<double> probabilities_given(std::size_t state) const;
  /// The posterior mean of StarProblem::outcome at each time; empty without one.
  const std::vector<double>& outcome() const;

  /// How many of the first `elements`, each counted once, have depassivated in each likely state.
  std::vector<models::CountInState> counts(std::size_t elements) const;
  /// The same at other times, for a curve. It keeps the shared node's posterior, and takes fewer
  /// points, states and elements.
  std::vector<models::CountInState> rough_counts(std::size_t elements, std::vector<double> times,
                                                 const Execution& execution) const;

  double last_change() const;
  const Warnings& warnings() const;

  /// The star written out, with each element's cover summed away. `labels` has one name for each of
  /// the `count` members of each element in turn, and ends the names of its nodes.
  bn::Network network(const std::vector<std::string>& labels, const Execution& execution) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace brine::cpt
