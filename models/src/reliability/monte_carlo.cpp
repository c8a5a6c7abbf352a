#include "brine/models/internal/monte_carlo.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <mutex>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/propagation.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/stages.hpp"
#include "reliability/prior_sampler.hpp"

namespace brine::models {
namespace {

/// Cases whose onset is known to lie from `low` to `high`, both included.
struct OnsetBracket {
  std::size_t low = 0;
  std::size_t high = 0;
  std::vector<std::uint32_t> cases;
};

void gather_cases(const Columns& values, std::span<const std::uint32_t> cases, Columns& out) {
  out.resize(values.columns(), cases.size());
  for (std::size_t column = 0; column < values.columns(); ++column) {
    const double* from = values[column].data();
    double* to = out[column].data();
#pragma GCC unroll 4
    for (std::size_t i = 0; i < cases.size(); ++i) to[i] = from[cases[i]];
  }
}

/// Without branches, because which way a case goes cannot be foreseen.
std::array<OnsetBracket, 2> split_bracket(const OnsetBracket& bracket, std::size_t probe,
                                          std::span<const double> margins) {
  OnsetBracket early{bracket.low, probe, bracket.cases};
  OnsetBracket late{probe + 1, bracket.high, bracket.cases};
  std::size_t failed = 0;
  for (std::size_t i = 0; i < margins.size(); ++i) {
    early.cases[failed] = late.cases[i - failed] = bracket.cases[i];
    failed += margins[i] <= 0 ? 1 : 0;
  }
  early.cases.resize(failed);
  late.cases.resize(margins.size() - failed);
  return {std::move(early), std::move(late)};
}

}  // namespace

std::vector<std::uint32_t> failure_onsets(const Model& model, const Columns& values,
                                          std::span<const double> times) {
  std::vector<std::uint32_t> onsets(values.cases());
  if (const Stage stage = stage_of(model); stage != Stage::depassivation && !times.empty()) {
    std::ranges::transform(
        Propagation(model, values, times.back()).times(stage), onsets.begin(),
        [&](double time) { return std::ranges::lower_bound(times, time) - times.begin(); });
    return onsets;
  }
  std::iota(onsets.begin(), onsets.end(), 0);
  std::vector<OnsetBracket> open{{0, times.size(), onsets}};
  Columns chosen;
  std::vector<double> margins;
  while (!open.empty()) {
    const OnsetBracket bracket = std::move(open.back());
    open.pop_back();
    if (bracket.low == bracket.high || bracket.cases.empty()) {
      for (const std::uint32_t i : bracket.cases) onsets[i] = bracket.low;
      continue;
    }
    // The last time comes first, because most cases usually outlast it.
    const bool first = bracket.high == times.size();
    const std::size_t probe = first ? bracket.high - 1 : (bracket.low + bracket.high) / 2;
    if (!first) gather_cases(values, bracket.cases, chosen);
    margins.resize(bracket.cases.size());
    model.margin(first ? values : chosen, times[probe], margins);
    for (OnsetBracket& half : split_bracket(bracket, probe, margins))
      open.push_back(std::move(half));
  }
  return onsets;
}

std::vector<double> sample_failure(const ScoreSpace& space, std::span<const double> times,
                                   std::size_t samples, const Execution& execution) {
  constexpr std::size_t batch = 1024;
  std::vector<double> shares(times.size() + 1);
  std::size_t done = 0;
  std::mutex mutex;
  const PriorSampler sampler(space);
  parallel_chunks(samples, 8 * batch, [&](std::size_t begin, std::size_t end) {
    Columns values;
    std::vector<std::size_t> counts(shares.size());
    for (std::size_t first = begin; first < end; first += batch) {
      sampler.draw(mix_keys(execution.seed, first), std::min(batch, end - first), values);
      for (const auto onset : failure_onsets(space.prior().model(), values, times)) {
        ++counts[onset];
      }
    }
    // Whole numbers add up exactly, in whatever order the threads come.
    const std::lock_guard lock(mutex);
    for (std::size_t k = 0; k < counts.size(); ++k) shares[k] += counts[k];
    done += end - begin;
    if (execution.progress) execution.progress("Sampling", 1.0 * done / samples);
  });
  shares.pop_back();
  std::partial_sum(shares.begin(), shares.end(), shares.begin());
  for (double& share : shares) share /= samples;
  return shares;
}

Estimate binomial_estimate(double share, double samples) {
  if (share == 0) {
    const double bound = -std::expm1(std::log(0.05) / samples);
    return {bound, std::nan(""), 0, bound, true};
  }
  // Wilson's interval, which stays honest with a few failures.
  const double variance = share * (1 - share) / samples;
  const double pull = 1.96 * 1.96 / samples;
  const double centre = (share + pull / 2) / (1 + pull);
  const double reach = std::sqrt(1.96 * 1.96 * variance + pull * pull / 4) / (1 + pull);
  return {share, std::sqrt(variance), centre - reach, std::min(centre + reach, 1.0)};
}

}  // namespace brine::models
