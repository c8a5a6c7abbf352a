#include "brine/models/internal/element_count.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/distribution.hpp"

namespace brine::models {
namespace {

constexpr std::size_t most_counted_exactly = 100;

struct CountComponent {
  double weight;
  double mean;
  double variance;
  double third_cumulant;
};

double approximate_count_cdf(const CountComponent& part, double count) {
  if (part.variance < 1e-9) return count + 0.5 >= part.mean ? 1 : 0;
  const double sd = std::sqrt(part.variance);
  const double x = (count + 0.5 - part.mean) / sd;
  const double skewness = std::clamp(part.third_cumulant / (part.variance * sd), -1.5, 1.5);
  return std::clamp(normal_cdf(x) + skewness * (1 - x * x) * normal_pdf(x) / 6, 0.0, 1.0);
}

MeanSd spread_of_means(const std::vector<CountComponent>& parts) {
  double mean = 0;
  double variance = 0;
  for (const auto& part : parts) mean += part.weight * part.mean;
  for (const auto& part : parts) variance += part.weight * std::pow(part.mean - mean, 2);
  return {mean, std::sqrt(variance)};
}

/// The states are points of a continuum, and on a large map their counts do not overlap. This
/// fills the gaps by interpolating against the normal score of the rank, keeping two moments.
std::vector<CountComponent> fill_between_states(std::vector<CountComponent> parts) {
  constexpr int points = 400;
  const MeanSd wanted = spread_of_means(parts);
  if (parts.size() < 3 || wanted.sd == 0) return parts;
  std::ranges::sort(parts, {}, &CountComponent::mean);
  std::vector<double> scores;
  scores.reserve(parts.size());
  double below = 0;
  for (const auto& part : parts) {
    scores.push_back(normal_quantile(std::clamp(below + part.weight / 2, 1e-12, 1 - 1e-12)));
    below += part.weight;
  }
  std::vector<CountComponent> filled;
  filled.reserve(points);
  for (int i = 0; i < points; ++i) {
    const double score = normal_quantile((i + 0.5) / points);
    const std::size_t next =
        std::upper_bound(scores.begin() + 1, scores.end() - 1, score) - scores.begin();
    const double step = std::max(scores[next] - scores[next - 1], 1e-12);
    const double s = std::clamp((score - scores[next - 1]) / step, 0.0, 1.0);
    const auto& a = parts[next - 1];
    const auto& b = parts[next];
    filled.push_back({1.0 / points, std::lerp(a.mean, b.mean, s),
                      std::lerp(a.variance, b.variance, s),
                      std::lerp(a.third_cumulant, b.third_cumulant, s)});
  }
  const MeanSd got = spread_of_means(filled);
  if (got.sd == 0) return parts;
  for (auto& part : filled) part.mean = wanted.mean + (part.mean - got.mean) * wanted.sd / got.sd;
  return filled;
}

template <typename Cdf>
double least_count_reaching(double probability, std::size_t elements, const Cdf& cdf) {
  std::size_t low = 0;
  std::size_t high = elements;
  while (low < high) {
    const std::size_t middle = low + (high - low) / 2;
    if (cdf(middle) >= probability) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return static_cast<double>(low);
}

}  // namespace

std::vector<ElementCount> count_elements(std::span<const double> probabilities, std::size_t times) {
  const std::size_t elements = probabilities.size() / times;
  const bool exact = elements <= most_counted_exactly;
  std::vector<ElementCount> counts(times);
  if (exact) {
    for (ElementCount& count : counts) {
      count.exact.resize(elements + 1);
      count.exact[0] = 1;
    }
  }
  for (std::size_t element = 0; element < elements; ++element) {
    for (std::size_t time = 0; time < times; ++time) {
      const double p = probabilities[element * times + time];
      ElementCount& count = counts[time];
      count.mean += p;
      count.variance += p * (1 - p);
      count.third_cumulant += p * (1 - p) * (1 - 2 * p);
      if (!exact) continue;
      for (std::size_t k = element + 1; k > 0; --k) {
        count.exact[k] += p * (count.exact[k - 1] - count.exact[k]);
      }
      count.exact[0] *= 1 - p;
    }
  }
  return counts;
}

CountInterval count_interval(std::span<const CountInState> states, std::size_t time,
                             std::size_t elements) {
  double total = 0;
  for (const CountInState& state : states) total += state.weight;
  std::vector<double> exact(std::min(elements, most_counted_exactly) + 1);
  std::vector<CountComponent> parts;
  for (const CountInState& state : states) {
    if (state.weight == 0) continue;
    const ElementCount& count = state.by_time[time];
    const double weight = state.weight / total;
    parts.push_back({weight, count.mean, count.variance, count.third_cumulant});
    for (std::size_t k = 0; k < count.exact.size(); ++k) exact[k] += weight * count.exact[k];
  }
  const bool counted = elements <= most_counted_exactly;
  if (!counted) parts = fill_between_states(std::move(parts));
  const auto cdf = [&](std::size_t count) {
    double sum = 0;
    if (counted) {
      for (std::size_t k = 0; k <= count; ++k) sum += exact[k];
    } else {
      for (const auto& part : parts) sum += part.weight * approximate_count_cdf(part, count);
    }
    return sum;
  };
  return {least_count_reaching(0.05, elements, cdf), least_count_reaching(0.95, elements, cdf)};
}

}  // namespace brine::models
