#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "brine/models/prior.hpp"

/// Simulated campaigns: the truth of each, and how well it is found.
namespace brine::models {

/// What may be true of one structure: a value of each shared parameter, and one draw of a
/// population.
Prior draw_truth(const Prior& beliefs, std::uint64_t key);

/// Across cores, for a prior with at most one draw of a population.
MeanSd true_moments(const Prior& truth, const std::string& name);

/// The probability of depassivation at `times` under each of `count` evenly spread draws of the
/// prior's population, sampled well enough for the reliability index `target`. Each parameter has
/// the same Sobol points for every prior, so that the error of sampling all but cancels between an
/// estimate and its truth.
std::vector<std::vector<double>> curves_of_draws(const Prior& prior, std::span<const double> times,
                                                 double target, std::size_t count);

/// An estimate with its interval, and the truth that it aimed at.
struct TrialEstimate {
  double truth = 0;
  double value = 0;
  double low = 0;
  double high = 0;
};

/// Each is a mean over the trials, with its standard error.
struct EstimatorAccuracy {
  MeanSd truth;
  MeanSd bias;
  MeanSd error;  ///< The root mean square.
  MeanSd width;
  MeanSd coverage;
};

EstimatorAccuracy estimator_accuracy(std::span<const TrialEstimate> trials);

}  // namespace brine::models
