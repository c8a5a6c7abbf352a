#include "brine/cpt/internal/outlook.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::cpt {
namespace {

/// The 5 % and 95 % quantiles of the answer over the shared states.
using Edges = std::array<ProbabilityCurve, 2>;

Edges edges_of(const std::vector<Scenario>& scenarios, const std::vector<double>& times) {
  Edges edges{{{times}, {times}}};
  std::vector<double> weights(scenarios.size());
  std::vector<double> values(scenarios.size());
  std::ranges::transform(scenarios, weights.begin(), &Scenario::weight);
  for (std::size_t k = 0; k < times.size(); ++k) {
    std::ranges::transform(scenarios, values.begin(),
                           [k](const Scenario& one) { return one.answer[k]; });
    const auto quantiles = models::weighted_quantiles(values, weights, {0.05, 0.95});
    for (const std::size_t side : {0, 1}) edges[side].probability.push_back(quantiles[side]);
  }
  return edges;
}

/// `rough` is anchored at the question's own times.
CalibrationBand band_of(Edges rough, const Edges& exact, const std::vector<double>& anchors,
                        const std::vector<double>& times, double target) {
  for (const std::size_t side : {0, 1})
    rough[side] = anchored_curve(rough[side], {anchors, probabilities_at(exact[side], anchors)});
  return {interpolated(rough[0], times).probability, interpolated(rough[1], times).probability,
          service_life(rough[1], target), service_life(rough[0], target)};
}

/// Makes the rough curve's service life one of its times, and returns that time, or 0.
double mark_service_life(ProbabilityCurve& curve, double target) {
  // Nearer neighbours would turn a small error in probability into a wild slope.
  constexpr double near = 0.01;
  const double life = service_life(curve, target).value_or(0);
  if (life == 0) return 0;
  const auto place = static_cast<std::ptrdiff_t>(time_number(curve.times, life * (1 - near)));
  if (curve.times[place] < life * (1 + near)) return curve.times[place];
  curve.times.insert(curve.times.begin() + place, life);
  curve.probability.insert(curve.probability.begin() + place, models::normal_cdf(-target));
  return life;
}

/// A network's cost grows with its times, so a coarse one draws the curve and finds the service
/// life. The fine one is asked only about that time and the question's own.
Outlook outlook_by_networks(const Assessment& assessment, const Question& question, double target) {
  // An index this near the target is corrected along the curve's slope to under 0.5 % in time.
  constexpr double near_target = 0.15;
  constexpr int most_rounds = 4;
  Question coarse = question;
  coarse.floor = models::normal_cdf(-target) / 2;
  const Tolerance& fine = question.tolerance;
  // An outcome's tolerance is already stricter in proportion, and it may be nearly a step.
  // A calibration's error is the same all along the curve, which the fine answers then correct.
  const bool is_loose = question.outcome || assessment.is_calibrated();
  const bool is_strict = question.outcome && !assessment.is_calibrated();
  coarse.tolerance = {(is_loose ? 8 : 3) * fine.absolute, (is_strict ? 3 : 5) * fine.relative};
  if (question.is_aside && !question.outcome)
    coarse.tolerance = {8 * fine.absolute, 15 * fine.relative};
  std::optional<Posterior> rough;
  Warnings of_curve;
  std::map<double, double> known;
  const auto draw = [&](const std::vector<double>& times) {
    // A strict curve is too dear to solve again whole for a few more times.
    if (!is_strict) known.clear();
    coarse.times = times;
    std::erase_if(coarse.times, [&](double time) { return known.contains(time); });
    const Posterior& solved = rough.emplace(assessment.solve(coarse));
    if (of_curve.empty() || !is_strict) of_curve = solved.warnings();
    for (std::size_t k = 0; k < coarse.times.size(); ++k)
      known[coarse.times[k]] = solved.answer()[k];
    std::vector<double> rising(times.size());
    for (std::size_t k = 0; k < times.size(); ++k)
      rising[k] = std::max(known.at(times[k]), k == 0 ? 0 : rising[k - 1]);
    return rising;
  };
  ProbabilityCurve curve =
      settled_curve(curve_times(question.times, assessment.structure().inspections), target, draw);

  Question asked = question;
  for (int round = 1;; ++round) {
    // A strict curve has placed the life already, and the fine network is dearest at a step.
    const double life = is_strict ? 0 : mark_service_life(curve, target);
    asked.times = merged_times(question.times, std::vector(life > 0 ? 1 : 0, life));
    const Posterior posterior = assessment.solve(asked);
    curve = anchored_curve(curve, {posterior.times(), posterior.answer()});
    const auto found = service_life(curve, target);
    const bool placed =
        life == 0 || !found || std::abs(*found / life - 1) < 0.02 ||
        std::abs(reliability_index(probabilities_at(curve, {life})[0]) - target) < near_target;
    if (!placed && round < most_rounds) continue;

    Outlook outlook{{curve, found, {}, {}, {}, posterior.warnings()}, posterior};
    if (outlook.warnings.empty()) append(outlook.warnings, of_curve, "for the curve, ");
    if (assessment.is_calibrated()) {
      const Posterior& drawn = rough.value();
      outlook.band = band_of(edges_of(drawn.scenarios(), drawn.times()),
                             edges_of(posterior.scenarios(), posterior.times()),
                             merged_times(question.times, {}), curve.times, target);
    }
    return outlook;
  }
}

/// What the counts in some shared states say of a map, as shares of its elements.
struct MapShares {
  MapShares(std::span<const models::CountInState> counts, const std::vector<double>& times,
            std::size_t elements)
      : mean{times}, count{{{times}, {times}}} {
    const auto whole = static_cast<double>(elements);
    std::vector<Scenario> scenarios;
    for (const auto& [weight, by_time] : counts) {
      Scenario& scenario = scenarios.emplace_back(Scenario{weight});
      for (const models::ElementCount& one : by_time) scenario.answer.push_back(one.mean / whole);
    }
    band = edges_of(scenarios, times);
    for (std::size_t k = 0; k < times.size(); ++k) {
      const models::CountInterval interval = models::count_interval(counts, k, elements);
      mean.probability.push_back(models::mean_count(counts, k) / whole);
      count[0].probability.push_back(interval.low / whole);
      count[1].probability.push_back(interval.high / whole);
    }
  }

  ProbabilityCurve mean;
  Edges count;
  Edges band;
};

/// A map is solved first, and its shared states then draw the curve.
Outlook outlook_of_map(const Assessment& assessment, const Question& question, double target) {
  const std::size_t elements = assessment.structure().mapped;
  const Posterior posterior = assessment.solve(question);
  const MapCounts counts{elements,
                         {posterior.times(), posterior.answer()},
                         posterior.map_counts(),
                         [&](const auto& times) { return posterior.rough_map_counts(times); }};
  Outlook outlook{
      map_curves(counts, curve_times(question.times, assessment.structure().inspections), target,
                 assessment.is_calibrated()),
      posterior};
  outlook.warnings = posterior.warnings();

  // Elements are not refined in proportion below this, so a stricter target asks about their mean.
  if (models::normal_cdf(-target) >= 20 * question.tolerance.absolute) return outlook;
  Question mean = question;
  mean.times = {outlook.service_life.value_or(posterior.times().back())};
  mean.tolerance = {8 * question.tolerance.absolute, 3 * question.tolerance.relative};
  mean.floor = models::normal_cdf(-target) / 2;
  mean.outcome = [elements,
                  rows = assessment.structure().elements.size()](std::span<const double> table) {
    return mean_over_elements(table, elements, table.size() / rows);
  };
  const Outlook strict = outlook_by_networks(assessment, mean, target);
  outlook.service_life = strict.service_life;
  if (outlook.band && strict.band) {
    outlook.band->shortest_life = strict.band->shortest_life;
    outlook.band->longest_life = strict.band->longest_life;
  }
  if (outlook.warnings.empty()) append(outlook.warnings, strict.warnings, "for the service life, ");
  return outlook;
}

}  // namespace

Curves map_curves(const MapCounts& counts, std::vector<double> times, double target_reliability,
                  bool with_band) {
  const MapShares exact(counts.exact, counts.answer.times, counts.elements);
  std::optional<MapShares> latest;
  Curves curves{settled_curve(std::move(times), target_reliability, [&](const auto& more) {
    latest.emplace(counts.rough(more), more, counts.elements);
    return anchored_curve(latest->mean, counts.answer).probability;
  })};
  const MapShares& rough = latest.value();
  curves.service_life = service_life(curves.curve, target_reliability);
  curves.low_count = anchored_curve(rough.count[0], exact.count[0]).probability;
  curves.high_count = anchored_curve(rough.count[1], exact.count[1]).probability;
  for (auto* ends : {&curves.low_count, &curves.high_count}) {
    for (double& count : *ends) count *= static_cast<double>(counts.elements);
  }
  if (with_band) {
    curves.band = band_of(rough.band, exact.band, counts.answer.times, curves.curve.times,
                          target_reliability);
  }
  return curves;
}

std::vector<double> curve_times(std::vector<double> times,
                                std::span<const models::Inspection> inspections) {
  for (const models::Inspection& inspection : inspections) {
    if (!models::depends_on_stage(inspection.method)) continue;
    for (const models::Reading& reading : inspection.readings) {
      if (times.empty() || reading.time != times.back()) times.push_back(reading.time);
    }
  }
  return brine::curve_times(merged_times(times, {}));
}

Tolerance tolerance_before(const Assessment& assessment, Tolerance tolerance) {
  // After a calibration it would otherwise take most of the time, as it has the more states to
  // span.
  const double allowance = assessment.is_calibrated() ? 1.5 : 1;
  return {allowance * tolerance.absolute, allowance * tolerance.relative};
}

Outlook outlook_of(const Assessment& assessment, const Question& question,
                   double target_reliability) {
  return assessment.structure().mapped > 0
             ? outlook_of_map(assessment, question, target_reliability)
             : outlook_by_networks(assessment, question, target_reliability);
}

}  // namespace brine::cpt
