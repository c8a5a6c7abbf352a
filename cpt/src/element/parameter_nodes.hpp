#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "brine/bn/internal/plate.hpp"
#include "element/element_sampler.hpp"

namespace brine::cpt {

/// Of the parameters that vary between elements, and again of those that are common to all. Beyond
/// this, sampling under a law costs less than a sum over the nodes' states.
inline constexpr std::size_t most_parameter_nodes = 3;
/// A state of each common node, and then of each varying one.
using NodeIndex = std::array<int, 2 * most_parameter_nodes>;

/// A block of the nodes' states on one lattice, numbered with the last node fastest.
struct NodeBox {
  /// The lattice's spacing, in doublings.
  int level = 0;
  NodeIndex first{};
  NodeIndex last{};

  std::size_t size() const;
  NodeIndex index(std::size_t number) const;
  std::size_t number(const NodeIndex& index) const;
  /// `other` has the same level.
  void include(const NodeBox& other);
};

/// The nodes of the parameters that elements share.
///
/// A state of a varying parameter is a narrow normal kernel around a point of a lattice. A normal
/// law that is wider than the kernels is a mixture of them, with weights in closed form, so a
/// shared state changes only the nodes' prior. Unlike intervals, kernels add no bias: the error is
/// that of the trapezoid rule on a Gaussian, whatever the model. A common parameter has one value
/// in each shared state, which is interpolated between the two nearest states of its node.
class ParameterNodes {
 public:
  /// States more than `reach` sds from a law's mean are left out of it. Each of the `refinements`
  /// brings the states of the common nodes closer.
  ParameterNodes(const ElementSampler& sampler, const TimeNode& time, double reach,
                 int refinements);

  /// Whether the folded readings confine every node, and the common nodes have few states, so
  /// that all laws read the same few rows.
  bool is_small() const;
  /// The states that a law needs; nothing if it is too narrow for kernels, or needs too many.
  std::optional<NodeBox> box(const Gaussian& law) const;
  /// Over the states of `whole`, which includes the law's `own` box.
  bn::SparsePrior prior(const Gaussian& law, const NodeBox& own, const NodeBox& whole) const;
  /// The law of an element in one state of the nodes.
  Gaussian kernel(int level, const NodeIndex& index) const;
  /// The share of the usual points that a state deserves, up to 1. It is less where few laws reach
  /// it, unless their `tails` matter, and where the folded readings make it unlikely.
  double importance(int level, const NodeIndex& index, bool tails) const;

 private:
  struct Varying {
    std::size_t coordinate;
    /// Of a kernel at level 0.
    double sd;
    /// Whether its scatter differs from law to law, so that its kernels follow the level.
    bool levelled;
    /// Where the folded readings confine it, if they do.
    std::optional<models::MeanSd> confined;
  };
  struct Common {
    std::size_t coordinate;
    double spacing;
  };
  using Factor = std::array<std::array<double, most_parameter_nodes>, most_parameter_nodes>;

  double kernel_sd(std::size_t node, int level) const;
  std::optional<Factor> centres(const Gaussian& law, int level) const;
  bn::SparsePrior varying_prior(const Gaussian& law, const NodeBox& own,
                                const NodeBox& whole) const;

  std::vector<Varying> varying_;
  std::vector<Common> common_;
  std::size_t dimensions_;
  double reach_;
  /// The level that serves all wider laws too, if readings confine every node.
  std::optional<int> highest_level_;
  bool confined_ = false;
  bool usable_ = true;
};

}  // namespace brine::cpt
