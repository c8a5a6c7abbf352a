#include "brine/models/internal/system_sampling.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/monte_carlo.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/internal/weights.hpp"
#include "reliability/component_draws.hpp"

namespace brine::models {
namespace {

/// What is kept of each sample.
struct SystemSamples {
  std::vector<double> weights;
  /// The number of the first time at which the system has failed.
  std::vector<std::uint32_t> onsets;
  /// Of depassivated components: [sample][counted time][prior].
  std::vector<std::uint32_t> counts;
};

/// The values of the candidates that are chosen. Their mean likelihood joins `log_weights`.
Columns chosen_candidates(const ComponentDraws& draws, const DrawnComponent& component,
                          std::span<double> log_weights) {
  const std::size_t samples = log_weights.size();
  std::vector<double> running(component.values.cases());
  add_log_likelihood(draws.model(component.kind), component.values,
                     draws.observations(component.kind), running);
  const double top = std::max(std::ranges::max(running), -1e300);
  for (double& value : running) value -= top;
  vector_math::exp(running);
  for (std::size_t i = samples; i < running.size(); ++i) running[i] += running[i - samples];
  const auto totals = std::span(running).last(samples);
  Columns chosen(component.values.columns(), samples);
  for (std::size_t i = 0; i < samples; ++i) {
    std::size_t place = i;
    while (running[place] < component.lots[i] * totals[i]) place += samples;
    for (std::size_t c = 0; c < chosen.columns(); ++c) chosen[c][i] = component.values[c][place];
  }
  vector_math::log(totals);
  for (std::size_t i = 0; i < samples; ++i) log_weights[i] += top + totals[i];
  return chosen;
}

void sample_run(const ComponentSystem& system, const ComponentDraws& draws,
                std::span<const double> times, std::span<const std::size_t> counted,
                std::size_t first, std::size_t samples, SystemSamples& out) {
  const std::size_t states = times.size() + 1;
  const std::size_t priors = system.priors.size();
  std::vector<std::uint32_t> by_onset(samples * states);
  const auto log_weights = std::span(out.weights).subspan(first, samples);
  draws.add_draw_weights(first, log_weights);
  draws.for_each_component(first, samples, [&](const DrawnComponent& component) {
    const Model& model = draws.model(component.kind);
    const auto onsets =
        component.lots.empty()
            ? failure_onsets(model, component.values, times)
            : failure_onsets(model, chosen_candidates(draws, component, log_weights), times);
    const std::size_t prior = system.kinds[component.kind].prior;
    for (std::size_t i = 0; i < samples; ++i) {
      if (onsets[i] == times.size()) continue;
      ++by_onset[i * states + onsets[i]];
      for (std::size_t c = 0; c < counted.size(); ++c) {
        out.counts[((first + i) * counted.size() + c) * priors + prior] +=
            onsets[i] <= counted[c] ? 1 : 0;
      }
    }
  });
  for (std::size_t i = 0; i < samples; ++i) {
    std::uint32_t& onset = out.onsets[first + i];
    for (std::size_t failed = 0; onset < times.size(); ++onset) {
      failed += by_onset[i * states + onset];
      if (failed >= system.fails_when) break;
    }
  }
}

std::vector<Estimate> failure_estimates(const SystemSamples& samples, std::size_t times,
                                        double effective_samples) {
  std::vector<double> mass(times + 1);
  std::vector<double> squares(times + 1);
  for (std::size_t i = 0; i < samples.weights.size(); ++i) {
    mass[samples.onsets[i]] += samples.weights[i];
    squares[samples.onsets[i]] += samples.weights[i] * samples.weights[i];
  }
  std::partial_sum(mass.begin(), mass.end(), mass.begin());
  std::partial_sum(squares.begin(), squares.end(), squares.begin());
  std::vector<Estimate> estimates(times);
  for (std::size_t k = 0; k < times; ++k) {
    const double p = mass[k] / mass.back();
    const double variance = squares[k] * (1 - p) * (1 - p) + (squares.back() - squares[k]) * p * p;
    estimates[k] = binomial_estimate(p, variance > 0 ? p * (1 - p) / variance : effective_samples);
  }
  return estimates;
}

DepassivatedCount sampled_count(const SystemSamples& samples, std::size_t time,
                                std::size_t priors) {
  const std::size_t stride = samples.counts.size() / samples.weights.size();
  DepassivatedCount count{{}, std::vector<double>(priors)};
  auto& mass = count.distribution.probability;
  for (std::size_t i = 0; i < samples.weights.size(); ++i) {
    if (samples.weights[i] == 0) continue;
    std::size_t total = 0;
    for (std::size_t prior = 0; prior < priors; ++prior) {
      const std::uint32_t own = samples.counts[i * stride + time * priors + prior];
      count.mean_by_prior[prior] += samples.weights[i] * own;
      total += own;
    }
    if (total >= mass.size()) mass.resize(total + 1);
    mass[total] += samples.weights[i];
  }
  return count;
}

}  // namespace

void discount_calibrated(ComponentSystem& system, const Execution& execution) {
  for (const ComponentKind& kind : system.kinds) {
    std::vector<Observation> readings;
    for (const auto& [number, reading] : system.calibrated) {
      if (std::ranges::count(kind.inspections, number) == 0) continue;
      const Inspection& inspection = system.inspections[number];
      readings.push_back({&inspection, &inspection.readings[reading]});
    }
    system.draw_weights.discount(system.priors[kind.prior], readings, kind.count, execution.seed);
  }
}

double draws_per_sample(const ComponentSystem& system, const Execution& execution) {
  ComponentDraws draws(system, execution.seed);
  draws.plan_candidates();
  double total = 0;
  for (std::size_t kind = 0; kind < system.kinds.size(); ++kind) {
    total += system.kinds[kind].count * draws.candidates(kind);
  }
  return total;
}

SampledSystem sample_system(const ComponentSystem& system, std::span<const double> times,
                            std::span<const std::size_t> counted, std::size_t samples,
                            const Execution& execution) {
  constexpr double least_effective = 30;
  const std::size_t counts_each = counted.size() * system.priors.size();
  require_sample_memory(samples, 12 + 4.0 * counts_each, execution);
  ComponentDraws draws(system, execution.seed);
  draws.plan_candidates();
  SystemSamples all{std::vector<double>(samples), std::vector<std::uint32_t>(samples),
                    std::vector<std::uint32_t>(samples * counts_each)};
  std::size_t done = 0;
  std::mutex mutex;
  parallel_chunks(samples, ComponentDraws::run_length, [&](std::size_t begin, std::size_t end) {
    sample_run(system, draws, times, counted, begin, end - begin, all);
    const std::lock_guard lock(mutex);
    done += end - begin;
    if (execution.progress) execution.progress("Sampling the system", 1.0 * done / samples);
  });
  SampledSystem result{to_shares(all.weights)};
  if (result.effective_samples < least_effective) {
    throw NoAnswerError(fmt::format(
        "the inspections leave {:.0f} of the {} samples effective, and {} are needed: they are "
        "impossible or too unlikely for sampling; raise --samples, or use the method bn",
        result.effective_samples, samples, least_effective));
  }
  result.failure = failure_estimates(all, times.size(), result.effective_samples);
  for (std::size_t c = 0; c < counted.size(); ++c) {
    result.counts.push_back(sampled_count(all, c, system.priors.size()));
  }
  return result;
}

}  // namespace brine::models
