#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/cpt/population_fit.hpp"
#include "brine/cpt/resolution.hpp"
#include "brine/models/profile.hpp"

namespace brine::cpt {

/// Cores, and what is asked of them. Lists that are left out take their defaults.
struct CalibrationProblem {
  models::Prior prior;
  std::span<const models::Profile> profiles;
  models::ChlorideBasis chloride;
  std::optional<std::vector<std::string>> vary;
  std::optional<std::vector<std::string>> common;
  std::optional<models::Distribution> error;
  std::size_t max_iterations = 30;
  /// Of the given `error`, as in models::ReadingModel.
  double relative_error = 0;
  std::span<const models::Covariate> covariates = {};
};

struct CalibrationResult {
  PopulationFit fit;
  /// Null if the draws of `fit` are all that there is.
  std::shared_ptr<const models::PopulationPosterior> posterior;
};

/// Sets the mean and sd of those `parameters` that are members of the population, from its draws.
void estimate_from_draws(const models::Population& population,
                         std::vector<ParameterEstimate>& parameters);

/// The loops stop when the age factor moves by less than this.
inline constexpr double age_factor_tolerance = 1e-3;

/// One posterior, in which equivalent time is one factor times test time.
CalibrationResult calibrate_joint(const CalibrationProblem& problem, const Execution& execution);

/// Alternates between the age factor and a free equivalent time for each test age.
CalibrationResult calibrate_iterative(const CalibrationProblem& problem,
                                      const Execution& execution);

/// Of carbonation. Each profile is a place, whose readings are depths at their own times.
CalibrationResult calibrate_depths(const CalibrationProblem& problem, const Execution& execution);

/// Pooled histograms as evidence on one set of parameters, with its known bias.
PopulationFit calibrate_published(const CalibrationProblem& problem, const PublishedGrid& grid,
                                  const Execution& execution);

}  // namespace brine::cpt
