#pragma once

#include <utility>
#include <vector>

#include "brine/bn/network.hpp"
#include "engine/arena.hpp"

namespace brine::bn {

using Edges = std::vector<std::pair<Index, Index>>;

/// The variables of one cycle, each a parent of the next; empty when there is none.
std::vector<VariableId> find_cycle(const Network& network);
/// From arcs that point from children to parents.
std::vector<VariableId> find_cycle(Index variables, const Edges& arcs);

std::string describe_cycle(const Network& network, const std::vector<VariableId>& cycle);

/// A sweep through an undirected graph with a narrow front (Cuthill-McKee, reversed). It suits
/// grids and time slices, where greedy elimination starts everywhere at once.
std::vector<Index> sweep_order(Index vertices, const Edges& edges);

}  // namespace brine::bn
