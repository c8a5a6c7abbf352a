#pragma once

#include <span>
#include <string>
#include <vector>

#include "brine/bn/network.hpp"
#include "element/time_node.hpp"

namespace brine::cpt {

/// "[low,high)" for each cell, with the fewest digits that keep the edges apart.
std::vector<std::string> interval_names(const std::vector<double>& edges, const char* brackets);

/// Such as "time_to_depassivation", and then `ending`. A node of several stages is "stages", and
/// gets a child of that name for each of them.
bn::VariableId add_time_variable(bn::Network& network, const TimeNode& node,
                                 const std::string& ending = "");

/// A node with the states "as_read" and "otherwise". `as_read` has an entry for each parent cell.
bn::VariableId add_evidence_node(bn::Network& network, const std::string& name,
                                 std::vector<bn::VariableId> parents,
                                 const std::vector<double>& as_read);

/// The greatest P(as_read) of an evidence node that is a parent of the time. A likelihood may have
/// any scale, and a small one keeps sampling noise out of subtract_as_read().
inline constexpr double as_read_scale = 1e-3;

/// `cell_rows` holds the time node's rows given the readings, then its prior rows. Turns the latter
/// into those given "otherwise", so that the two states mix to the prior.
void subtract_as_read(std::span<double> cell_rows, std::size_t states, double as_read);

/// Throws InputError if `bytes` is past the limit. `nodes` says what is large.
void check_network_memory(double bytes, std::size_t max_bytes, const std::string& nodes);

}  // namespace brine::cpt
