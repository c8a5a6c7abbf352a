#include "brine/models/internal/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace brine::models {

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

double variance_of(std::span<const double> values) {
  const double mean = mean_of(values);
  double sum = 0;
  for (const double value : values) sum += (value - mean) * (value - mean);
  return sum / values.size();
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

MeanSd sample_moments(std::span<const double> values) {
  const double count = values.size();
  return {mean_of(values), std::sqrt(variance_of(values) * count / std::max(count - 1, 1.0))};
}

StraightLine fit_line(std::span<const double> x, std::span<const double> y,
                      std::span<const double> weights) {
  const auto sum = [&](const auto& term) {
    double total = 0;
    for (std::size_t i = 0; i < x.size(); ++i)
      total += (weights.empty() ? 1 : weights[i]) * term(x[i], y[i]);
    return total;
  };
  const double weight = sum([](double, double) { return 1; });
  const double mean_x = sum([](double a, double) { return a; }) / weight;
  const double mean_y = sum([](double, double b) { return b; }) / weight;
  const double xx = sum([&](double a, double) { return (a - mean_x) * (a - mean_x); });
  const double xy = sum([&](double a, double b) { return (a - mean_x) * (b - mean_y); });
  const double yy = sum([&](double, double b) { return (b - mean_y) * (b - mean_y); });
  return {mean_x, mean_y, xy / xx, xy / xx * (xy / yy)};
}

}  // namespace brine::models
