#include "brine/models/internal/chaos.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/statistics.hpp"
#include "reliability/expansion.hpp"
#include "reliability/responses.hpp"

namespace brine::models {
namespace {

constexpr std::size_t surrogate_batch = 256;
constexpr std::size_t most_mixed_scores = 3;

/// An expansion, with the true responses of the Latin hypercube and held-out predictions of them.
struct Surrogate {
  bool of_log_time = false;
  std::span<const double> times;
  Expansion expansion;
  Columns truth;
  Columns held_out;
  double error = 0;
  std::size_t censored = 0;

  /// A column for each time. None rises with time, because steel stays depassivated.
  Columns margins(const Columns& responses) const {
    Columns result(times.size(), responses.cases());
    for (std::size_t k = 0; k < times.size(); ++k) {
      const double log_time = std::log(std::max(times[k], 1.0));
      for (std::size_t i = 0; i < result.cases(); ++i) {
        const double margin = of_log_time ? responses[0][i] - log_time
                                          : margin_from_parts(responses[0][i], responses[k + 1][i]);
        result[k][i] = k == 0 ? margin : std::min(margin, result[k - 1][i]);
      }
    }
    return result;
  }
};

double worst_relative_error(const Columns& truth, const Columns& predicted) {
  double worst = 0;
  for (std::size_t r = 0; r < truth.columns(); ++r) {
    double sum = 0;
    for (std::size_t i = 0; i < truth.cases(); ++i)
      sum += std::pow(truth[r][i] - predicted[r][i], 2);
    worst = std::max(worst, sum / truth.cases() / std::max(variance_of(truth[r]), 1e-16));
  }
  return worst;
}

std::size_t checked_degree(const ChaosSettings& settings, std::size_t dimensions, std::size_t times,
                           std::size_t max_bytes) {
  constexpr std::size_t least_runs = 20;
  constexpr std::size_t highest_degree = 10;
  const bool quadrature = settings.fit == ChaosSettings::Fit::quadrature;
  std::size_t degree = quadrature ? 4 : 5;
  while (quadrature && degree > 2 && std::pow(degree + 1, dimensions) > 70000) --degree;
  degree = settings.degree.value_or(degree);
  if (degree < 1 || degree > highest_degree) {
    throw InputError(
        fmt::format("the degree is {}; it must be from 1 to {}", degree, highest_degree));
  }
  if (settings.runs < least_runs) {
    throw InputError(fmt::format("there are {} runs; polynomial chaos needs at least {}",
                                 settings.runs, least_runs));
  }
  const double grid = quadrature ? std::pow(degree + 1, dimensions) : 0;
  const double terms = quadrature ? 0 : chaos_terms(dimensions, degree, most_mixed_scores).size();
  const double bytes =
      8 * ((grid + 4.0 * settings.runs) * (times + 50) + settings.runs * (terms + 600));
  if (bytes > static_cast<double>(max_bytes)) {
    throw InputError(
        fmt::format("polynomial chaos on {:.0f} runs needs {}, past the limit of {}; lower "
                    "--degree or --runs, or raise --max-memory",
                    grid + settings.runs, describe_bytes(bytes), describe_bytes(max_bytes)));
  }
  return degree;
}

struct ChaosDesign {
  Columns hypercube;
  std::optional<QuadratureGrid> grid;
  std::size_t degree = 0;
};

std::optional<Surrogate> fit_surrogate(const SmoothSpace& space, std::span<const double> times,
                                       const ChaosDesign& design, bool of_log_time) {
  Surrogate surrogate{of_log_time, times};
  const auto respond = [&](const Columns& scores) -> std::optional<Columns> {
    if (of_log_time) return log_depassivation_times(space.model(), space.values(scores));
    Columns parts = margin_parts(space.model(), space.values(scores), times);
    surrogate.censored += censor_parts(parts);
    return parts;
  };
  const auto truth = respond(design.hypercube);
  if (!truth) return std::nullopt;
  surrogate.truth = *truth;
  if (design.grid) {
    const auto on_grid = respond(design.grid->scores);
    if (!on_grid) return std::nullopt;
    surrogate.expansion = fit_by_projection(*design.grid, *on_grid, design.degree);
    surrogate.held_out = surrogate.expansion.evaluate(design.hypercube);
    surrogate.error = worst_relative_error(*truth, surrogate.held_out);
    return surrogate;
  }
  const auto candidates = chaos_terms(design.hypercube.columns(), design.degree, most_mixed_scores);
  RegressionFit fit = fit_by_regression(design.hypercube, *truth, candidates);
  surrogate.expansion = std::move(fit.expansion);
  surrogate.held_out = std::move(fit.held_out);
  surrogate.error = worst_relative_error(*truth, fit.leave_one_out);
  return surrogate;
}

/// At each time, the root mean square error of the held-out runs nearest to the limit state.
std::vector<double> errors_near_limit(const Surrogate& surrogate) {
  const Columns truth = surrogate.margins(surrogate.truth);
  const Columns predicted = surrogate.margins(surrogate.held_out);
  const std::size_t nearest = std::max<std::size_t>(truth.cases() / 10, 10);
  std::vector<double> errors(truth.columns());
  std::vector<std::size_t> runs(truth.cases());
  for (std::size_t k = 0; k < errors.size(); ++k) {
    std::iota(runs.begin(), runs.end(), 0);
    std::ranges::stable_sort(runs, {}, [&](std::size_t i) { return std::abs(truth[k][i]); });
    for (std::size_t i = 0; i < nearest; ++i) {
      errors[k] += std::pow(truth[k][runs[i]] - predicted[k][runs[i]], 2) / nearest;
    }
    errors[k] = std::sqrt(errors[k]);
  }
  return errors;
}

Columns even_scores(std::size_t dimensions, std::size_t first_dimension, std::uint64_t key,
                    std::size_t batch) {
  Columns scores(dimensions, surrogate_batch);
  sobol_scores(key, scores, batch * surrogate_batch, first_dimension);
  return scores;
}

/// The means of the `size` sums that `add(batch, sums)` makes of each batch of Sobol points.
template <typename Add>
std::vector<double> average_batches(std::size_t batches, std::size_t size, const Add& add) {
  Columns sums(batches, size);
  parallel_for(batches, [&](std::size_t batch) { add(batch, sums[batch]); });
  std::vector<double> means(size);
  for (std::size_t batch = 0; batch < batches; ++batch) {
    for (std::size_t k = 0; k < size; ++k) means[k] += sums[batch][k] / (batches * surrogate_batch);
  }
  return means;
}

void add_chaos_probabilities(const Surrogate& surrogate, std::size_t dimensions, std::uint64_t key,
                             ChaosSummary& summary) {
  const std::vector<double> errors = errors_near_limit(surrogate);
  const std::size_t times = errors.size();
  const std::size_t batches = surrogate.of_log_time ? 1024 : 512;
  const auto means = average_batches(batches, 2 * times + 1, [&](std::size_t batch, auto sums) {
    const Columns responses = surrogate.expansion.evaluate(even_scores(dimensions, 0, key, batch));
    const Columns margins = surrogate.margins(responses);
    for (std::size_t k = 0; k < times; ++k) {
      sums[k] = std::ranges::count_if(margins[k], [](double margin) { return margin <= 0; });
      const auto doubtful = [&](double margin) { return std::abs(margin) < errors[k]; };
      sums[times + k] = 0.5 * std::ranges::count_if(margins[k], doubtful);
    }
    if (surrogate.of_log_time) return;
    sums.back() = std::ranges::count_if(responses[0], [](double bare) { return bare > 0; });
  });
  summary.probability.assign(means.begin(), means.begin() + times);
  summary.probability_error.assign(means.begin() + times, means.end() - 1);
  summary.never_probability = means.back();
}

/// By Saltelli's and Jansen's estimators, on pairs of points that differ in one score.
SobolIndices event_indices(const Surrogate& whole, std::size_t time, std::size_t dimensions,
                           std::uint64_t key) {
  Expansion expansion{whole.expansion.terms, Columns(2, whole.expansion.terms.size())};
  std::ranges::copy(whole.expansion.coefficients[0], expansion.coefficients[0].begin());
  std::ranges::copy(whole.expansion.coefficients[time + 1], expansion.coefficients[1].begin());
  const auto events = [&](const Columns& scores) {
    const Columns parts = expansion.evaluate(scores);
    std::vector<double> failed(scores.cases());
    for (std::size_t i = 0; i < failed.size(); ++i) {
      failed[i] = margin_from_parts(parts[0][i], parts[1][i]) <= 0 ? 1 : 0;
    }
    return failed;
  };
  const auto means = average_batches(256, 2 * dimensions + 1, [&](std::size_t batch, auto sums) {
    const Columns own = even_scores(dimensions, 0, key, batch);
    const Columns other = even_scores(dimensions, dimensions, key, batch);
    const auto at_own = events(own);
    const auto at_other = events(other);
    sums.back() = std::accumulate(at_own.begin(), at_own.end(), 0.0);
    for (std::size_t axis = 0; axis < dimensions; ++axis) {
      Columns mixed = own;
      std::ranges::copy(other[axis], mixed[axis].begin());
      const auto at_mixed = events(mixed);
      for (std::size_t i = 0; i < surrogate_batch; ++i) {
        sums[axis] += at_other[i] * (at_mixed[i] - at_own[i]);
        sums[dimensions + axis] += std::abs(at_mixed[i] - at_own[i]) / 2;
      }
    }
  });
  const double variance = means.back() * (1 - means.back());
  SobolIndices indices;
  for (std::size_t axis = 0; axis < dimensions; ++axis) {
    indices.total.push_back(means[dimensions + axis] / variance);
    indices.first.push_back(std::clamp(means[axis] / variance, 0.0, indices.total.back()));
  }
  return indices;
}

}  // namespace

ChaosSummary expand_depassivation(const SmoothSpace& space, std::span<const double> times,
                                  std::size_t sobol_time, const ChaosSettings& settings,
                                  const Execution& execution) {
  constexpr double worst_log_time_error = 2e-3;
  const std::size_t dimensions = space.parameters().size();
  ChaosDesign design{.degree =
                         checked_degree(settings, dimensions, times.size(), execution.max_bytes)};
  design.hypercube = latin_hypercube(dimensions, settings.runs, execution.seed);
  if (settings.fit == ChaosSettings::Fit::quadrature) {
    design.grid = hermite_grid(dimensions, design.degree);
  }
  auto fitted = fit_surrogate(space, times, design, true);
  if (!fitted || fitted->error > worst_log_time_error)
    fitted = fit_surrogate(space, times, design, false);
  const Surrogate& surrogate = fitted.value();

  ChaosSummary summary{.of_log_time = surrogate.of_log_time,
                       .runs = settings.runs + (design.grid ? design.grid->weights.size() : 0),
                       .degree = design.degree,
                       .terms = surrogate.expansion.terms.size(),
                       .leave_one_out_error = surrogate.error,
                       .censored_runs = surrogate.censored};
  add_chaos_probabilities(surrogate, dimensions, execution.seed, summary);
  summary.sobol = surrogate.of_log_time
                      ? surrogate.expansion.sobol_indices(0)
                      : event_indices(surrogate, sobol_time, dimensions, execution.seed);
  return summary;
}

}  // namespace brine::models
