#pragma once

#include <cstddef>
#include <vector>

#include "calibration/roles.hpp"

namespace brine::cpt {

/// Rough values from least squares, which give the default priors their scale and the search its
/// start. As for a core, v is log Cs and u is log I(t).
struct RoughFit {
  double chloride = 0;  ///< A typical core's highest reading.
  double initial = 0;
  double residual_sd = 0;
  double v = 0;
  double v_sd = 0;
  double u = 0;  ///< Of the natural cores.
  double u_sd = 0;
  double natural_time = 0;
  /// How many profiles could be fitted, peak inside the concrete, and level out above `initial`.
  std::size_t falling = 0;
  std::size_t levelling = 0;
  /// Of the profiles that rise before they fall.
  std::vector<double> peak_depths;
  std::vector<double> test_u;
  /// Of each profile.
  std::vector<double> core_v;
  std::vector<double> core_u;
};

RoughFit rough_fit(const CalibrationProblem& problem, const Roles& roles);

}  // namespace brine::cpt
