#pragma once

#include <cstddef>

#include "brine/cpt/internal/assessment.hpp"
#include "field/field_network.hpp"

namespace brine::cpt {

/// How long the chains run.
struct ChainSchedule {
  ChainSchedule(const FieldNetwork& network, const Tolerance& tolerance);

  static constexpr std::size_t most_batches = 8;
  /// A record costs half as much as a sweep, and neighbouring sweeps are much alike.
  static constexpr std::size_t sweeps_a_record = 2;
  /// Of all chains together, for a standard error that is itself good to a fifth.
  static constexpr std::size_t fewest_batches = 12;
  double target;
  std::size_t chains;
  std::size_t overtime_batches;
  std::size_t warm_up;
  /// In records.
  std::size_t batch;
};

}  // namespace brine::cpt
