// What each inspection adds to the others, and whether each reading agrees with them.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "structure/element_view.hpp"

namespace brine::cpt {
namespace {

template <typename Withdrawn>
LocalEvidence evidence_without(LocalEvidence evidence, const Withdrawn& withdrawn) {
  for (auto* readings : {&evidence.cover, &evidence.state, &evidence.folded})
    std::erase_if(*readings, withdrawn);
  return evidence;
}

/// Of a state up to each edge, from a posterior over the cover and the time node.
std::vector<double> curve_of(std::span<const double> posterior, std::size_t states) {
  std::vector<double> curve(states);
  for (std::size_t i = 0; i < posterior.size(); ++i) curve[i % states] += posterior[i];
  std::partial_sum(curve.begin(), curve.end(), curve.begin());
  return curve;
}

double folded_tail_probability(const Observation& observed, std::span<const double> truths,
                               std::span<const double> weights) {
  const auto test = models::ReadingModel::of(observed.inspection->method);
  const auto state = models::StateModel::of(observed.inspection->method);
  const auto* rate = models::rate_model(observed.inspection->method);
  const double value = observed.reading->value;
  const bool measures = test || rate != nullptr;
  double lower = 0;
  double upper = 0;
  for (std::size_t i = 0; i < truths.size(); ++i) {
    if (measures) {
      lower += weights[i] * (test ? test->cdf(value, truths[i]) : rate->cdf(value, truths[i]));
      upper +=
          weights[i] * (test ? test->survival(value, truths[i]) : rate->survival(value, truths[i]));
      continue;
    }
    const auto* bound = models::exact_range(observed.inspection->method);
    const bool holds =
        bound != nullptr ? truths[i] >= bound->min && truths[i] <= bound->max : truths[i] <= 0;
    (holds ? lower : upper) += weights[i];
  }
  if (state) return state->tail_probability(*observed.reading, lower / (lower + upper));
  return (measures ? models::reading_tail_probability(*observed.reading, lower, upper) : lower) /
         (lower + upper);
}

/// Among many readings none has much say, so dividing its likelihood out is accurate enough.
double reweighted_tail_probability(const Observation& observed, const models::Model& model,
                                   const Particles& particles) {
  const auto truths = models::true_values(model, particles.values, observed);
  std::vector<double> weights(truths.size());
  models::add_log_likelihood(observed, truths, weights);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double weight = particles.weights[i];
    weights[i] = weight > 1e-12 ? std::log(weight) - weights[i] : -HUGE_VAL;
  }
  exponentiate(weights);
  return folded_tail_probability(observed, truths, weights);
}

}  // namespace

std::vector<InspectionEffect> Posterior::effects() const {
  // Folded readings are part of the table, so withdrawing one takes new points.
  constexpr std::size_t most_resampled = 16;
  constexpr std::size_t tail_points = 16384;
  const PlateLayout& layout = solution_->layout;
  const auto& inspections = solution_->space->structure().inspections;
  const ElementView spot(*solution_, 0);
  const LocalEvidence& all = spot.evidence();
  const auto joint = all.size() > all.folded.size() ? spot.joint() : std::vector<double>();
  const Covers covers = spot.reads_rate() ? Covers::drawn : Covers::summed;
  const Particles particles =
      all.folded.size() > most_resampled ? spot.particles(all, tail_points, covers) : Particles();
  const auto tail_probability = [&](const Observation& observed) {
    const LocalEvidence rest =
        evidence_without(all, [&](const Observation& other) { return other == observed; });
    if (rest.cover.size() < all.cover.size()) {
      return spot.cover().cells().tail_probability(
          observed, row_sums(spot.posterior(joint, rest), layout.states()));
    }
    if (rest.state.size() < all.state.size()) {
      const auto posterior = spot.posterior(joint, rest);
      const Stage seen = models::kind_of(observed.inspection->method).stage;
      double reached = 0;
      for (std::size_t i = 0; i < posterior.size(); ++i)
        reached += layout.time.has_reached(i % layout.states(), seen, observed.reading->time)
                       ? posterior[i]
                       : 0;
      return state_tail_probability(observed, reached);
    }
    if (!particles.weights.empty())
      return reweighted_tail_probability(observed, spot.model(), particles);
    const Particles others = spot.with_folded(rest.folded).particles(rest, tail_points, covers);
    return folded_tail_probability(
        observed, models::true_values(spot.model(), others.values, observed), others.weights);
  };

  std::vector<InspectionEffect> effects(inspections.size());
  parallel_for(effects.size(), [&](std::size_t index) {
    const models::Inspection& inspection = inspections[index];
    const LocalEvidence rest = evidence_without(
        all, [&](const Observation& other) { return other.inspection == &inspection; });
    const auto own_joint =
        rest.folded.size() < all.folded.size() ? spot.with_folded(rest.folded).joint() : joint;
    const auto curve = curve_of(spot.posterior(own_joint, rest), layout.states());
    for (const std::size_t edge : layout.asked)
      effects[index].probability_without.push_back(std::min(curve[edge], 1.0));
    auto& tails = effects[index].tail_probability;
    tails.resize(inspection.readings.size());
    parallel_for(tails.size(), [&](std::size_t i) {
      tails[i] = tail_probability({&inspection, &inspection.readings[i]});
    });
  });
  return effects;
}

}  // namespace brine::cpt
