#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "brine/bn/internal/plate.hpp"

namespace brine::bn {

/// The priors that share one pass over the table. More would have fewer rows in common.
constexpr std::size_t priors_per_group = 16;

/// The rows that are read side by side. Their weights and a line of each stay in the first cache.
constexpr std::size_t rows_per_tile = 64;

/// A number for each prior of a group, aligned for the widest vectors.
struct alignas(64) ByPrior : std::array<double, priors_per_group> {};

/// Some members of a plate side by side in memory, in the order of their slices.
struct MemberBatch {
  std::size_t targets = 0;
  std::vector<Plate::Member> members;
  /// [member][target]
  std::vector<double> likelihoods;
};

/// The inner loops of a plate, with priors or shared states in the lanes of a vector.
struct PlateKernels {
  /// Adds the product of `rows` and their `weights` to the `sums` of each column, for the first
  /// `priors` of a group.
  void (*add_weighted_rows)(std::span<const double* const> rows, const ByPrior* weights,
                            std::size_t priors, std::span<ByPrior> sums);
  /// Plate::collect for a batch, but NaN where a message is subnormal.
  void (*collect)(const MemberBatch& batch, Plate::Tables tables, double* log_messages);
  /// For each member, its posteriors summed with the states' probabilities, and after them the
  /// probability of the states in which it is possible. `sums` is [member][targets + 1].
  void (*distribute)(const MemberBatch& batch, Plate::Tables tables, const double* probabilities,
                     double* sums);
};

/// Those for the widest vectors that this processor has.
const PlateKernels& plate_kernels();

}  // namespace brine::bn
