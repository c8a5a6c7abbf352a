#pragma once

#include <span>
#include <string>
#include <vector>

#include "brine/cpt/population_fit.hpp"
#include "brine/models/internal/covariate_design.hpp"
#include "calibration/unknown.hpp"

/// The unknowns by which covariates shift the mean of a parameter's logarithm.
namespace brine::cpt {

/// One for each term. They start from the `logarithms` of each core, which lie around `middle`.
std::vector<Unknown> effect_unknowns(const models::CovariateDesign& design,
                                     const std::string& parameter,
                                     const std::vector<double>& logarithms, double middle);

/// A column of slopes for each term, from the axes that start at `first`. It corrects `log_prior`,
/// which has taken every axis to be standard normal.
models::Columns decode_slopes(const models::CovariateDesign& design, const models::Columns& states,
                              std::size_t first, std::span<double> log_prior);

struct ParameterSlopes {
  std::string parameter;
  const models::Columns* slopes;
};

/// Over states with these weights.
std::vector<CovariateEffect> covariate_effects(const models::CovariateDesign& design,
                                               std::span<const ParameterSlopes> parameters,
                                               std::span<const double> weights);

}  // namespace brine::cpt
