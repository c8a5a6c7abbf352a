#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "brine/models/pod.hpp"

namespace brine::models {

double link_quantile(PodLink link, double probability);
double link_cdf(PodLink link, double x);
/// log(Phi(score)), without underflow.
double log_normal_cdf(double score);

/// Values, or their logarithms, less their mean and over their standard deviation.
struct StandardAxis {
  /// `name` says what the values are. Throws InputError for fewer than 5 values, equal ones, or one
  /// with no logarithm.
  StandardAxis(const std::vector<double>& values, bool take_logarithm, const char* name);

  double to_standard(double value) const;
  double to_value(double x) const;

  bool logarithmic;
  double mean = 0;
  double sd = 0;
  std::vector<double> standard;
};

/// Fills in a fit from its `curve` on the standard axis of the sizes. `bound` gives the upper
/// confidence bound, on that axis, of the size that has a given POD.
void complete_pod_fit(PodFit& fit, const PodCurve& curve, const StandardAxis& sizes,
                      const std::function<std::optional<double>(double)>& bound);

}  // namespace brine::models
