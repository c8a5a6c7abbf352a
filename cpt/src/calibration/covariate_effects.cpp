// The unknowns by which covariates shift the means of log Cs and log D.
#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "calibration/core_quadrature.hpp"
#include "calibration/hyperparameters.hpp"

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

void Hyperparameters::add_effects(const RoughFit& rough) {
  for (std::size_t which = 0; which < shifted_parameters.size(); ++which) {
    const std::size_t parameter = shifted_parameters[which];
    if (design_.terms() == 0 || roles_.of[parameter] == Role::known) continue;
    first_effects_[which] = unknowns_.size();
    const auto starts = which == 0 ? rough_slopes(design_, rough.core_v, rough.v)
                                   : rough_slopes(design_, rough.core_u, rough.u);
    for (std::size_t i = 0; i < design_.covariates().size(); ++i) {
      const models::Covariate& covariate = design_.covariates()[i];
      const bool named = !covariate.levels.empty();
      const Unknown unknown{
          fmt::format("effect of {} on log {}", covariate.name,
                      roles_.model->parameters()[parameter].name),
          models::Distribution::normal({0, named ? level_scale : slope_sd}),
          named ? fmt::format("pooled Student's t, scale {:g}, {:g} degrees of freedom",
                              level_scale, level_freedom)
                : fmt::format("normal, mean 0, sd {:g} for one sd of the cores", slope_sd)};
      for (std::size_t k = design_.first_term(i); k < design_.first_term(i + 1); ++k)
        add(unknown, starts[k]);
    }
  }
}

void Hyperparameters::decode_effects(const models::Columns& states, HyperValues& values) const {
  for (std::size_t which = 0; which < first_effects_.size(); ++which) {
    values.slopes[which] = models::Columns(design_.terms(), states.cases());
    const auto& first = first_effects_[which];
    for (std::size_t i = 0; first && i < design_.covariates().size(); ++i) {
      const auto levels = static_cast<double>(design_.covariates()[i].levels.size());
      for (std::size_t state = 0; state < states.cases(); ++state) {
        double squares = 0;
        for (std::size_t k = design_.first_term(i); k < design_.first_term(i + 1); ++k) {
          const double score = states[*first + k][state];
          values.slopes[which][k][state] = score * (levels > 0 ? level_scale : slope_sd);
          squares += score * score;
        }
        if (levels == 0) continue;
        // In place of the normal prior that every axis was given.
        values.log_prior[state] +=
            squares / 2 - (level_freedom + levels - 1) / 2 * std::log1p(squares / level_freedom);
      }
    }
  }
}

void shift_core_prior(const HyperValues& values, std::span<const double> terms, double sign,
                      models::Columns& core_priors) {
  for (std::size_t k = 0; k < terms.size(); ++k) {
    for (std::size_t i = 0; i < core_priors.cases(); ++i) {
      core_priors[CorePrior::v_mean][i] += sign * terms[k] * values.slopes[0][k][i];
      core_priors[CorePrior::u_mean][i] += sign * terms[k] * values.slopes[1][k][i];
    }
  }
}

}  // namespace brine::cpt
