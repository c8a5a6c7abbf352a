#pragma once

#include "brine/bn/network.hpp"
#include "structure/refinement.hpp"

namespace brine::cpt {

/// See Posterior::network.
bn::Network written_plate(const Solution& solution, const std::vector<std::string>& labels);

}  // namespace brine::cpt
