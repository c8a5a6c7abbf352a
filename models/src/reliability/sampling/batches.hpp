#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/weighted_sampling.hpp"

/// What the samplers of a spot and of a map have in common.
namespace brine::models {

/// The weight of a batch, and the effective number of samples within it.
struct BatchWeight {
  double log_weight = -HUGE_VAL;
  double effective_samples = 1;
};

/// Weighted means over independent batches, with their standard errors by the delta method.
class WeightedMeans {
 public:
  explicit WeightedMeans(std::size_t size) : sums_(size) {}

  void add(const BatchWeight& batch, std::span<const double> values);

  double mean(std::size_t i) const { return sums_[i].weighted / total_; }
  double standard_error(std::size_t i) const;
  double effective_samples() const { return total_ > 0 ? total_ * total_ / sample_squares_ : 0; }

 private:
  struct Sums {
    double weighted = 0;
    double first = 0;   ///< Of the value, by the squared weight.
    double second = 0;  ///< Of the squared value, by the squared weight.
  };

  std::vector<Sums> sums_;
  double log_scale_ = -HUGE_VAL;
  double total_ = 0;
  double squares_ = 0;
  double sample_squares_ = 0;
};

/// Throws NoAnswerError, naming the inspection, if no sample of the prior can give the readings.
void require_possible(const ScoreSpace& space, std::span<const Observation> observations,
                      std::uint64_t key);

/// Refuses an answer with too few effective samples, and warns of a rough one.
void judge_sample(SampledProbabilities& sample);

}  // namespace brine::models
