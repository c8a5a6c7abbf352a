#include "brine/models/internal/component_count.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "brine/models/distribution.hpp"

namespace brine::models {
namespace {

constexpr double negligible_share = 1e-17;

/// With the odds of failure multiplied by `lift`. It is built outwards from the mode by ratios.
CountDistribution lifted_binomial(const AlikeComponents& alike, double lift) {
  const double p = alike.probability;
  if (p <= 0 || p >= 1) return {p <= 0 ? 0 : alike.count, {1}};
  const auto n = static_cast<double>(alike.count);
  const double odds = std::min(lift * p / (1 - p), 1e300);
  const double mode = std::min(std::floor((n + 1) * (odds / (1 + odds))), n);
  CountDistribution binomial{static_cast<std::size_t>(mode), {1}};
  auto& mass = binomial.probability;
  for (; binomial.first > 0 && mass.back() > negligible_share; --binomial.first) {
    mass.push_back(mass.back() * binomial.first / ((n - binomial.first + 1) * odds));
  }
  std::ranges::reverse(mass);
  for (auto k = static_cast<std::size_t>(mode); k < alike.count && mass.back() > negligible_share;
       ++k) {
    mass.push_back(mass.back() * odds * (n - k) / (k + 1));
  }
  const double total = std::accumulate(mass.begin(), mass.end(), 0.0);
  for (double& value : mass) value /= total;
  return binomial;
}

CountDistribution sum_of_counts(const CountDistribution& a, const CountDistribution& b) {
  if (a.probability.size() > b.probability.size()) return sum_of_counts(b, a);
  std::vector<double> mass(a.probability.size() + b.probability.size() - 1);
  for (std::size_t i = 0; i < a.probability.size(); ++i) {
    const double own = a.probability[i];
    for (std::size_t j = 0; j < b.probability.size(); ++j) mass[i + j] += own * b.probability[j];
  }
  const double floor = negligible_share * std::ranges::max(mass);
  while (mass.back() < floor) mass.pop_back();
  const auto start = std::ranges::find_if(mass, [floor](double value) { return value >= floor; });
  return {a.first + b.first + (start - mass.begin()), {start, mass.end()}};
}

/// By halves, so that wide distributions meet seldom.
CountDistribution lifted_count(std::span<const AlikeComponents> components, double lift) {
  if (components.empty()) return {0, {1}};
  if (components.size() == 1) return lifted_binomial(components[0], lift);
  const std::size_t half = components.size() / 2;
  return sum_of_counts(lifted_count(components.first(half), lift),
                       lifted_count(components.subspan(half), lift));
}

double lifted_mean(std::span<const AlikeComponents> components, double lift) {
  double mean = 0;
  for (const auto& [count, p] : components) mean += count * (lift * p / (1 - p + lift * p));
  return mean;
}

/// The logarithm of the lift that brings the mean count to within 1/2 of `failures`.
double centring_tilt(std::span<const AlikeComponents> components, std::size_t failures) {
  constexpr double steepest = 700;
  double low = 0;
  double high = steepest;
  for (double tilt = 0; high - low > 1e-9; tilt = std::min((low + high) / 2, 2 * low + 1)) {
    const double excess = lifted_mean(components, std::exp(tilt)) - failures;
    if (std::abs(excess) < 0.5) return tilt;
    (excess < 0 ? low : high) = tilt;
  }
  return low;
}

/// Lifting the odds moves the tail to the middle, where no digits are lost, and is undone exactly.
double tilted_tail(std::size_t failures, std::span<const AlikeComponents> components) {
  const double tilt = centring_tilt(components, failures);
  double log_bound = -tilt * failures;
  for (const auto& [count, p] : components) log_bound += count * std::log1p(p * std::expm1(tilt));
  if (log_bound < -745) return 0;
  const std::size_t half = components.size() / 2;
  const CountDistribution left = lifted_count(components.first(half), std::exp(tilt));
  const CountDistribution right = lifted_count(components.subspan(half), std::exp(tilt));
  // From each count on, the mass of the right half, discounted by the tilt.
  std::vector<double> onwards = right.probability;
  const double discount = std::exp(-tilt);
  for (std::size_t j = onwards.size() - 1; j-- > 0;) onwards[j] += discount * onwards[j + 1];
  double tail = 0;
  for (std::size_t i = 0; i < left.probability.size(); ++i) {
    const std::size_t least = left.first + i + right.first;
    if (least >= failures) {
      tail += left.probability[i] * onwards[0] * std::exp(-tilt * (least - failures));
    } else if (failures - least < onwards.size()) {
      tail += left.probability[i] * onwards[failures - least];
    }
  }
  return std::min(tail * std::exp(log_bound), 1.0);
}

struct CountCumulants {
  double mean = 0;
  double variance = 0;
  double third = 0;
  double fourth = 0;
};

CountCumulants count_cumulants(std::span<const AlikeComponents> components) {
  CountCumulants sums;
  for (const auto& [count, p] : components) {
    const double variance = count * p * (1 - p);
    sums.mean += count * p;
    sums.variance += variance;
    sums.third += variance * (1 - 2 * p);
    sums.fourth += variance * (1 - 6 * p * (1 - p));
  }
  return sums;
}

CountDistribution edgeworth_count(const CountCumulants& cumulants) {
  const double sd = std::sqrt(cumulants.variance);
  const double skew = cumulants.third / (cumulants.variance * sd);
  const double excess = cumulants.fourth / (cumulants.variance * cumulants.variance);
  CountDistribution count{static_cast<std::size_t>(cumulants.mean - 7 * sd),
                          std::vector<double>(static_cast<std::size_t>(14 * sd))};
  for (std::size_t i = 0; i < count.probability.size(); ++i) {
    const double x = (count.first + i - cumulants.mean) / sd;
    const double y = x * x;
    const double series = 1 + skew / 6 * x * (y - 3) + excess / 24 * (y * (y - 6) + 3) +
                          skew * skew / 72 * (y * (y * (y - 15) + 45) - 15);
    count.probability[i] = std::max(series, 0.0) * normal_pdf(x) / sd;
  }
  return count;
}

double gap_in_sds(const CountCumulants& a, const CountCumulants& b) {
  return std::abs(a.mean - b.mean) / std::sqrt(std::max((a.variance + b.variance) / 2, 0.25));
}

/// Between the middle two of four states: by a cubic, on a scale where things are nearly linear.
SharedCountState state_between(std::span<const SharedCountState> four, double share) {
  const auto between = [&](const auto& value, double (*there)(double), double (*back)(double)) {
    const double s = share;
    const double cubic =
        (s + 1) * s * ((s - 1) * there(value(four[3])) / 6 - (s - 2) * there(value(four[2])) / 2) +
        (s - 1) * (s - 2) * ((s + 1) * there(value(four[1])) / 2 - s * there(value(four[0])) / 6);
    return std::isfinite(cubic) ? back(cubic) : std::lerp(value(four[1]), value(four[2]), s);
  };
  SharedCountState state = four[1];
  state.weight =
      between([](const auto& one) { return one.weight; }, [](double x) { return std::log(x); },
              [](double x) { return std::exp(x); });
  // Beside a cliff in the likelihood a cubic overshoots.
  state.weight = std::min(state.weight, 1.2 * std::max(four[1].weight, four[2].weight));
  for (std::size_t i = 0; i < state.components.size(); ++i) {
    const auto own = [i](const auto& one) { return one.components[i].probability; };
    state.components[i].probability = between(own, normal_quantile, normal_cdf);
  }
  return state;
}

}  // namespace

double probability_of_at_least(std::size_t failures, std::span<const AlikeComponents> components) {
  std::vector<AlikeComponents> open;
  std::size_t open_count = 0;
  for (const AlikeComponents& alike : components) {
    if (alike.probability >= 1) failures -= std::min(failures, alike.count);
    if (alike.probability >= 1 || alike.probability <= 0) continue;
    open.push_back(alike);
    open_count += alike.count;
  }
  if (failures == 0 || failures > open_count) return failures == 0 ? 1 : 0;
  if (failures == 1 || failures == open_count) {
    double logarithm = 0;
    for (const auto& [count, p] : open)
      logarithm += count * (failures == 1 ? std::log1p(-p) : std::log(p));
    return failures == 1 ? -std::expm1(logarithm) : std::exp(logarithm);
  }
  // By Chernoff's bound, fewer failures than this have a probability under 1e-17.
  const double mean = lifted_mean(open, 1);
  return failures < mean - 9 * std::sqrt(mean) ? 1 : tilted_tail(failures, open);
}

CountDistribution count_distribution(std::span<const AlikeComponents> components) {
  constexpr double least_smooth_variance = 400;
  const CountCumulants cumulants = count_cumulants(components);
  const bool smooth = components.size() > 1 && cumulants.variance > least_smooth_variance;
  return smooth ? edgeworth_count(cumulants) : lifted_count(components, 1);
}

double largest_count_lump(std::span<const SharedCountState> states) {
  std::vector<std::pair<CountCumulants, double>> sorted;
  sorted.reserve(states.size());
  for (const auto& state : states)
    sorted.emplace_back(count_cumulants(state.components), state.weight);
  std::ranges::sort(sorted, {}, [](const auto& state) { return state.first.mean; });
  double largest = 0;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (gap_in_sds(sorted[i - 1].first, sorted[i].first) < 2) continue;
    largest = std::max(largest, std::min(sorted[i - 1].second, sorted[i].second) / 2);
  }
  return largest;
}

std::vector<SharedCountState> overlapping_states(std::vector<SharedCountState> states) {
  constexpr double most_states = 20000;
  double widest = 0;
  for (std::size_t i = 1; i < states.size(); ++i) {
    if (states[i].weight < 1e-6) continue;
    widest = std::max(widest, gap_in_sds(count_cumulants(states[i - 1].components),
                                         count_cumulants(states[i].components)));
  }
  const int parts =
      static_cast<int>(std::min(std::ceil(widest / 1.3), most_states / states.size()));
  if (parts < 2 || states.size() < 4) return states;
  std::vector<SharedCountState> filled;
  for (std::size_t i = 1; i + 2 < states.size(); ++i) {
    for (int part = 0; part < parts; ++part) {
      filled.push_back(state_between(std::span(states).subspan(i - 1, 4), 1.0 * part / parts));
    }
  }
  return filled;
}

CountDistribution mixed_count_distribution(std::span<const SharedCountState> states) {
  double total = 0;
  for (const SharedCountState& state : states) total += state.weight;
  std::size_t first = SIZE_MAX;
  std::vector<double> mass;
  for (const SharedCountState& state : states) {
    if (state.weight < 1e-14 * total) continue;
    const CountDistribution own = count_distribution(state.components);
    first = std::min(first, own.first);
    mass.resize(std::max(mass.size(), own.first + own.probability.size()));
    for (std::size_t i = 0; i < own.probability.size(); ++i) {
      mass[own.first + i] += state.weight / total * own.probability[i];
    }
  }
  return {first, {mass.begin() + first, mass.end()}};
}

}  // namespace brine::models
