#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "brine/models/profile.hpp"

namespace brine::models {

/// Covariates as the terms of a linear model. A number is standardised over the cores, and levels
/// become Helmert's orthonormal contrasts, so that all terms are 0 at the average.
class CovariateDesign {
 public:
  /// Throws InputError for a covariate that is the same for all cores, and for too many terms.
  explicit CovariateDesign(std::span<const Covariate> covariates);

  const std::vector<Covariate>& covariates() const { return covariates_; }
  std::size_t terms() const { return first_terms_.back(); }
  /// The terms of a covariate run from its own to that of the next.
  std::size_t first_term(std::size_t covariate) const { return first_terms_[covariate]; }

  std::vector<double> terms_of(std::size_t profile) const;
  std::vector<double> terms_at(const CovariateValues& values) const;
  /// What one more unit of a number adds to the terms.
  std::vector<double> unit_step(std::size_t covariate) const;

 private:
  void set_terms(std::size_t covariate, double value, std::vector<double>& terms) const;

  std::vector<Covariate> covariates_;
  std::vector<MeanSd> moments_;
  std::vector<std::size_t> first_terms_{0};
};

}  // namespace brine::models
