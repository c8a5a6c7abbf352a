#pragma once

#include <optional>
#include <span>
#include <string>

#include "brine/models/internal/profile_labels.hpp"
#include "brine/tools/fit.hpp"

/// Checks that the specimens behind an age factor belong together.
namespace brine {

/// As fit_profiles(), and compares the kinds of specimen that the labels tell apart.
FitResult fit_labelled_profiles(std::span<const models::Profile> profiles,
                                const FitOptions& options,
                                std::span<const models::ProfileLabels> labels);

/// As fit_coefficients(), with the place of each for messages.
FitResult fit_placed_coefficients(std::span<const models::AgedCoefficient> coefficients,
                                  std::span<const std::string> places);

/// Names the coefficients that lie far from the trend of the others, the worst first.
std::optional<Warning> find_outlying_coefficient(
    std::span<const models::AgedCoefficient> coefficients, std::span<const std::string> places);

/// Whether the surface chloride of the specimens in `result.coefficients` differs by age or by a
/// label. `pooled` has the number of the profile behind each coefficient.
std::optional<Warning> find_unlike_specimens(const FitResult& result,
                                             std::span<const std::size_t> pooled,
                                             std::span<const models::ProfileLabels> labels);

}  // namespace brine
