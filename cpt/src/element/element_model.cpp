#include "element/element_model.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::cpt {

ElementModel::ElementModel(const ParameterSpace& space, std::vector<Observation> folded)
    : space_(&space), folded_(std::move(folded)), ranges_(space.dimensions()) {
  const auto bound_of = [](const Observation& observed) {
    return models::exact_range(observed.inspection->method);
  };
  for (const Observation& observed : folded_) {
    if (const auto* bound = bound_of(observed)) {
      add_bound(observed, *bound, !std::ranges::all_of(folded_, bound_of));
    } else {
      (models::rate_model(observed.inspection->method) != nullptr ? rates_ : weighed_)
          .push_back(observed);
    }
  }
  std::ranges::stable_sort(rates_, std::greater(),
                           [](const Observation& one) { return one.reading->time; });
  refuse_unreachable_readings();
}

std::vector<std::size_t> ElementModel::active_readings(const TimeNode& node) const {
  std::vector<std::size_t> counts(node.states());
  for (std::size_t state = 0; state < counts.size(); ++state) {
    counts[state] = std::ranges::count_if(rates_, [&](const Observation& one) {
      return node.has_reached(state, Stage::depassivation, one.reading->time);
    });
  }
  return counts;
}

void ElementModel::weigh_rates(const models::Columns& values, std::size_t active,
                               std::span<double> log_weights) const {
  std::vector<double> truths(log_weights.size(), models::RateModel::least_rate);
  for (std::size_t k = 0; k < rates_.size(); ++k) {
    if (k == 0) {
      std::ranges::transform(values[model().parameter_index("corrosion_rate")], truths,
                             truths.begin(),
                             [](double rate, double least) { return std::max(rate, least); });
    }
    if (k == active) std::ranges::fill(truths, 0.0);
    models::add_log_likelihood(rates_[k], truths, log_weights);
  }
}

void ElementModel::add_bound(const Observation& observed, const models::Bound& bound,
                             bool beside_readings) {
  const std::size_t parameter = model().parameter_index(bound.parameter);
  const auto axis = space_->score_axis(parameter);
  // Truncation bends an axis anew in each shared state, which a fit to the readings cannot follow.
  if (!axis || (beside_readings && space_->correlation(parameter) > 0)) {
    weighed_.push_back(observed);
    return;
  }
  const auto& distribution = space_->prior().distribution(parameter);
  const double low = distribution.to_score(bound.min);
  const double high = distribution.to_score(bound.max);
  if (std::min(models::normal_cdf(high), models::normal_cdf(-low)) < least_credible_tail) {
    refuse_as_impossible({&observed, 1});
  }
  ScoreRange& range = ranges_[*axis];
  range = {std::max(range.low, low), std::min(range.high, high)};
  if (!(range.low < range.high)) refuse_as_impossible(folded_);
}

/// A box of six standard deviations a side holds every value that the prior finds credible.
void ElementModel::refuse_unreachable_readings() const {
  if (weighed_.empty()) return;
  models::Columns scores(dimensions() + 1, 2048);
  for (std::size_t axis = 0; axis < scores.columns(); ++axis) {
    models::sobol_coordinate(axis, 0, 0, scores[axis]);
    for (double& score : scores[axis]) score = std::clamp(16 * score - 8, -6.0, 6.0);
  }
  models::Columns values;
  space_->to_values(scores, scores[dimensions()], values);
  for (const Observation& observed : weighed_) {
    const auto& method = observed.inspection->method;
    if (models::StateModel::of(method)) continue;
    const auto [least, most] = std::ranges::minmax(models::true_values(model(), values, observed));
    const auto test = models::ReadingModel::of(method);
    if (!test) {
      const auto& bound = *models::exact_range(method);
      if (!(most >= bound.min && least <= bound.max)) refuse_as_impossible({&observed, 1});
      continue;
    }
    const models::Reading& reading = *observed.reading;
    // An error that grows can make a low reading likeliest at the highest content.
    const double lower = std::max(test->cdf(reading.value, least), test->cdf(reading.value, most));
    if (models::reading_tail_probability(reading, lower, test->survival(reading.value, most)) <
        least_credible_tail) {
      refuse_as_impossible({&observed, 1});
    }
  }
}

/// Maps standard normal scores into the range, whose probability is then the likelihood.
void ElementModel::truncate(ScoreRange range, std::span<double> scores,
                            std::span<double> log_likelihood) {
  // Mirrored where need be, so that the open end is the lower tail, which keeps its digits.
  const double side = range.low > -range.high ? -1 : 1;
  const double below = models::normal_cdf(std::min(side * range.low, side * range.high));
  const double inside = models::normal_cdf(std::max(side * range.low, side * range.high)) - below;
  for (double& score : scores) score *= side;
  models::vector_math::normal_cdf(scores);
  for (double& score : scores) score = below + score * inside;
  models::vector_math::normal_quantile(scores);
  for (double& score : scores) score = std::clamp(side * score, range.low, range.high);
  const double log_inside = std::log(inside);
  for (double& value : log_likelihood) value += log_inside;
}

void ElementModel::evaluate(const Gaussian& law, models::Columns& scores,
                            std::span<const double> cover_scores, models::Columns& values,
                            std::span<double> log_likelihood) const {
  std::ranges::fill(log_likelihood, 0.0);
  for (std::size_t axis = 0; axis < dimensions(); ++axis) {
    const auto [low, high] = ranges_[axis];
    const double mean = law.mean[axis];
    const double sd = law.at(axis, axis);
    if (std::isinf(low) && std::isinf(high)) continue;
    if (sd > 0) truncate({(low - mean) / sd, (high - mean) / sd}, scores[axis], log_likelihood);
    if (sd == 0 && (mean < low || mean > high)) std::ranges::fill(log_likelihood, -HUGE_VAL);
  }
  law.transform(scores);
  space_->to_values(scores, cover_scores, values);
  if (weighed_.empty()) return;
  models::add_log_likelihood(model(), values, weighed_, log_likelihood);
  for (double& value : log_likelihood) value = std::isnan(value) ? -HUGE_VAL : value;
}

}  // namespace brine::cpt
