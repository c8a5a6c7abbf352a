#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "brine/models/internal/statistics.hpp"

namespace brine::models {

/// Values less their mean, over their sd, so that one search suits every unit.
struct StandardSample {
  explicit StandardSample(std::span<const double> values)
      : scores(values.begin(), values.end()),
        mean(mean_of(values)),
        sd(std::sqrt(variance_of(values))) {
    for (double& score : scores) score = (score - mean) / sd;
  }

  template <typename Term>
  double average(const Term& term) const {
    double sum = 0;
    for (const double score : scores) sum += term(score);
    return sum / scores.size();
  }

  std::vector<double> scores;
  double mean;
  double sd;
};

}  // namespace brine::models
