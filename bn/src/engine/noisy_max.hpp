#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "brine/bn/network.hpp"

/// Noisy-MAX gates as tables, and as chains (Heckerman's temporal decomposition).
namespace brine::bn {

/// Where the rows of each parent start among a gate's causes; then the row of the leak.
std::vector<std::size_t> cause_rows(const Network& network, std::span<const VariableId> parents);

/// For each parent, the last state whose row is 0 ... 0 1; its number of states if there is none.
std::vector<std::size_t> states_without_effect(const Network& network, VariableId child,
                                               const NoisyMax& gate);

double table_entries(const Network& network, VariableId child, const NoisyMax& gate);
double chain_entries(const Network& network, VariableId child, const NoisyMax& gate);

/// The child fastest, then the last parent.
std::vector<double> gate_table(const Network& network, VariableId child, const NoisyMax& gate);

/// One row of that table. `states` holds the state of every variable.
void gate_row(const Network& network, VariableId child, const NoisyMax& gate,
              const std::uint32_t* states, std::vector<double>& row);

/// The same distribution in tables alone. A gate whose table has over `largest_table` entries
/// becomes a chain, in which each link takes in one parent. The links follow the other variables.
Network without_gates(const Network& network, double largest_table);

}  // namespace brine::bn
