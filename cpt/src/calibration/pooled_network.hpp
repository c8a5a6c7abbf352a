#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "brine/cpt/table_builder.hpp"
#include "brine/models/profile.hpp"

namespace brine::cpt {

/// The network of the `published` procedure. The parameters are parents of one child for each depth
/// and age, and each test age adds a parent for its equivalent time. A child's evidence is the
/// histogram of all cores' readings there, taken as a likelihood.
struct PooledNetwork {
  /// Every parameter that is not a parent is fixed.
  models::Prior fixed;
  std::vector<CellAxis> parents;
  /// The prior probability of each cell, for each parent.
  std::vector<std::vector<double>> priors;
  /// Of each equivalent time, whose prior is uniform.
  std::vector<double> time_edges;
  std::size_t child_states = 0;
  /// The likelihood of a state that no reading fell in.
  double empty_state = 0;
};

struct PooledPosterior {
  /// Of the parents, the last one fastest.
  std::vector<double> joint;
  std::vector<std::vector<double>> marginals;
  /// For each test age.
  std::vector<std::vector<double>> times;
};

/// The child at one depth and age. Its states span what the parents can give there.
ContentNode pooled_child(const PooledNetwork& network, double time, double depth, double thickness);

/// Exact inference on a plate, whose shared node holds the parameters. Each test age is a member,
/// with its equivalent time as the target. Accelerated profiles are left out if there are no
/// `test_times`. Nothing if no cell can give every child's evidence.
std::optional<PooledPosterior> solve_pooled(const PooledNetwork& network,
                                            std::span<const models::Profile> profiles,
                                            std::span<const double> test_times,
                                            const Execution& execution);

}  // namespace brine::cpt
