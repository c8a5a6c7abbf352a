#include "element/sensitivity.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/weights.hpp"

namespace brine::cpt {
namespace {

template <typename Value>
double weighted_mean(std::span<const double> weights, const Value& value) {
  double mean = 0;
  for (std::size_t i = 0; i < weights.size(); ++i)
    mean += weights[i] > 0 ? weights[i] * value(i) : 0;
  return mean;
}

}  // namespace

double linear_range(const ElementSampler& sampler, std::size_t coordinate, const TimeNode& time) {
  // In sds of the front. Interpolating across such a step errs by 0.001 in a probability.
  constexpr double front_step = 0.2;
  // In sds of the log-likelihood. Interpolating across it adds 4 % to the variance of the readings.
  constexpr double likelihood_step = 0.5;
  // The scatter that a good reading leaves in the cover, on the scale of `place` below.
  constexpr double cover_scatter = 0.01;
  constexpr PointRun run{.total = 256, .count = 256};
  const ParameterSpace& space = sampler.element().space();
  Gaussian law = Gaussian::round(space.dimensions() + 1);
  for (std::size_t axis = 0; axis < space.dimensions(); ++axis) {
    if (space.is_common(axis)) law.factor[axis * (law.dimensions() + 1)] = 0;
  }
  const Proposal proposal = sampler.proposal(law);
  const auto cases_at = [&](double mean) {
    law.mean[coordinate] = mean;
    WeightedCases cases = sampler.draw(law, proposal, run);
    sampler.element().weigh_rates(cases.values, sampler.element().rate_readings(),
                                  cases.log_weights);
    return cases;
  };
  const WeightedCases here = cases_at(0);
  const WeightedCases moved = cases_at(1);
  const WeightedCases back = cases_at(-1);
  std::vector<double> weights = here.log_weights;
  if (models::to_shares(weights) == 0) return 0;
  // The squared slope and the curvature of its logarithm both bend a likelihood.
  const double on_readings = std::sqrt(weighted_mean(weights, [&](std::size_t i) {
    const double rise = moved.log_weights[i] - here.log_weights[i];
    const double fall = here.log_weights[i] - back.log_weights[i];
    return std::pow((rise + fall) / 2, 2) + std::abs(rise - fall);
  }));
  if (!std::isfinite(on_readings)) return 0;

  models::Columns fronts;
  models::Columns moved_fronts;
  time.fronts(space.model(), here.values, fronts);
  time.fronts(space.model(), moved.values, moved_fronts);
  // From 0 to 1, since a front may be infinitely deep.
  const auto place = [cover = space.cover().mean()](double front) {
    return 1 - cover / (cover + std::max(0.0, front));
  };
  double range = likelihood_step / on_readings;
  for (std::size_t k = 0; k < time.edges(); ++k) {
    const auto at = [&](std::size_t i) { return place(fronts[k][i]); };
    const double shift = weighted_mean(
        weights, [&](std::size_t i) { return std::abs(place(moved_fronts[k][i]) - at(i)); });
    const double mean = weighted_mean(weights, at);
    const double scatter =
        std::sqrt(weighted_mean(weights, [&](std::size_t i) { return std::pow(at(i) - mean, 2); }));
    range = std::min(range, front_step * std::hypot(scatter, cover_scatter) / shift);
  }
  return range;
}

}  // namespace brine::cpt
