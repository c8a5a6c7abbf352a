// From depths of carbonation to a population.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/statistics.hpp"
#include "calibration/covariate_effects.hpp"
#include "calibration/depth_hierarchy.hpp"
#include "calibration/mapped_posterior.hpp"
#include "calibration/mode_search.hpp"
#include "calibration/summary.hpp"

namespace brine::cpt {
namespace {

class DepthPosterior final : public MappedPosterior {
 public:
  DepthPosterior(DepthHierarchy hierarchy, WeightedStates weighted, std::size_t settled = 0)
      : MappedPosterior(std::move(weighted), settled), hierarchy_(std::move(hierarchy)) {}

  /// So many take a third of a millisecond for one state.
  bool is_costly() const override { return hierarchy_.places() > 5000; }

  std::shared_ptr<const PopulationPosterior> without(
      std::span<const std::size_t> profiles) const override {
    return std::make_shared<const DepthPosterior>(hierarchy_.without(profiles), states(),
                                                  hierarchy_.estimates_error() ? 1 : 0);
  }

 private:
  models::WeightedDraws draws_at(const models::Columns& states) const override {
    models::WeightedDraws drawn{hierarchy_.empty_population(), hierarchy_.log_joint(states)};
    const DepthValues values = hierarchy_.decode(states);
    for (std::size_t i = 0; i < states.cases(); ++i)
      drawn.population.draws.push_back(hierarchy_.draw_at(values, i));
    return drawn;
  }

  DepthHierarchy hierarchy_;
};

/// From an even part of the `picked` states.
std::vector<PlaceEstimate> place_estimates(const DepthHierarchy& hierarchy,
                                           const DepthValues& values,
                                           const std::vector<std::size_t>& picked) {
  // With many places the shared unknowns are well known, and fewer states stand for them.
  const std::size_t draws = std::clamp<std::size_t>(65536 / hierarchy.places(), 8, 256);
  constexpr std::size_t points = 1024;
  std::vector<double> scores(points);
  models::sobol_score(0, 0, 0, scores);
  const std::vector equal(points, 1.0 / points);
  std::vector<PlaceEstimate> places(hierarchy.places());
  parallel_for(places.size(), [&](std::size_t place) {
    PlaceEstimate& own = places[place] = {.population = hierarchy.empty_population()};
    std::vector<LineBelief> lines(draws);
    for (std::size_t k = 0; k < draws; ++k) {
      lines[k] =
          hierarchy.belief(values, picked[(2 * k + 1) * picked.size() / (2 * draws)], place).line;
      own.population.draws.push_back(hierarchy.draw_of(lines[k]));
    }
    models::Columns cases(2, points);
    for (std::size_t i = 0; i < points; ++i) {
      const LineBelief& line = lines[i * draws / points];
      const auto [location, sd] = hierarchy.log_rate(line);
      cases[0][i] = std::exp(location + sd * scores[i]);
      cases[1][i] = line.slope + std::sqrt(std::max(line.slope_variance, 0.0)) * scores[i];
    }
    own.carbonation_rate = estimate_of(cases[0], equal);
    own.time_exponent = estimate_of(cases[1], equal);
  });
  return places;
}

void warn_of_odd_places(const CalibrationProblem& problem, const DepthHierarchy& hierarchy,
                        const DepthValues& likeliest, Warnings& warnings) {
  // So often does a table of like places get this warning.
  constexpr double false_alarms = 0.01;
  constexpr std::size_t most_named = 5;
  double readings = 0;
  for (const models::Profile& place : problem.profiles)
    readings += static_cast<double>(place.readings.size());
  const double far = -models::normal_quantile(false_alarms / (2 * readings));
  std::vector<std::string> named;
  for (std::size_t place = 0; place < hierarchy.places() && named.size() < most_named; ++place) {
    const double surprise = hierarchy.belief(likeliest, 0, place).surprise;
    if (std::abs(surprise) < far) continue;
    named.push_back(fmt::format("a depth of {} is far {} than the rest imply",
                                problem.profiles[place].core, surprise > 0 ? "greater" : "less"));
  }
  if (named.empty()) return;
  warnings.push_back({"outlying_core", join(named, "; ") +
                                           ". Nothing was left out: look for a crack, a coating, "
                                           "another exposure or a slip in the table"});
}

void warn_of_weak_depths(const CalibrationProblem& problem, const DepthHierarchy& hierarchy,
                         PopulationFit& fit) {
  constexpr std::size_t fewest_places = 5;
  // In normal scores of the prior.
  constexpr double farthest_from_prior = 3;
  if (hierarchy.places() < fewest_places && fit.parameters[0].varies) {
    fit.warnings.push_back(
        {"few_cores", fmt::format("the scatter between places comes largely from its prior, "
                                  "because there are fewer than {} places; measure at more before "
                                  "you rely on the interval",
                                  fewest_places)});
  }
  const double typical = std::exp(models::mean_of(hierarchy.rough_log_rates()));
  const bool is_given =
      problem.prior.is_given(problem.prior.model().parameter_index("carbonation_rate"));
  if (is_given && std::abs(fit.parameters[0].prior.to_score(typical)) > farthest_from_prior) {
    fit.warnings.push_back(
        {"prior_conflict",
         fmt::format("the depths point to a carbonation_rate of about {:.2g} mm/year^0.5, far from "
                     "its prior, whose "
                     "mean is {:.2g}; check their unit, and widen or remove that prior",
                     typical / models::millimetre,
                     fit.parameters[0].prior.mean() / models::millimetre)});
  }
  // Under steady conditions diffusion gives a half, and rain less.
  constexpr double steady_exponent = 0.5;
  if (fit.parameters.size() < 2 || fit.parameters[1].mean.low <= steady_exponent + 0.1) return;
  fit.warnings.push_back(
      {"unusual_time_exponent", fmt::format("the time exponent is {:.2f}, where carbonation seldom "
                                            "passes 0.5; if the older depths are of "
                                            "a poorer concrete, add that column to covariates, or "
                                            "set time_exponent = 0.5 under [parameters]",
                                            fit.parameters[1].mean.value)});
}

}  // namespace

CalibrationResult calibrate_depths(const CalibrationProblem& problem, const Execution& execution) {
  // As for cores. More places make the posterior narrower, so that fewer states serve.
  const double wanted =
      std::clamp(5e6 / static_cast<double>(problem.profiles.size() + 1), 500.0, 5000.0);
  constexpr double least_usable = 100;
  const DepthHierarchy hierarchy(problem);
  const LogDensity density = [&](const models::Columns& states) {
    return hierarchy.log_joint(states);
  };
  std::vector<double> start(hierarchy.unknowns().size());
  std::ranges::transform(hierarchy.unknowns(), start.begin(), &Unknown::start);
  const PosteriorMode mode = maximise(density, first_guess(start), {first_axes(start.size())});
  WeightedStates states = importance_sample(
      density, mode, {wanted, 1024, static_cast<std::size_t>(8 * wanted), execution.seed});
  if (states.effective < least_usable) {
    throw NoAnswerError(
        "the posterior of the calibration could not be resolved; the depths may contradict the "
        "given error or priors, so try without them");
  }
  const DepthValues values = hierarchy.decode(states.states);
  const std::vector<double>& weights = states.probabilities;
  PopulationFit fit{.population = hierarchy.empty_population(),
                    .parameters = hierarchy.parameters(),
                    .priors = stated_priors(hierarchy.unknowns()),
                    .states = weights.size(),
                    .effective_states = states.effective};
  if (hierarchy.estimates_error()) fit.error = {{}, estimate_of(values.error_sd, weights)};
  std::vector<double> severities(weights.size());
  std::ranges::transform(values.lines, severities.begin(), &LineBelief::level);
  const auto picked = equally_likely_states(weights, severities);
  for (const std::size_t i : picked) {
    fit.population.draws.push_back(hierarchy.draw_at(values, i));
    if (fit.error) fit.error->draws.push_back({0, values.error_sd[i]});
  }
  estimate_from_draws(fit.population, fit.parameters);
  fit.effects =
      covariate_effects(hierarchy.design(), {{{"carbonation_rate", &values.slopes}}}, weights);
  fit.places = place_estimates(hierarchy, values, picked);
  warn_of_odd_places(problem, hierarchy, hierarchy.decode(repeated_state(mode.state)),
                     fit.warnings);
  warn_of_weak_depths(problem, hierarchy, fit);
  return {std::move(fit), std::make_shared<const DepthPosterior>(hierarchy, std::move(states))};
}

}  // namespace brine::cpt
