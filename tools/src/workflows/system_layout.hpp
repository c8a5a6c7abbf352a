#pragma once

#include "brine/cpt/internal/structure.hpp"
#include "brine/models/internal/system_sampling.hpp"
#include "brine/tools/system.hpp"
#include "workflows/calibrated_prior.hpp"

namespace brine {

/// Throws InputError for a system or an inspection's components that cannot be.
void check_system(const Study& study);

/// The study's components, sorted into kinds, as sampling and as the network take them. There is a
/// prior for each group, and an element for each kind.
struct SystemLayout {
  models::ComponentSystem system;
  cpt::Structure structure;
};

SystemLayout lay_out_system(const Study& study, const models::Prior& calibrated,
                            Warnings& warnings);

models::ComponentSystem without_inspections(const models::ComponentSystem& system);

/// Groups may each supply a parameter that [parameters] leaves out, so each is validated by itself.
CalibratedPrior system_prior(const Study& study, const Execution& execution);

/// Those that every prior has the parameters of.
std::vector<models::Stage> common_stages(std::span<const models::Prior> priors);

}  // namespace brine
