#pragma once

#include <span>

#include "workflows/inspected_cores.hpp"

/// Cover and chloride readings that the model, or their own error, does not suit.
namespace brine {

/// An error that is only a share of the value takes a reading near 0 as exact. Throws InputError
/// for one that it cannot give, and warns of a trace of chloride.
void check_proportional_error(const models::Inspection& inspection, const models::Prior& prior,
                              Warnings& warnings);

/// Cores whose content rises below the surface, which the models cannot follow.
void warn_of_surface_peaks(std::span<const InspectedCore> cores, Warnings& warnings);

}  // namespace brine
