#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "brine/bn/internal/interpolated_table.hpp"
#include "element/time_node.hpp"
#include "field/layers.hpp"

namespace brine::cpt {

/// Of the table's nodes, in sds of the prior. One element in two million lies further out.
inline constexpr double node_reach = 5;

/// The table of each of an element's time nodes given its other nodes, with its other parameters
/// sampled out. The parents are the nodes before the cover's, the reaches are the depths of the
/// fronts, and the threshold is the cover. There are none if so many parents matter that they would
/// be too coarse.
std::vector<bn::InterpolatedTable> time_tables(const Layers& layers,
                                               std::span<const TimeNode> nodes, std::uint64_t key);

}  // namespace brine::cpt
