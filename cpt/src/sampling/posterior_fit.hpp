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

/// Some steps of expectation-maximisation on the points that carry weight, which start any missing
/// parts at some of them.
void refit(const models::Columns& all_scores, std::span<const double> all_weights,
           std::size_t parts, PosteriorFit& fit);

/// Multiplies variances by up to `factor`, but leaves them near the prior's where they already are.
Gaussian widened(const Gaussian& gaussian, double factor);

/// What a part of a proposal adds to the standard normal density, as a Gaussian likelihood. A
/// proposal that was fitted once can so follow any normal law.
class Tilt {
 public:
  explicit Tilt(const Gaussian& part);

  /// For a part that was fitted to the scores behind this law, which has mean 0 and no
  /// correlations.
  void rescale(const Gaussian& law);

  /// The part for the scores behind `law`, whose further dimensions are ignored.
  Gaussian of(const Gaussian& law) const;

 private:
  double weight_;
  std::vector<double> information_;
  /// Row by row; empty for a mere shift.
  std::vector<double> precision_;
};

/// Of weighted cases: a unit column for each, from the widest to the narrowest.
models::Columns principal_axes(const models::Columns& scores, std::span<const double> weights);

}  // namespace brine::cpt
