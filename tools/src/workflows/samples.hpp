#pragma once

#include <optional>
#include <span>

#include "brine/models/internal/population_posterior.hpp"
#include "brine/tools/update.hpp"

/// Readings with no position that are from different places of a member.
namespace brine {

/// Says so where the readings decide it. `inspection` is `given`, validated and ready for use.
bool is_sample(const StudyInspection& given, const models::Inspection& inspection,
               Warnings& warnings);
bool is_cover_sample(const StudyInspection& given);

struct SampledCovers {
  /// It has no members if neither this zone nor another has a sample.
  models::UncertainPopulation population;
  std::optional<CoverEstimate> estimate;
};

/// From the study's inspections with these numbers.
SampledCovers sampled_covers(const Study& study, std::span<const std::size_t> inspections);

}  // namespace brine
