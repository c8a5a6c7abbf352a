#include "brine/models/internal/counts.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "brine/models/distribution.hpp"

namespace brine::models {
namespace {

/// Of the largest mass or weight: less is lost in rounding.
constexpr double negligible_share = 1e-17;
/// The exact count of a map costs the square of its elements, in every state and at every time.
constexpr std::size_t most_counted_exactly = 100;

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

void add_cumulants(ElementCount& sums, double count, double p) {
  const double variance = count * p * (1 - p);
  sums.mean += count * p;
  sums.variance += variance;
  sums.third_cumulant += variance * (1 - 2 * p);
}

ElementCount count_cumulants(std::span<const AlikeComponents> components) {
  ElementCount sums;
  for (const auto& [count, p] : components) add_cumulants(sums, count, p);
  return sums;
}

CountDistribution edgeworth_count(const ElementCount& cumulants,
                                  std::span<const AlikeComponents> components) {
  constexpr double reach_in_sds = 7;  // The mass beyond is 1e-12.
  double fourth = 0;
  for (const auto& [count, p] : components) fourth += count * p * (1 - p) * (1 - 6 * p * (1 - p));
  const double sd = std::sqrt(cumulants.variance);
  const double skew = cumulants.third_cumulant / (cumulants.variance * sd);
  const double excess = fourth / (cumulants.variance * cumulants.variance);
  CountDistribution count{static_cast<std::size_t>(cumulants.mean - reach_in_sds * sd),
                          std::vector<double>(static_cast<std::size_t>(2 * reach_in_sds * sd))};
  for (std::size_t i = 0; i < count.probability.size(); ++i) {
    const double x = (count.first + i - cumulants.mean) / sd;
    const double y = x * x;
    const double series = 1 + skew / 6 * x * (y - 3) + excess / 24 * (y * (y - 6) + 3) +
                          skew * skew / 72 * (y * (y * (y - 15) + 45) - 15);
    count.probability[i] = std::max(series, 0.0) * normal_pdf(x) / sd;
  }
  return count;
}

double gap_in_sds(const ElementCount& a, const ElementCount& b) {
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

struct WeightedCount : ElementCount {
  double weight = 0;
};

/// Exact if the count has its masses, and otherwise by the first term of Edgeworth's series.
double count_cdf(const ElementCount& part, std::size_t count) {
  constexpr double most_skewness = 1.5;  // Past this the term does more harm than good.
  if (!part.exact.empty())
    return std::reduce(part.exact.data(),
                       part.exact.data() + std::min(count + 1, part.exact.size()));
  if (part.variance < 1e-9) return count + 0.5 >= part.mean ? 1 : 0;
  const double sd = std::sqrt(part.variance);
  const double x = (count + 0.5 - part.mean) / sd;
  const double skewness =
      std::clamp(part.third_cumulant / (part.variance * sd), -most_skewness, most_skewness);
  return std::clamp(normal_cdf(x) + skewness * (1 - x * x) * normal_pdf(x) / 6, 0.0, 1.0);
}

MeanSd spread_of_means(const std::vector<WeightedCount>& parts) {
  double mean = 0;
  double variance = 0;
  for (const auto& part : parts) mean += part.weight * part.mean;
  for (const auto& part : parts) variance += part.weight * std::pow(part.mean - mean, 2);
  return {mean, std::sqrt(variance)};
}

/// The states are points of a continuum, and on a large map their counts do not overlap. This
/// fills the gaps by interpolating against the normal score of the rank, keeping two moments.
std::vector<WeightedCount> fill_between_states(std::vector<WeightedCount> parts) {
  constexpr int points = 400;  // Twenty of them lie beyond each end of a 90 % interval.
  const MeanSd wanted = spread_of_means(parts);
  if (parts.size() < 3 || wanted.sd == 0) return parts;
  std::ranges::sort(parts, {}, &ElementCount::mean);
  std::vector<double> scores;
  scores.reserve(parts.size());
  double below = 0;
  for (const auto& part : parts) {
    scores.push_back(normal_quantile(std::clamp(below + part.weight / 2, 1e-12, 1 - 1e-12)));
    below += part.weight;
  }
  std::vector<WeightedCount> filled;
  filled.reserve(points);
  for (int i = 0; i < points; ++i) {
    const double score = normal_quantile((i + 0.5) / points);
    const std::size_t next =
        std::upper_bound(scores.begin() + 1, scores.end() - 1, score) - scores.begin();
    const double step = std::max(scores[next] - scores[next - 1], 1e-12);
    const double s = std::clamp((score - scores[next - 1]) / step, 0.0, 1.0);
    const auto& a = parts[next - 1];
    const auto& b = parts[next];
    filled.push_back({{std::lerp(a.mean, b.mean, s), std::lerp(a.variance, b.variance, s),
                       std::lerp(a.third_cumulant, b.third_cumulant, s)},
                      1.0 / points});
  }
  const MeanSd got = spread_of_means(filled);
  if (got.sd == 0) return parts;
  for (auto& part : filled) part.mean = wanted.mean + (part.mean - got.mean) * wanted.sd / got.sd;
  return filled;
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
  const ElementCount cumulants = count_cumulants(components);
  const bool smooth = components.size() > 1 && cumulants.variance > least_smooth_variance;
  return smooth ? edgeworth_count(cumulants, components) : lifted_count(components, 1);
}

double largest_count_lump(std::span<const SharedCountState> states) {
  // Two normal densities that are further apart than this have a dip between them.
  constexpr double lumpy_gap = 2;
  std::vector<WeightedCount> sorted;
  sorted.reserve(states.size());
  for (const auto& state : states)
    sorted.push_back({count_cumulants(state.components), state.weight});
  std::ranges::sort(sorted, {}, &ElementCount::mean);
  double largest = 0;
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (gap_in_sds(sorted[i - 1], sorted[i]) < lumpy_gap) continue;
    largest = std::max(largest, std::min(sorted[i - 1].weight, sorted[i].weight) / 2);
  }
  return largest;
}

std::vector<SharedCountState> overlapping_states(std::vector<SharedCountState> states) {
  constexpr double most_states = 20000;  // Each costs a convolution.
  constexpr double least_weight = 1e-6;  // A lighter state's lump cannot be seen.
  constexpr double smooth_gap = 1.3;     // In sds; it leaves a ripple of 2e-5 in the mixture.
  double widest = 0;
  for (std::size_t i = 1; i < states.size(); ++i) {
    if (states[i].weight < least_weight) continue;
    widest = std::max(widest, gap_in_sds(count_cumulants(states[i - 1].components),
                                         count_cumulants(states[i].components)));
  }
  const int parts =
      static_cast<int>(std::min(std::ceil(widest / smooth_gap), most_states / states.size()));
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

std::vector<ElementCount> count_elements(std::span<const double> probabilities, std::size_t times) {
  const std::size_t elements = probabilities.size() / times;
  ElementCount none;
  if (elements <= most_counted_exactly) none.exact = {1};
  std::vector<ElementCount> counts(times, none);
  for (std::size_t element = 0; element < elements; ++element) {
    for (std::size_t time = 0; time < times; ++time) {
      const double p = probabilities[element * times + time];
      add_cumulants(counts[time], 1, p);
      if (elements > most_counted_exactly) continue;
      std::vector<double>& mass = counts[time].exact;
      mass.resize(elements + 1);
      for (std::size_t k = element + 1; k > 0; --k) mass[k] += p * (mass[k - 1] - mass[k]);
      mass[0] *= 1 - p;
    }
  }
  return counts;
}

double mean_count(std::span<const CountInState> states, std::size_t time) {
  double total = 0;
  double weighted = 0;
  for (const auto& [weight, by_time] : states) {
    total += weight;
    weighted += weight * by_time[time].mean;
  }
  return weighted / total;
}

CountInterval count_interval(std::span<const CountInState> states, std::size_t time,
                             std::size_t elements) {
  double total = 0;
  for (const CountInState& state : states) total += state.weight;
  std::vector<WeightedCount> parts;
  for (const CountInState& state : states) {
    if (state.weight > 0) parts.push_back({state.by_time[time], state.weight / total});
  }
  if (elements > most_counted_exactly) parts = fill_between_states(std::move(parts));
  const auto quantile = [&](double probability) {
    std::size_t low = 0;
    for (std::size_t high = elements; low < high;) {
      const std::size_t middle = std::midpoint(low, high);
      double below = 0;
      for (const WeightedCount& part : parts) below += part.weight * count_cdf(part, middle);
      if (below >= probability) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return static_cast<double>(low);
  };
  return {quantile(0.05), quantile(0.95)};
}

}  // namespace brine::models
