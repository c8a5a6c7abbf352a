#pragma once

#include <span>
#include <vector>

#include "brine/models/inspection.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "brine/models/model.hpp"

namespace brine::models {

/// One reading and the inspection that it belongs to. Both must outlive it.
struct Observation {
  const Inspection* inspection = nullptr;
  const Reading* reading = nullptr;

  bool operator==(const Observation&) const = default;
};

/// Every reading of every inspection.
std::vector<Observation> all_observations(std::span<const Inspection> inspections);

/// The value that a reading looks at, in each case of `values`. For one that sees the state, it is
/// the margin.
std::vector<double> true_values(const Model& model, const Columns& values,
                                const Observation& observation);

/// Adds the log-likelihood of a reading to `log_weights`, for each of its true values.
void add_log_likelihood(const Observation& observation, std::span<const double> truths,
                        std::span<double> log_weights);

/// The same for any readings taken at one place, and each case of `values`. It asks for
/// margins where the networks ask for fronts, so that sampling is a check on them.
void add_log_likelihood(const Model& model, const Columns& values,
                        std::span<const Observation> observations, std::span<double> log_weights);

}  // namespace brine::models
