#pragma once

#include <span>
#include <vector>

#include "brine/models/distribution.hpp"

namespace brine::models {

double mean_of(std::span<const double> values);
/// Dividing by the number of values.
double variance_of(std::span<const double> values);
double median_of(std::vector<double> values);
/// With Bessel's correction. The sd of one value is 0.
MeanSd sample_moments(std::span<const double> values);

struct StraightLine {
  double mean_x = 0;
  double mean_y = 0;
  double slope = 0;
  /// The share of the variance of y that the line explains.
  double r2 = 0;

  double at(double x) const { return mean_y + slope * (x - mean_x); }
};

/// By least squares. Without `weights`, all points count alike.
StraightLine fit_line(std::span<const double> x, std::span<const double> y,
                      std::span<const double> weights = {});

}  // namespace brine::models
