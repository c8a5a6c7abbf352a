#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/models/internal/counts.hpp"
#include "brine/models/internal/draw_weights.hpp"
#include "brine/models/internal/likelihood.hpp"
#include "brine/models/prior.hpp"

/// Updating by likelihood-weighted sampling: the check on the networks. Samples come in
/// independently scrambled Sobol batches, whose scatter gives the standard errors. Both functions
/// throw NoAnswerError when no sample can produce the readings, naming the inspection, and when
/// fewer than 30 samples are effective.
namespace brine::models {

struct SamplingSettings {
  /// Increasing.
  std::vector<double> times;
  /// About how many; a map may take more.
  std::size_t samples = std::size_t{1} << 20U;
  /// For a spot, some of whose readings stand in its calibration too.
  DrawWeights draw_weights = {};
};

struct SampledProbabilities {
  /// Of depassivation: [element][time], flat.
  std::vector<double> probability;
  std::vector<double> standard_error;
  std::size_t samples = 0;
  /// Kish's. On a map it is that of the worst element or, with correlation, of the shared scores.
  double effective_samples = 0;
  Warnings warnings;
};

struct SampledSpot : SampledProbabilities {
  /// One for each parameter of the model.
  std::vector<MeanSd> parameters;
};

/// Samples are drawn from a density adapted to the posterior, so that sharp readings are no burden.
SampledSpot sample_spot(const Prior& prior, std::span<const Observation> observations,
                        const SamplingSettings& settings, const Execution& execution);

/// The readings of one element of a map, by what they say about the scores that elements share.
struct ElementReadings {
  std::vector<Observation> own;
  /// Taken at another element of the same coarse cell, where they are counted.
  std::vector<Observation> borrowed = {};
  /// Those of `own` that the prior's population was calibrated on.
  std::vector<Observation> calibrated = {};

  std::vector<Observation> all() const {
    std::vector<Observation> both = own;
    both.insert(both.end(), borrowed.begin(), borrowed.end());
    return both;
  }
};

struct SampledMap : SampledProbabilities {
  /// Of the first `counted` elements, in each sample of the shared scores.
  std::vector<CountInState> counts;
};

/// Each sample of the shared scores has a batch of its own of the elements' scores. Throws
/// InputError for a map too large to sample.
SampledMap sample_map(const Prior& prior, std::span<const ElementReadings> elements,
                      std::size_t counted, const SamplingSettings& settings,
                      const Execution& execution);

}  // namespace brine::models
