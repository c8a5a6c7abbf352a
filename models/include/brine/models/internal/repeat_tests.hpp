#pragma once

#include <optional>
#include <vector>

#include "brine/models/internal/distribution_fit.hpp"
#include "brine/models/internal/statistics.hpp"

/// The statistics of tests on known values.
namespace brine::models {

/// The error of each test, and the known value that it measured.
struct RepeatErrors {
  std::vector<double> references;
  std::vector<double> errors;
};

/// Whether two sets of errors differ in their bias by more than chance explains.
bool biases_differ(const RepeatErrors& first, const RepeatErrors& second);

/// Whether the scatter grows with the reference, by a likelihood-ratio test.
bool scatter_grows(const RepeatErrors& tests);

/// An error of ReadingModel. The parameters of `constant` end with `relative`.
struct GrowingError {
  DistributionFit constant;
  double relative = 0;
};

/// By maximum likelihood: purely proportional, and with a constant part that is normal or Student.
std::vector<GrowingError> fit_growing_errors(const RepeatErrors& tests);

/// The line through the errors, each weighted by its precision, if its slope is clear and matters.
std::optional<StraightLine> bias_trend(const RepeatErrors& tests, double constant_sd,
                                       double relative);

}  // namespace brine::models
