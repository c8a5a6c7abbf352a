#pragma once

#include <functional>
#include <optional>

#include "sampling/proposal.hpp"

namespace brine::cpt {

/// Gives one number for each case of some normal scores.
using ScoreFunction = std::function<void(const models::Columns& scores, std::span<double> out)>;

/// Where a likelihood times the standard normal density lies.
struct PosteriorFit {
  Gaussian whole;
  /// Follow a curved posterior more closely than `whole`.
  std::vector<Gaussian> parts;

  /// The parts, with wider ones that guard their tails. The weights sum to 1.
  std::vector<Gaussian> mixture() const;
};

struct FitSize {
  std::size_t dimensions;
  std::size_t points;
  std::size_t parts;
};

/// Raises the likelihood to powers from 0 to 1, refitting at each, so that a sharp one is found.
/// Nothing if the likelihood is 0 wherever it was tried.
std::optional<PosteriorFit> fit_posterior(const ScoreFunction& log_likelihood, const FitSize& size,
                                          std::uint64_t key);

/// Multiplies variances by up to `factor`, but leaves them near the prior's where they already are.
Gaussian widened(const Gaussian& gaussian, double factor);

}  // namespace brine::cpt
