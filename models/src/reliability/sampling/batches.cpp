#include "reliability/sampling/batches.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/models/internal/sobol.hpp"

namespace brine::models {

void WeightedMeans::add(const BatchWeight& batch, std::span<const double> values) {
  if (batch.log_weight == -HUGE_VAL) return;
  if (batch.log_weight > log_scale_) {
    const double shrink = std::exp(log_scale_ - batch.log_weight);
    const double squared = shrink * shrink;
    for (Sums& sums : sums_) {
      sums = {sums.weighted * shrink, sums.first * squared, sums.second * squared};
    }
    total_ *= shrink;
    squares_ *= squared;
    sample_squares_ *= squared;
    log_scale_ = batch.log_weight;
  }
  const double weight = std::exp(batch.log_weight - log_scale_);
  total_ += weight;
  squares_ += weight * weight;
  sample_squares_ += weight * weight / batch.effective_samples;
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    const double weighted = weight * values[i];
    sums_[i].weighted += weighted;
    sums_[i].first += weight * weighted;
    sums_[i].second += weighted * weighted;
  }
}

double WeightedMeans::standard_error(std::size_t i) const {
  const double centre = mean(i);
  const double scatter = sums_[i].second - centre * (2 * sums_[i].first - centre * squares_);
  return std::sqrt(std::max(scatter, 0.0) / std::max(total_ * total_ - squares_, 1e-12));
}

void require_possible(const ScoreSpace& space, std::span<const Observation> observations,
                      std::uint64_t key) {
  Columns scores(space.axes().size(), std::size_t{1} << 16U);
  sobol_scores(key, scores);
  Columns values;
  space.to_values(scores, values);
  std::vector<double> log_weights(values.cases());
  for (std::size_t i = 0; i < observations.size(); ++i) {
    add_log_likelihood(space.prior().model(), values, observations.subspan(i, 1), log_weights);
    if (std::ranges::max(log_weights) > -HUGE_VAL) continue;
    const auto& [inspection, reading] = observations[i];
    throw NoAnswerError(fmt::format(
        "{}: no sample of the model can produce this result{}{}; check its value, unit and error",
        inspection->name,
        inspection->mapped ? fmt::format(" at x = {:g} m, y = {:g} m", reading->x, reading->y) : "",
        i > 0 ? " together with the inspections before it" : ""));
  }
}

void judge_sample(SampledProbabilities& sample) {
  constexpr double least_effective = 30;
  constexpr double enough_effective = 100;
  constexpr double rough_error = 0.01;
  if (!(sample.effective_samples >= least_effective)) {
    throw NoAnswerError(
        fmt::format("the readings leave an effective sample size of {:.3g} out of {} samples, and "
                    "an answer needs {}; raise --samples, or use --method bn",
                    sample.effective_samples, sample.samples, least_effective));
  }
  const double worst = sample.standard_error.empty() ? 0 : std::ranges::max(sample.standard_error);
  if (sample.effective_samples < enough_effective || worst > rough_error) {
    sample.warnings.push_back(
        {"few_effective_samples",
         fmt::format("the effective sample size is {:.0f} and the standard error reaches {:.2g}; "
                     "raise --samples for a closer check",
                     sample.effective_samples, worst)});
  }
}

}  // namespace brine::models
