#pragma once

#include <vector>

#include "field/chain_state.hpp"
#include "field/chance_stream.hpp"

namespace brine::cpt {

/// Metropolis moves of the unknowns that all elements share, by Yu and Meng's interweaving. A
/// centred move keeps every element's nodes, and goes far where readings fix those. The other kind
/// keeps the innovations of all but the pinned elements, and goes far where readings say little.
class SharedMoves {
 public:
  /// `network` must outlive it.
  SharedMoves(const FieldNetwork& network, const ChainState& state);

  /// While `learning`, each move adapts its steps to how often they are taken.
  void make(ChainState& state, ChanceStream& chances, bool learning);

 private:
  struct Move {
    std::vector<std::size_t> unknowns;
    bool centred = false;
    std::size_t turn = 0;
    /// From standard normal scores to a step, row by row.
    std::vector<double> steps;
    double lessons = 0;

    void learn(std::span<const double> scores, double chance);
  };

  void add(std::vector<std::size_t> unknowns, bool centred, std::size_t turn = 0);
  double chance_of(const Move& move, const SharedValues& proposed, const ChainState& state);
  double follow(std::size_t own, bool centred, const SharedValues& proposed,
                const ChainState& state);
  double likelihood_gain(const SharedValues& proposed, const ChainState& state);
  void values_at(const ChainState& state, bn::Sites elements, std::vector<double>& values) const;

  const FieldNetwork* network_;
  std::vector<Move> moves_;
  std::size_t rounds_ = 0;
  std::size_t turns_ = 1;
  HeldElements everywhere_;
  /// Only the fields that are `changed_`, and the likelihoods if they were `weighed_`.
  bn::FieldSample candidate_;
  std::vector<std::uint8_t> changed_;
  bool weighed_ = false;
};

}  // namespace brine::cpt
