#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "brine/models/internal/likelihood.hpp"
#include "brine/models/prior.hpp"

namespace brine::models {

/// The draws of a calibration already hold what its cores say. When such a core is weighed again as
/// an inspection, each draw is divided by P(the core | draw), so that the core counts once.
class DrawWeights {
 public:
  /// For the `calibrated` readings of each of so many like elements. Does nothing to a prior with
  /// no population.
  void discount(const Prior& prior, std::span<const Observation> calibrated, std::size_t elements,
                std::uint64_t key);

  bool empty() const { return log_weights_.empty(); }
  /// `scores` are those of ScoreSpace's calibration axis.
  void add(std::span<const double> scores, std::span<double> log_weights) const;

 private:
  std::vector<double> log_weights_;  ///< In the order of the draws along that axis.
};

}  // namespace brine::models
