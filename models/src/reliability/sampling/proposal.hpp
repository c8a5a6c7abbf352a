#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "brine/models/model.hpp"

namespace brine::models {

/// A density to draw normal scores from: a normal fitted to the posterior, a wider copy of it, and
/// the prior itself, which keeps every weight bounded.
class Proposal {
 public:
  /// Sets the log-likelihood of each case of the scores. `key` is new in each call.
  using LogLikelihood =
      std::function<void(const Columns& scores, std::uint64_t key, std::span<double> out)>;

  /// The prior.
  explicit Proposal(std::size_t dimensions) : dimensions_(dimensions) {}

  /// By tempering: each round of `cases` fits the highest power of the likelihood that it can.
  static Proposal adapted(std::size_t dimensions, std::size_t cases, std::uint64_t key,
                          const LogLikelihood& log_likelihood);

  /// Turns standard normal `scores` into draws, and sets the log of the prior over this density.
  /// The number of cases must be a multiple of 8.
  void draw(Columns& scores, std::span<double> log_ratios) const;

 private:
  void fit(const Columns& scores, std::span<const double> weights);

  std::size_t dimensions_;
  std::vector<double> mean_;    ///< Empty for the prior.
  std::vector<double> factor_;  ///< Of the covariance: lower triangular, column by column.
};

}  // namespace brine::models
