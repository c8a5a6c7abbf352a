#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/models/inspection.hpp"
#include "brine/models/internal/draw_weights.hpp"
#include "brine/models/prior.hpp"
#include "brine/models/reliability.hpp"

/// Systems by weighted sampling of every component: the check on the network. The functions throw
/// NoAnswerError when the inspections leave fewer than 30 effective samples.
namespace brine::models {

/// Components alike in their prior and their inspections. Each has all the readings of those.
struct ComponentKind {
  std::size_t prior = 0;
  std::size_t count = 1;
  std::vector<std::size_t> inspections;
};

/// Priors share the common score of a correlated parameter by its name.
struct ComponentSystem {
  std::vector<Prior> priors;
  std::vector<Inspection> inspections;
  std::vector<ComponentKind> kinds;
  std::size_t fails_when = 1;
  /// The numbers of the inspection and the reading, sorted, for those also in the calibration.
  std::vector<std::pair<std::size_t, std::size_t>> calibrated = {};
  DrawWeights draw_weights = {};
};

/// Sets `draw_weights` from `calibrated`. It is slow, so it is done once before any sampling.
void discount_calibrated(ComponentSystem& system, const Execution& execution);

/// How many sets of one component's parameters one sample of the system takes.
double draws_per_sample(const ComponentSystem& system, const Execution& execution);

/// The depassivated components at one time.
struct DepassivatedCount {
  CountDistribution distribution;
  std::vector<double> mean_by_prior;
};

struct SampledSystem {
  double effective_samples = 0;
  std::vector<Estimate> failure;          ///< At each time.
  std::vector<DepassivatedCount> counts;  ///< At each time that is counted.
};

/// `times` are increasing, and `counted` holds the numbers of some of them.
SampledSystem sample_system(const ComponentSystem& system, std::span<const double> times,
                            std::span<const std::size_t> counted, std::size_t samples,
                            const Execution& execution);

struct ExtrapolatedFailure {
  Estimate estimate;
  TailFit tail;
};

/// Enhanced Monte Carlo (Naess, Leira and Batsevych): every margin is lowered by 1 - scale times
/// its central value, and so are those of bounds, indications and potentials. The tail of the
/// probability is fitted and read at a scale of 1. Nothing if too few samples fail at any scale.
std::optional<ExtrapolatedFailure> extrapolate_failure(const ComponentSystem& system, double time,
                                                       std::size_t samples,
                                                       const Execution& execution);

}  // namespace brine::models
