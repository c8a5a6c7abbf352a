#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "brine/cpt/internal/calibration.hpp"

namespace brine::cpt {

enum class Role { known, common, varies };

/// What is to be found, after the defaults are applied and the request is checked.
struct Roles {
  const models::IngressModel* model = nullptr;
  /// For each parameter of the model.
  std::vector<Role> of;
  std::optional<std::size_t> age_factor;
  /// Distinct and increasing.
  std::vector<double> natural_times;
  std::vector<double> test_times;

  Role age_role() const { return age_factor ? of[*age_factor] : Role::known; }
  /// The place of a test age among `test_times`.
  std::size_t test_of(double time) const {
    return std::ranges::lower_bound(test_times, time) - test_times.begin();
  }
};

/// Neither vary nor common may name a parameter to which the study gives one value.
bool is_fixed_by_study(const models::Prior& prior, std::size_t parameter);

/// With `one_factor`, accelerated ages inform the age factor as natural ones do. Throws InputError.
Roles assign_roles(const CalibrationProblem& problem, bool one_factor);

/// The error of a loop that did not converge, with its iterations.
[[noreturn]] void throw_not_converged(const std::vector<Iteration>& iterations);

}  // namespace brine::cpt
