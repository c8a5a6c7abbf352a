#pragma once

#include <cstddef>
#include <vector>

namespace brine::test {

/// A multivariate normal distribution, as the exact answer for linear readings of Gaussian fields.
struct JointNormal {
  std::vector<double> mean;
  std::vector<std::vector<double>> covariance;

  template <typename Covariance>
  JointNormal(std::size_t size, const Covariance& between) : mean(size), covariance(size, mean) {
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) covariance[i][j] = between(i, j);
    }
  }

  /// Conditions on a reading of the sum of some variables, whose error has this variance.
  void observe(const std::vector<std::size_t>& summed, double value, double variance) {
    std::vector<double> with_reading(mean.size());
    for (const std::size_t k : summed) {
      for (std::size_t i = 0; i < mean.size(); ++i) with_reading[i] += covariance[i][k];
      value -= mean[k];
    }
    for (const std::size_t k : summed) variance += with_reading[k];
    for (std::size_t i = 0; i < mean.size(); ++i) {
      mean[i] += with_reading[i] * value / variance;
      for (std::size_t j = 0; j < mean.size(); ++j)
        covariance[i][j] -= with_reading[i] * with_reading[j] / variance;
    }
  }
};

}  // namespace brine::test
