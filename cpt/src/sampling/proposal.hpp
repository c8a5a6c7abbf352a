#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "brine/models/model.hpp"

namespace brine::cpt {

/// A normal distribution over normal scores.
struct Gaussian {
  std::vector<double> mean;
  /// The Cholesky factor of the covariance: lower triangular, row by row.
  std::vector<double> factor;
  /// Relative to the others of a mixture.
  double weight = 1;

  static Gaussian round(std::size_t dimensions, double sd = 1, double weight = 1);

  std::size_t dimensions() const { return mean.size(); }
  double at(std::size_t row, std::size_t column) const {
    return factor[row * mean.size() + column];
  }
  double covariance(std::size_t row, std::size_t column) const;
  double sd(std::size_t dimension) const;
  /// Turns columns of standard normal scores into its first dimensions, in place.
  void transform(models::Columns& scores) const;
  /// The point that lies `offset` from the mean in units of the factor.
  std::vector<double> point(std::span<const double> offset) const;
};

/// Points `first` to `first + count` of a scrambled Sobol set of `total`, a power of two.
struct PointRun {
  std::uint64_t key = 0;
  std::size_t total = 0;
  std::size_t first = 0;
  std::size_t count = 0;
};

/// The proposal of importance sampling: a mixture that puts points where sharp readings and rare
/// events are. Weights undo that, so a poor mixture costs points but adds no bias.
class Proposal {
 public:
  /// The least `PointRun::total`, and the most parts.
  static constexpr std::size_t slots = 32;

  explicit Proposal(std::vector<Gaussian> parts);

  /// Fills `scores`, and gives each point's weight: the logarithm of the standard normal density
  /// over the mixture's.
  void draw(const PointRun& run, models::Columns& scores, std::span<double> log_weight) const;

 private:
  std::vector<Gaussian> parts_;
  /// Part i takes the slots from first_slot_[i] to first_slot_[i + 1].
  std::vector<std::size_t> first_slot_;
  bool standard_;
};

/// At each case, without the factor that all normal densities of these dimensions have.
std::vector<double> log_mixture_density(std::span<const Gaussian> parts,
                                        const models::Columns& scores);

/// Writes the standardised offsets from the mean.
void whiten(const Gaussian& gaussian, const models::Columns& scores, models::Columns& offsets);

}  // namespace brine::cpt
