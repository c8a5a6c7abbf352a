#include "brine/models/internal/campaign_trials.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "brine/models/internal/random.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::models {

Prior draw_truth(const Prior& beliefs, std::uint64_t key) {
  const auto uniform = [key](std::size_t stream) {
    return ((mix_keys(key, stream) >> 12U) + 0.5) * 0x1p-52;
  };
  const auto& parameters = beliefs.model().parameters();
  Prior truth(beliefs.model());
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (!beliefs.is_given(i)) continue;
    const Distribution& distribution = beliefs.distribution(i);
    // The calibration cannot learn the cover or the critical content, so they stay uncertain.
    const bool one_value = beliefs.correlation(i) == 1 && !distribution.is_fixed() &&
                           parameters[i].name != "cover" &&
                           parameters[i].name != "critical_chloride";
    truth.set(parameters[i].name,
              one_value ? Distribution::fixed(std::clamp(distribution.quantile(uniform(i)),
                                                         parameters[i].min, parameters[i].max))
                        : distribution);
  }
  if (const Population* population = beliefs.population()) {
    const auto draw =
        static_cast<std::size_t>(uniform(parameters.size()) * population->draws.size());
    truth.set({population->members, {population->draws[draw]}});
  }
  return truth;
}

MeanSd true_moments(const Prior& truth, const std::string& name) {
  const std::size_t parameter = truth.model().parameter_index(name);
  if (!truth.is_calibrated(parameter))
    return {truth.distribution(parameter).mean(), truth.distribution(parameter).sd()};
  const auto& [members, draws] = *truth.population();
  const std::size_t member =
      std::ranges::find(members, name, &Population::Member::parameter) - members.begin();
  const double* row = &draws[0].factor[member * members.size()];
  const double spread = std::sqrt(std::inner_product(row, row + members.size(), row, 0.0));
  double mean = 0;
  double square = 0;
  // The trapezoidal rule, in quarters of a standard deviation out to 10.
  for (int step = -40; step <= 40; ++step) {
    double value = draws[0].location[member] + spread * step / 4;
    if (members[member].link == Population::Link::exponential) value = std::exp(value);
    if (members[member].link == Population::Link::logistic) value = 1 / (1 + std::exp(-value));
    mean += value * normal_pdf(step / 4.0) / 4;
    square += value * value * normal_pdf(step / 4.0) / 4;
  }
  return {mean, spread > 0 ? std::sqrt(std::max(square - mean * mean, 0.0)) : 0};
}

std::vector<std::vector<double>> curves_of_draws(const Prior& prior, std::span<const double> times,
                                                 double target, std::size_t count) {
  // Between half of this many points and all of them fall on the rarer side of the target.
  constexpr double rare_points = 200;
  const double rarer_side = normal_cdf(-std::abs(target));
  const auto points = std::size_t{1} << std::clamp(std::ilogb(rare_points / rarer_side), 11, 16);
  const ScoreSpace space(prior);
  const auto& axes = space.axes();
  Columns scores(axes.size(), points);
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const std::size_t dimension = axes[axis].parameter.value_or(0);
    sobol_score(dimension, dimension, 0, scores[axis]);
  }
  std::vector curves(count, std::vector<double>(times.size()));
  Columns values;
  Columns fronts;
  for (std::size_t draw = 0; draw < count; ++draw) {
    if (prior.population() != nullptr)
      std::ranges::fill(scores[axes.size() - 1], normal_quantile((draw + 0.5) / count));
    space.to_values(scores, values);
    prior.model().front(values, times, fronts);
    const auto covers = values[prior.model().parameter_index("cover")];
    for (std::size_t k = 0; k < times.size(); ++k) {
      curves[draw][k] = std::transform_reduce(covers.begin(), covers.end(), fronts[k].begin(), 0,
                                              std::plus(), std::less_equal()) /
                        static_cast<double>(points);
    }
  }
  return curves;
}

EstimatorAccuracy estimator_accuracy(std::span<const TrialEstimate> trials) {
  const auto average = [&](const auto& measure) {
    std::vector<double> values(trials.size());
    std::ranges::transform(trials, values.begin(), measure);
    const MeanSd moments = sample_moments(values);
    return MeanSd{moments.mean, moments.sd / std::sqrt(values.size())};
  };
  const MeanSd squared = average([](const auto& t) { return std::pow(t.value - t.truth, 2); });
  const double error = std::sqrt(squared.mean);
  return {average(&TrialEstimate::truth),
          average([](const auto& t) { return t.value - t.truth; }),
          {error, error > 0 ? squared.sd / (2 * error) : 0},
          average([](const auto& t) { return t.high - t.low; }),
          average([](const auto& t) { return t.low <= t.truth && t.truth <= t.high; })};
}

}  // namespace brine::models
