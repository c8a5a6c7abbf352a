#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brine/models/profile.hpp"
#include "brine/models/profile_fit.hpp"

/// Checks that the specimens behind an age factor belong together.
namespace brine::models {

struct OutlyingCoefficients {
  std::size_t worst = 0;
  /// Of the worst to the trend.
  double ratio = 1;
  std::vector<std::size_t> others;
  /// Through the coefficients that are left.
  std::optional<PowerLaw> law;
};

/// Those that lie far from the trend of the rest, by a robust regression.
std::optional<OutlyingCoefficients> find_outlying_coefficients(
    std::span<const AgedCoefficient> coefficients);

/// One way to explain the specimens' log Cs: by their age, or by a label.
struct SurfaceContrast {
  /// For each specimen.
  std::vector<double> expected;
  /// How many numbers the explanation takes, besides the mean.
  double terms = 0;
  /// Null for the age.
  const ProfileLabels* labels = nullptr;
};

/// The clearest contrast that scatter does not explain. All three lists are by specimen.
std::optional<SurfaceContrast> find_surface_contrast(std::span<const double> surface_chlorides,
                                                     std::span<const AgedCoefficient> coefficients,
                                                     std::span<const ProfileLabels> labels);

/// The column that most clearly splits the cores by their surface chloride or their diffusion; null
/// if none does. Those two are by core, as the labels are.
const ProfileLabels* find_splitting_labels(std::span<const double> surface_chlorides,
                                           std::span<const double> diffusions,
                                           std::span<const ProfileLabels> labels);

}  // namespace brine::models
