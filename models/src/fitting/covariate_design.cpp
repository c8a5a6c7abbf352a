#include "brine/models/internal/covariate_design.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::models {

CovariateDesign::CovariateDesign(std::span<const Covariate> covariates)
    : covariates_(covariates.begin(), covariates.end()) {
  // Each is two unknowns of a calibration, and Sobol points have 40 dimensions for all of them.
  constexpr std::size_t most_terms = 12;
  for (const Covariate& covariate : covariates_) {
    const auto& values = covariate.values;
    if (covariate.levels.size() < 2 &&
        std::ranges::count(values, values.at(0)) == std::ssize(values)) {
      throw InputError(fmt::format(
          "the covariate \"{}\" is the same for all cores, so they cannot show its effect; remove "
          "it from covariates",
          covariate.name));
    }
    moments_.push_back(sample_moments(values));
    first_terms_.push_back(terms() + (covariate.levels.empty() ? 1 : covariate.levels.size() - 1));
  }
  if (terms() <= most_terms) return;
  throw InputError(fmt::format(
      "the zones and covariates need {} effects, one for each number and for each level but the "
      "first, and the limit is {}; merge some levels, or split the study with where",
      terms(), most_terms));
}

void CovariateDesign::set_terms(std::size_t covariate, double value,
                                std::vector<double>& terms) const {
  const std::size_t first = first_terms_[covariate];
  const std::size_t levels = covariates_[covariate].levels.size();
  if (levels == 0) terms[first] = (value - moments_[covariate].mean) / moments_[covariate].sd;
  for (std::size_t k = 1; k < levels; ++k) {
    const auto rank = static_cast<double>(k);
    const double contrast = value < rank ? 1 : value == rank ? -rank : 0;
    terms[first + k - 1] = contrast / std::sqrt(rank * (rank + 1));
  }
}

std::vector<double> CovariateDesign::terms_of(std::size_t profile) const {
  std::vector<double> all(terms());
  for (std::size_t i = 0; i < covariates_.size(); ++i)
    set_terms(i, covariates_[i].values.at(profile), all);
  return all;
}

std::vector<double> CovariateDesign::terms_at(const CovariateValues& values) const {
  std::vector<double> all(terms());
  for (std::size_t i = 0; i < covariates_.size(); ++i) {
    const auto value = values.find(covariates_[i].name);
    if (value != values.end()) set_terms(i, value->second, all);
  }
  return all;
}

std::vector<double> CovariateDesign::unit_step(std::size_t covariate) const {
  std::vector<double> all(terms());
  all[first_terms_[covariate]] = 1 / moments_[covariate].sd;
  return all;
}

}  // namespace brine::models
