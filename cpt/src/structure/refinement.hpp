#pragma once

#include "structure/shared_node.hpp"

namespace brine::cpt {

/// A network that has been refined until its answers converge, or until a limit on work. Its parts
/// point into one another, so it stays where it was made.
struct Solution {
  /// Refuses impossible evidence.
  Solution(std::shared_ptr<const SharedSpace> shared, const Question& question);
  Solution(const Solution&) = delete;
  Solution& operator=(const Solution&) = delete;

  std::shared_ptr<const SharedSpace> space;
  PlateLayout layout;
  /// Of the finest table of each kind.
  std::vector<TableSettings> settings;
  std::vector<SharedState> states;
  std::vector<double> state_probabilities;
  /// As Posterior gives them.
  std::vector<double> probabilities;
  std::vector<double> answer;
  double last_change = 0;
  Warnings warnings;
};

}  // namespace brine::cpt
