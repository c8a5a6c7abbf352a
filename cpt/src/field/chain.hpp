#pragma once

#include <cstdint>
#include <vector>

#include "field/shared_moves.hpp"

namespace brine::cpt {

/// One Markov chain through a field network. One thread may use it.
class Chain {
 public:
  /// `network` must outlive it. Chains with different keys start far apart.
  Chain(const FieldNetwork& network, std::uint64_t key);
  Chain(const Chain&) = delete;
  Chain& operator=(const Chain&) = delete;

  /// Moves everything once. Sweeps that are `learning` tune the steps, and must not be counted.
  void sweep(bool learning);

  const ChainState& state() const { return state_; }
  /// Given the present fields: [element][answer], flat.
  const std::vector<double>& probabilities();

 private:
  struct BlockMove {
    std::size_t own;
    const bn::BlockPartition* blocks;
    /// The logarithm of the step, as a share of a fresh draw.
    double log_reach = -1;
    double lessons = 0;
  };

  ChainState first_state();
  void move_sites(std::span<const std::size_t> moved);
  void move_blocks(BlockMove& move, bool learning);
  void move_open_elements(double memory, bool afresh);

  const FieldNetwork* network_;
  ChanceStream chances_;
  ChainState state_;
  ElementMessages messages_;
  bn::SiteMover mover_;
  SharedMoves shared_moves_;
  /// The fields of parameters move together, and so do those of offsets.
  std::array<std::vector<std::size_t>, 2> groups_;
  std::vector<BlockMove> block_moves_;
  std::vector<double> probabilities_;
  std::size_t sweeps_ = 0;
};

}  // namespace brine::cpt
