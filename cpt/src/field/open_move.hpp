#pragma once

#include "field/chain_state.hpp"
#include "field/chance_stream.hpp"

namespace brine::cpt {

/// Draws all the coordinates of an open element anew, among many candidates, by Tjelmeland's
/// method. They lie around the present ones if `memory` is near 1, and with 0 wherever the element
/// may be. With `afresh` the present ones are no candidate. Writes the element's probabilities.
void move_open_element(const FieldNetwork& network, std::size_t index, double memory, bool afresh,
                       ChainState& state, ElementMessages& messages, ChanceStream& chances,
                       double* probabilities);

}  // namespace brine::cpt
