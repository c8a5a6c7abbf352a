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

/// Throws InputError, naming the inspection, if the model has nothing that its method could see.
void check_against_model(const Study& study, const models::InspectionMethod& method,
                         const std::string& name);

/// Of cracks and spalls that were seen when the prior leaves next to no chance of them.
void warn_of_early_damage(std::span<const models::Inspection> inspections,
                          const models::Prior& prior, std::uint64_t seed, Warnings& warnings);

}  // namespace brine
