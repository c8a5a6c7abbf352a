#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace brine::cpt {

/// The edges between a node's states, filled up with infinities past a multiple of 16.
std::vector<float> padded_inner_edges(std::span<const double> edges);

/// Each run of `points` values, a multiple of 16, is one row. Appends its first state that holds
/// any, its counts from there to the last that does, and where they end. A state starts at its
/// edge.
void count_bands(std::span<const float> values, std::size_t points,
                 std::span<const float> inner_edges, std::vector<std::uint16_t>& firsts,
                 std::vector<std::uint16_t>& counts, std::vector<std::uint32_t>& ends);

}  // namespace brine::cpt
