#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brine/models/profile.hpp"

namespace brine::models {

/// Least squares of C(x) = Ci + (Cs - Ci) erfc(x / (2 sqrt(D t))) on one profile, as in ASTM C1556.
/// Standard errors are those of the linearised fit, and NaN when no reading is left over.
struct ProfileFit {
  /// Why the profile does not determine Cs and D, which are then NaN; empty if it does.
  std::string unidentifiable;
  double surface_chloride = 0;
  double surface_chloride_se = 0;
  double diffusion = 0;  ///< Apparent, in m2/s.
  double diffusion_se = 0;
  double residual_sd = 0;
  /// Reading less fit. A censored one counts only if the fit is on the wrong side of its limit.
  std::vector<double> residuals;
  /// The 95 % interval of D reaches 0 or infinity: the readings are too few or too scattered.
  bool unbounded = false;
  /// Two misfits that inflate D: the shallowest reading lies well under the next, as in a
  /// convection zone; the deepest lies well above both the initial chloride and the curve.
  bool peaks_inside = false;
  bool levels_out = false;
};

ProfileFit fit_profile(const Profile& profile, double initial_chloride);

struct AgedCoefficient {
  double time = 0;
  double diffusion = 0;
};

/// D(t) = diffusion (time / t)^age_factor.
struct PowerLaw {
  double age_factor = 0;
  double age_factor_se = 0;  ///< NaN with two points.
  double time = 0;           ///< The earliest.
  double diffusion = 0;
};

/// Least squares on D itself, not on its logarithm. Nothing if there is only one age, or if no
/// exponent from -5 to 5 fits. Times and coefficients must be positive.
std::optional<PowerLaw> fit_power_law(std::span<const AgedCoefficient> points);

/// Least squares of log depth of carbonation on log time.
struct DepthFit {
  /// One for all places. It is 0.5, with no error, unless the depths are of several ages.
  double time_exponent = 0.5;
  std::optional<double> exponent_standard_error;
  /// For each place, its depth at one year under that exponent; NaN if it has no usable depth.
  std::vector<double> rates;
  /// Of those rates.
  MeanSd rate{};
  /// The depths that are 0 or only limits, and so have no logarithm.
  std::size_t left_out = 0;
};

/// Each profile is a place, whose readings are depths at their own times. Throws InputError if
/// none can be used.
DepthFit fit_depths(std::span<const Profile> places);

}  // namespace brine::models
