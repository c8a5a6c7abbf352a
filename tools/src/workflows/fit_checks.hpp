#pragma once

#include <span>
#include <string>

#include "brine/models/internal/specimen_checks.hpp"
#include "brine/tools/fit.hpp"

/// Fits whose warnings can name the rows and columns of a table.
namespace brine {

/// As fit_profiles(), and compares the kinds of specimen that the labels tell apart.
FitResult fit_labelled_profiles(std::span<const models::Profile> profiles,
                                const FitOptions& options,
                                std::span<const models::ProfileLabels> labels);

/// As fit_coefficients(), with the place of each for messages.
FitResult fit_placed_coefficients(std::span<const models::AgedCoefficient> coefficients,
                                  std::span<const std::string> places);

}  // namespace brine
