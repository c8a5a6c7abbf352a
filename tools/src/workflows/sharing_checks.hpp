#pragma once

#include <optional>
#include <span>
#include <string>

#include "brine/tools/study.hpp"

/// Whether what a study says of samples, offsets and fields can hold, and suits its readings.
namespace brine {

/// The nearest earlier inspection of the same kind.
std::optional<std::size_t> previous_of_kind(const Study& study, std::size_t inspection);

/// Throws InputError, starting with the inspection's `name`.
void check_sharing(const Study& study, std::size_t inspection, const std::string& name);

/// The first parameter that is a field, if any is.
std::optional<std::string> first_field(const models::Prior& prior);

/// Whether any inspection of the study, or of its other zones, has positions.
bool has_positions(const Study& study);

/// Of maps whose neighbours are alike, or err alike, where the study takes them to be independent.
void warn_of_clusters(const Study& study, std::span<const models::Inspection> inspections,
                      Warnings& warnings);

}  // namespace brine
