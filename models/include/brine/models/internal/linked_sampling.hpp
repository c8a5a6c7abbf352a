#pragma once

#include "brine/models/internal/linkage.hpp"
#include "brine/models/internal/weighted_sampling.hpp"

namespace brine::models {

/// The check on the network of fields: Metropolis chains over every score of every element, with
/// the exact covariances and the model's own margins. The elements' readings point into
/// `inspections`. Throws InputError for more than a few hundred elements.
SampledMap sample_linked(const Prior& prior, std::span<const Inspection> inspections,
                         std::span<const ElementReadings> elements, std::size_t counted,
                         const Linkage& linkage, const SamplingSettings& settings,
                         const Execution& execution);

}  // namespace brine::models
