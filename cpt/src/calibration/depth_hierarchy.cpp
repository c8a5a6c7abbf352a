#include "calibration/depth_hierarchy.hpp"

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "calibration/covariate_effects.hpp"

namespace brine::cpt {

DepthHierarchy DepthHierarchy::without(std::span<const std::size_t> profiles) const {
  DepthHierarchy part = *this;
  for (const std::size_t place : profiles) part.places_.at(place).readings.clear();
  return part;
}

DepthValues DepthHierarchy::decode(const models::Columns& states) const {
  DepthValues values{std::vector<double>(states.cases()), {}, values_of(states, error_)};
  const auto level_sds = values_of(states, level_sd_);
  const auto exponent_sds = values_of(states, exponent_sd_);
  const auto exponents = values_of(states, exponent_);
  for (std::size_t i = 0; i < states.cases(); ++i) {
    const LineBelief& line = values.lines.emplace_back(
        LineBelief{states[level_][i], exponent_ ? exponents[i] : usual_exponent_,
                   level_sds[i] * level_sds[i], 0, exponent_sds[i] * exponent_sds[i]});
    const auto [location, sd] = log_rate(line);
    const double log_mean = location + sd * sd / 2;
    values.log_prior[i] = unknowns_[level_].prior.log_pdf(std::exp(log_mean)) + log_mean;
    for (std::size_t axis = 0; axis < states.columns(); ++axis)
      values.log_prior[i] -= axis == level_ ? 0 : states[axis][i] * states[axis][i] / 2;
  }
  values.slopes = decode_slopes(design_, states, level_ + 1, values.log_prior);
  return values;
}

PlaceBelief DepthHierarchy::belief(const DepthValues& values, std::size_t state,
                                   std::size_t place) const {
  // No depth is read to better than 1 %. Without a floor, equal readings would fit infinitely well.
  constexpr double least_variance = 1e-4;
  // Further out the normal tail underflows, and the limit is as good as an exact reading.
  constexpr double farthest_score = 30;
  PlaceBelief own{values.lines[state]};
  auto& [level, slope, level_variance, covariance, slope_variance] = own.line;
  const auto& [readings, terms] = places_[place];
  for (std::size_t k = 0; k < terms.size(); ++k) level += terms[k] * values.slopes[k][state];
  const double error_variance = least_variance + values.error_sd[state] * values.error_sd[state];
  for (const LogReading& reading : readings) {
    const double with_level = level_variance + reading.time * covariance;
    const double with_slope = covariance + reading.time * slope_variance;
    const double variance =
        with_level + reading.time * with_slope + error_variance + reading.variance;
    const double sd = std::sqrt(variance);
    const double score = (reading.value - level - reading.time * slope) / sd;
    // The reading's score is known to be `pull`, and this much of its variance is gone.
    double pull = score;
    double shrink = 1;
    if (reading.side == 0 || reading.side * score > farthest_score) {
      own.log_likelihood -= score * score / 2 + std::log(sd);
    } else {
      const double chance = models::normal_cdf(-reading.side * score);
      pull = reading.side * models::normal_pdf(score) / chance;
      shrink = pull * (pull - score);
      own.log_likelihood += std::log(chance);
    }
    if (std::abs(pull) > std::abs(own.surprise)) own.surprise = pull;
    level += with_level * pull / sd;
    slope += with_slope * pull / sd;
    level_variance -= shrink * with_level * with_level / variance;
    covariance -= shrink * with_level * with_slope / variance;
    slope_variance -= shrink * with_slope * with_slope / variance;
  }
  return own;
}

std::vector<double> DepthHierarchy::log_joint(const models::Columns& states) const {
  // Enough readings to outweigh the making of a task.
  const std::size_t states_a_task = 1 + 2048 / places();
  const DepthValues values = decode(states);
  std::vector<double> sums = values.log_prior;
  parallel_chunks(sums.size(), states_a_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t state = begin; state < end; ++state) {
      for (std::size_t place = 0; place < places(); ++place)
        sums[state] += belief(values, state, place).log_likelihood;
      if (!std::isfinite(sums[state])) sums[state] = -HUGE_VAL;
    }
  });
  return sums;
}

models::MeanSd DepthHierarchy::log_rate(const LineBelief& line) const {
  const double variance =
      line.level_variance - 2 * pivot_ * line.covariance + pivot_ * pivot_ * line.slope_variance;
  return {line.level - pivot_ * line.slope, std::sqrt(std::max(variance, 0.0))};
}

/// The exponent comes first, so that the rate's own score is what a correlation or a field acts on.
models::Population DepthHierarchy::empty_population() const {
  models::Population population;
  if (exponent_) population.members.push_back({"time_exponent"});
  population.members.push_back({"carbonation_rate", models::Population::Link::exponential});
  return population;
}

models::Population::Draw DepthHierarchy::draw_of(const LineBelief& line) const {
  const auto [location, sd] = log_rate(line);
  if (!exponent_) return {{location}, {sd}};
  const double slope_sd = std::sqrt(std::max(line.slope_variance, 0.0));
  const double tie = slope_sd > 0 ? line.covariance / slope_sd - pivot_ * slope_sd : 0;
  return {{line.slope, location},
          {slope_sd, 0, tie, std::sqrt(std::max(sd * sd - tie * tie, 0.0))}};
}

models::Population::Draw DepthHierarchy::draw_at(const DepthValues& values,
                                                 std::size_t state) const {
  models::Population::Draw draw = draw_of(values.lines[state]);
  for (std::size_t term = 0; term < design_.terms(); ++term) {
    if (exponent_) draw.slopes.push_back(0);
    draw.slopes.push_back(values.slopes[term][state]);
  }
  return draw;
}

}  // namespace brine::cpt
