#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "brine/bn/internal/interpolated_table.hpp"
#include "field/layers.hpp"

namespace brine::cpt {

/// Of the table's nodes, in sds of the prior. One element in two million lies further out.
inline constexpr double node_reach = 5;

/// The table of an element's time to depassivation given its nodes, with its other parameters
/// sampled out. Its parents are the nodes before the cover's, its reaches are the depths of the
/// front, and its threshold is the cover. Nothing if so many of them matter that a table would be
/// too coarse.
std::optional<bn::InterpolatedTable> time_table(const Layers& layers, std::span<const double> edges,
                                                std::uint64_t key);

}  // namespace brine::cpt
