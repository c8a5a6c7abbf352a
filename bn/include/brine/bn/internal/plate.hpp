#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

/// Exact inference on a plate: many like cliques around one shared node.
///
///     shared -> parameter -> (side, target)        for each member
///
/// A member has a likelihood on its side node and another on its target node. The sums are taken in
/// that order: the parameter, then the side, then the target. No result depends on the threads.
namespace brine::bn {

/// The prior of the parameter node in one shared state, over the rows where it is not negligible.
struct SparsePrior {
  /// Increasing.
  std::vector<std::uint32_t> rows;
  std::vector<double> probabilities;
};

/// Sums the parameter node out. `table[y]` points to `width` numbers for the parameter's state y,
/// and `out[s]` receives their mean under `priors[s]`. Priors that stand together and have rows in
/// common are fastest.
void sum_out_parameter(std::span<const double* const> table, std::size_t width,
                       std::span<const SparsePrior> priors, std::span<double* const> out);

/// A likelihood over the states of the side node, which is 0 outside a band of them.
struct BandedLikelihood {
  std::size_t first = 0;
  std::vector<double> values;
};

/// Sums the side node out of `joint`, which is [side][target], once for each likelihood. `slices`
/// is [likelihood][target].
void sum_out_side(std::span<const double> joint, std::size_t targets,
                  std::span<const BandedLikelihood* const> likelihoods, std::span<double> slices);

/// The members of a plate. Those with equal evidence are one member with a count.
class Plate {
 public:
  struct Member {
    /// Its slice is a mix of two, as for a reading that lies between two tabulated ones.
    std::uint32_t lower_slice = 0;
    std::uint32_t upper_slice = 0;
    double upper_share = 0;
    /// The power of its message. With 0 it only listens, and a negative one takes a message back.
    double count = 1;
  };
  /// For each shared state, the slices [slice][target] that sum_out_side gives, on any scale.
  using Tables = std::span<const double* const>;

  Plate() = default;
  /// `likelihoods` is [member][target].
  Plate(std::size_t slices, std::size_t targets, std::vector<Member> members,
        std::vector<double> likelihoods);

  std::size_t slices() const { return slices_; }
  std::size_t targets() const { return targets_; }
  const std::vector<Member>& members() const { return members_; }
  std::span<const double> likelihood(std::size_t member) const {
    return std::span(likelihoods_).subspan(member * targets_, targets_);
  }

  /// The logarithm of the product of all messages, in each shared state. It is minus infinity
  /// where a member with a count other than 0 is impossible, and never NaN.
  std::vector<double> collect(Tables tables) const;

  /// Every member's posterior over its target, [member][target], when the shared states have these
  /// probabilities. A member is averaged over the states in which it is possible, and its row is 0
  /// if there is none. States of probability 0 cost nothing.
  std::vector<double> distribute(Tables tables, std::span<const double> probabilities) const;

  /// One member's posterior in one shared state, or zeros if it is impossible there. Returns its
  /// message.
  double given(const double* table, std::size_t member, std::span<double> posterior) const;

 private:
  std::size_t slices_ = 0;
  std::size_t targets_ = 0;
  std::vector<Member> members_;
  std::vector<double> likelihoods_;
  /// The members in the order of their lower slices, so that a slice is fetched once.
  std::vector<std::uint32_t> by_slice_;
};

/// The shared node's posterior from the logarithms of its prior and of Plate::collect. It is all 0
/// if the evidence is impossible in every state.
std::vector<double> shared_posterior(std::span<const double> log_prior,
                                     std::span<const double> log_messages);

}  // namespace brine::bn
