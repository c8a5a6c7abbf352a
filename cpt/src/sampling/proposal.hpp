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
  double sd(std::size_t dimension) const;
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

/// Where to put the points of a table: a mixture that leans towards sharp readings and rare
/// events. Weights undo the leaning, so a poor mixture costs points but adds no bias.
class Proposal {
 public:
  /// The least `PointRun::total`, and the most parts.
  static constexpr std::size_t slots = 32;

  explicit Proposal(std::vector<Gaussian> parts);

  /// Fills the columns of `scores` from `given` on, conditional on those before, and gives each
  /// point's weight: the logarithm of the standard normal density over the mixture's.
  void draw(const PointRun& run, std::size_t given, models::Columns& scores,
            std::span<double> log_weight) const;

 private:
  void weigh(std::size_t given, const models::Columns& scores, std::span<double> log_weight) const;

  std::vector<Gaussian> parts_;
  /// Part i takes the slots from first_slot_[i] to first_slot_[i + 1].
  std::vector<std::size_t> first_slot_;
  bool standard_;
};

/// Writes the standardised offsets from the mean, for cases `begin` to `end` of the first columns.
void whiten(const Gaussian& gaussian, const models::Columns& scores, std::size_t columns,
            std::size_t begin, std::size_t end, models::Columns& offsets);

}  // namespace brine::cpt
