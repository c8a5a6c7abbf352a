#include "calibration/covariate_effects.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "calibration/summary.hpp"

namespace brine::cpt {
namespace {

/// One sd of a number seldom changes a mean by more than a factor of 2.5.
constexpr double slope_sd = 0.5;
/// The effects of a covariate's levels are normal with one unknown variance, which is what pools
/// them. Its prior is inverse gamma, so together they are Student's t, and it needs no axis.
constexpr double level_scale = 0.35;
constexpr double level_freedom = 4;

/// A start for the search, by backfitting with a ridge.
std::vector<double> rough_slopes(const models::CovariateDesign& design,
                                 std::vector<double> residuals, double middle) {
  constexpr int rounds = 8;
  constexpr double ridge = 0.3;
  std::vector<std::vector<double>> terms;
  for (std::size_t i = 0; i < residuals.size(); ++i) terms.push_back(design.terms_of(i));
  std::vector<double> slopes(design.terms());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      double along = -ridge * slopes[k];
      double length = ridge;
      for (std::size_t i = 0; i < terms.size(); ++i) {
        along += terms[i][k] * (residuals[i] - middle);
        length += terms[i][k] * terms[i][k];
      }
      slopes[k] += along / length;
      for (std::size_t i = 0; i < terms.size(); ++i) residuals[i] -= terms[i][k] * along / length;
    }
    middle = std::reduce(residuals.begin(), residuals.end()) / static_cast<double>(terms.size());
  }
  return slopes;
}

}  // namespace

std::vector<Unknown> effect_unknowns(const models::CovariateDesign& design,
                                     const std::string& parameter,
                                     const std::vector<double>& logarithms, double middle) {
  const auto starts = rough_slopes(design, logarithms, middle);
  std::vector<Unknown> unknowns;
  for (std::size_t i = 0; i < design.covariates().size(); ++i) {
    const models::Covariate& covariate = design.covariates()[i];
    const bool named = !covariate.levels.empty();
    const Unknown unknown{
        fmt::format("effect of {} on log {}", covariate.name, parameter),
        models::Distribution::normal({0, named ? level_scale : slope_sd}),
        named ? fmt::format("pooled Student's t, scale {:g}, {:g} degrees of freedom", level_scale,
                            level_freedom)
              : fmt::format("normal, mean 0, sd {:g} for one sd of the cores", slope_sd)};
    for (std::size_t k = design.first_term(i); k < design.first_term(i + 1); ++k)
      unknowns.push_back(unknown.starting_at(starts[k]));
  }
  return unknowns;
}

models::Columns decode_slopes(const models::CovariateDesign& design, const models::Columns& states,
                              std::size_t first, std::span<double> log_prior) {
  models::Columns slopes(design.terms(), states.cases());
  for (std::size_t i = 0; i < design.covariates().size(); ++i) {
    const auto levels = static_cast<double>(design.covariates()[i].levels.size());
    for (std::size_t state = 0; state < states.cases(); ++state) {
      double squares = 0;
      for (std::size_t k = design.first_term(i); k < design.first_term(i + 1); ++k) {
        const double score = states[first + k][state];
        slopes[k][state] = score * (levels > 0 ? level_scale : slope_sd);
        squares += score * score;
      }
      if (levels == 0) continue;
      log_prior[state] +=
          squares / 2 - (level_freedom + levels - 1) / 2 * std::log1p(squares / level_freedom);
    }
  }
  return slopes;
}

std::vector<CovariateEffect> covariate_effects(const models::CovariateDesign& design,
                                               std::span<const ParameterSlopes> parameters,
                                               std::span<const double> weights) {
  std::vector<CovariateEffect> effects;
  const auto add = [&](const std::string& name, const std::string& level,
                       const std::vector<double>& terms) {
    for (const auto& [parameter, slopes] : parameters) {
      std::vector<double> factors(weights.size(), 1);
      for (std::size_t k = 0; k < terms.size(); ++k) {
        for (std::size_t i = 0; i < factors.size(); ++i)
          factors[i] *= std::exp(terms[k] * (*slopes)[k][i]);
      }
      effects.push_back({name, level, parameter, estimate_of(factors, weights)});
    }
  };
  for (std::size_t i = 0; i < design.covariates().size(); ++i) {
    const models::Covariate& covariate = design.covariates()[i];
    if (covariate.levels.empty()) add(covariate.name, "", design.unit_step(i));
    for (std::size_t level = 0; level < covariate.levels.size(); ++level)
      add(covariate.name, covariate.levels[level], design.terms_at({{covariate.name, level}}));
  }
  return effects;
}

}  // namespace brine::cpt
