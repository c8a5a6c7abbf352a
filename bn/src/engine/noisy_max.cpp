#include "engine/noisy_max.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "engine/labels.hpp"

namespace brine::bn {
namespace {

/// The distribution of the earlier of two independent states, without subtracting, so that tiny
/// probabilities keep their digits. `out` may be `one`.
void earlier_of(const double* one, const double* other, std::size_t width, double* out) {
  double one_later = 0;
  double other_later = 0;
  for (std::size_t state = width; state-- > 0;) {
    const double own = one[state];
    out[state] = own * (other[state] + other_later) + one_later * other[state];
    one_later += own;
    other_later += other[state];
  }
}

/// Splits each row of the table into one for each of a further parent's `count` causes.
void take_in_parent(std::vector<double>& table, const double* causes, std::size_t count,
                    std::size_t width) {
  std::size_t row = table.size() / width;
  table.resize(row * count * width);
  while (row-- > 0) {
    for (std::size_t state = count; state-- > 0;) {
      earlier_of(&table[row * width], causes + state * width, width,
                 &table[(row * count + state) * width]);
    }
  }
}

VariableId add_link(Network& network, VariableId child, std::size_t number) {
  Variable link = network.variable(child);
  link.name += fmt::format("_link_{}", number);
  while (network.find(link.name)) link.name += '_';
  return network.add_variable(std::move(link.name), std::move(link.states));
}

void add_chain(Network& network, VariableId child, const NoisyMax& gate) {
  const std::size_t width = network.state_count(child);
  const std::vector<std::size_t> rows = cause_rows(network, gate.parents);
  // Chains that share parents make small cliques only if they meet them in the same order.
  std::vector<std::size_t> order(gate.parents.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return gate.parents[i]; });

  std::vector<VariableId> before;
  for (std::size_t step = 0; step < order.size(); ++step) {
    std::vector<double> table(gate.causes.end() - width, gate.causes.end());
    if (step > 0) {
      table.assign(width * width, 0);
      for (std::size_t state = 0; state < width; ++state) table[state * width + state] = 1;
    }
    const VariableId parent = gate.parents[order[step]];
    take_in_parent(table, &gate.causes[rows[order[step]] * width], network.state_count(parent),
                   width);
    const VariableId link = step + 1 == order.size() ? child : add_link(network, child, step + 1);
    before.push_back(parent);
    network.set_table(link, before, std::move(table));
    before = {link};
  }
}

}  // namespace

std::vector<std::size_t> cause_rows(const Network& network, std::span<const VariableId> parents) {
  std::vector<std::size_t> rows{0};
  for (const VariableId parent : parents) rows.push_back(rows.back() + network.state_count(parent));
  return rows;
}

std::vector<std::size_t> states_without_effect(const Network& network, VariableId child,
                                               const NoisyMax& gate) {
  const std::size_t width = network.state_count(child);
  const std::vector<std::size_t> rows = cause_rows(network, gate.parents);
  std::vector<std::size_t> states(gate.parents.size());
  for (std::size_t i = 0; i < states.size(); ++i) {
    states[i] = rows[i + 1] - rows[i];
    for (std::size_t row = rows[i]; row < rows[i + 1]; ++row) {
      if (gate.causes[row * width + width - 1] == 1) states[i] = row - rows[i];
    }
  }
  return states;
}

double table_entries(const Network& network, VariableId child, const NoisyMax& gate) {
  return joint_states(network, gate.parents) * static_cast<double>(network.state_count(child));
}

double chain_entries(const Network& network, VariableId child, const NoisyMax& gate) {
  return static_cast<double>(gate.causes.size()) * static_cast<double>(network.state_count(child));
}

std::vector<double> gate_table(const Network& network, VariableId child, const NoisyMax& gate) {
  const std::size_t width = network.state_count(child);
  std::vector<double> table(gate.causes.end() - width, gate.causes.end());
  table.reserve(static_cast<std::size_t>(table_entries(network, child, gate)));
  const double* causes = gate.causes.data();
  for (const VariableId parent : gate.parents) {
    take_in_parent(table, causes, network.state_count(parent), width);
    causes += network.state_count(parent) * width;
  }
  return table;
}

void gate_row(const Network& network, VariableId child, const NoisyMax& gate,
              const std::uint32_t* states, std::vector<double>& row) {
  const std::size_t width = network.state_count(child);
  row.assign(gate.causes.end() - width, gate.causes.end());
  const double* causes = gate.causes.data();
  for (const VariableId parent : gate.parents) {
    earlier_of(row.data(), causes + states[parent] * width, width, row.data());
    causes += network.state_count(parent) * width;
  }
}

Network without_gates(const Network& network, double largest_table) {
  Network plain = network;
  for (const auto& [child, gate] : network.gates()) {
    if (table_entries(network, child, gate) <=
        std::max(largest_table, chain_entries(network, child, gate))) {
      plain.set_table(child, gate.parents, gate_table(network, child, gate));
    } else {
      add_chain(plain, child, gate);
    }
  }
  return plain;
}

}  // namespace brine::bn
