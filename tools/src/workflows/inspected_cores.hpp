#pragma once

#include <map>
#include <span>
#include <vector>

#include "brine/models/internal/likelihood.hpp"
#include "brine/tools/study.hpp"

namespace brine {

/// The chloride readings of one place and time, in however many inspections.
using InspectedCore = std::vector<models::Observation>;

/// `inspections` are the study's, in its order.
std::vector<InspectedCore> inspected_cores(const Study& study,
                                           std::span<const models::Inspection> inspections);

/// For each profile that was also given as an inspection, the readings that the two have in common.
/// They must agree at every depth that both have, and at two or more unless the core has no other
/// reading within the profile, so that one equal value in a different core does not count.
std::map<std::size_t, InspectedCore> calibrated_cores(std::span<const InspectedCore> cores,
                                                      std::span<const models::Profile> profiles);

}  // namespace brine
