#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "brine/cpt/population_fit.hpp"
#include "brine/models/internal/reading_model.hpp"

namespace brine::cpt {

/// The chloride in a new core, or its depth of carbonation, as it is and as it would be measured.
struct PredictiveBand {
  IntervalEstimate content;
  IntervalEstimate reading;
};

/// By sampling, at each time in turn and within a time at each depth. A reading has the error that
/// was `estimated`, or else the `given` one, or none. Carbonation takes one depth, and ignores it.
std::vector<PredictiveBand> predictive_bands(const models::Prior& prior,
                                             const std::optional<EstimatedError>& estimated,
                                             const std::optional<models::ReadingModel>& given,
                                             std::span<const double> depths,
                                             std::span<const double> times, std::uint64_t seed);

}  // namespace brine::cpt
