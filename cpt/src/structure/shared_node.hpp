#pragma once

#include <memory>

#include "structure/budget.hpp"
#include "structure/convergence.hpp"
#include "structure/messages.hpp"

namespace brine::cpt {

/// Chooses the states of the shared node, and gives them their messages.
class SharedNode {
 public:
  virtual ~SharedNode() = default;

  /// Whether the states are a sample, whose errors and those of their own tables average out.
  virtual bool is_sampled() const = 0;
  /// The error that the node leaves in the watched probabilities.
  virtual Movement error(const Criterion& criterion, const std::vector<SharedState>& states) = 0;

  virtual std::vector<SharedState> place(Messages& messages) = 0;
  /// Brings the states up to date after the tables of some `kinds` of element were replaced.
  virtual void resend(Messages& messages, const std::vector<bool>& kinds,
                      std::vector<SharedState>& states) = 0;
  /// Doubles the states, where the latest error() was worst.
  virtual void refine(Messages& messages, std::vector<SharedState>& states) = 0;
  virtual bool can_grow() const { return true; }
};

/// Quadrature for up to three common scores: a lattice along the axes of the posterior, which grows
/// until it holds all that matters. Without shared scores it has one state.
std::unique_ptr<SharedNode> lattice_node(const PlateLayout& layout);

/// Adaptive importance sampling, for more scores or a calibration. Where only a list of draws is
/// shared, the states are that list.
std::unique_ptr<SharedNode> sampled_node(const PlateLayout& layout);

}  // namespace brine::cpt
