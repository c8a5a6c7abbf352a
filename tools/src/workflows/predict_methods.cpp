#include "workflows/predict_methods.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/chaos.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/form.hpp"
#include "workflows/forecast.hpp"

namespace brine {
namespace {

/// The expansion's runs do not reach a smaller probability. Its warning quotes this.
constexpr double least_chaos_probability = 2e-4;

void warn_of_design_points(const std::vector<models::Approximation>& points, const Study& study,
                           Warnings& warnings) {
  std::vector<double> lost;
  std::vector<double> rivalled;
  std::vector<double> too_curved;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!points[i].search.nearest) lost.push_back(study.times[i]);
    if (points[i].search.has_rival) rivalled.push_back(study.times[i]);
    if (points[i].search.nearest && std::isnan(points[i].probability)) {
      too_curved.push_back(study.times[i]);
    }
  }
  if (!lost.empty()) {
    const std::string message = fmt::format(
        "FORM did not converge at {}, and gives no number there: the limit state is out of reach, "
        "or has a corner where it is nearest; use the method bn or mc",
        listed_years(lost));
    if (lost.size() == points.size()) throw NoAnswerError(message);
    warnings.push_back({"form_not_converged", message});
  }
  if (!too_curved.empty()) {
    const std::string message = fmt::format(
        "the limit state is too curved for SORM at {}, which gives no number there; use the method "
        "bn",
        listed_years(too_curved));
    if (lost.size() + too_curved.size() == points.size()) throw NoAnswerError(message);
    warnings.push_back({"sorm_not_defined", message});
  }
  if (!rivalled.empty()) {
    warnings.push_back(
        {"several_design_points",
         fmt::format("at {} there is a second design point of some weight, which FORM "
                     "and SORM leave out; use the method bn or mc",
                     listed_years(rivalled))});
  }
}

void warn_of_chaos(const models::ChaosSummary& chaos, const ProbabilityCurve& curve,
                   const Study& study, Warnings& warnings) {
  // Any more would show in the two digits that are printed of a probability.
  constexpr double most_error = 0.005;
  constexpr double most_relative_error = 0.1;
  std::vector<double> rough;
  std::vector<double> rare;
  double worst = 0;
  for (const double time : study.times) {
    const std::size_t k = time_number(curve.times, time);
    const double error = chaos.probability_error[k];
    if (chaos.probability[k] < least_chaos_probability) {
      rare.push_back(time);
    } else if (error > std::min(most_error, most_relative_error * chaos.probability[k])) {
      rough.push_back(time);
      worst = std::max(worst, error);
    }
  }
  if (!rough.empty()) {
    warnings.push_back(
        {"chaos_inaccurate",
         fmt::format("at {} the expansion may be wrong by up to {:.2g} in probability, judged by "
                     "runs held out of the fit; raise --runs or --degree, or use the method bn",
                     listed_years(rough), worst)});
  }
  if (!rare.empty()) {
    warnings.push_back(
        {"chaos_tail", fmt::format("at {} the expansion says only that the probability is under "
                                   "about 2e-4, far beyond its runs; use the method bn or sorm",
                                   listed_years(rare))});
  }
  if (chaos.censored_runs > 0) {
    warnings.push_back(
        {"chaos_censored",
         fmt::format("{} of the {} runs had an infinite margin (a content at or under the initial "
                     "one, or no diffusion), and entered the expansion with the most extreme "
                     "finite one; check the answer with the method bn",
                     chaos.censored_runs, chaos.runs)});
  }
}

}  // namespace

MethodPrediction predict_by_design_points(PredictMethod method, const Study& study,
                                          const models::SmoothSpace& space, Warnings& warnings) {
  std::vector<models::Approximation> points;
  const auto solve = [&](const std::vector<double>& times) {
    points.resize(times.size());
    std::vector<double> probabilities(times.size());
    parallel_for(times.size(), [&](std::size_t k) {
      points[k] = models::approximate_at(space, times[k], method == PredictMethod::sorm);
      probabilities[k] = points[k].probability;
    });
    return probabilities;
  };
  const auto curve = settled_curve(curve_times(study.times), study.target_reliability, solve);
  MethodPrediction result{method, forecast_from(curve, study)};
  std::vector<models::Approximation> asked;
  for (const double time : study.times) {
    const models::Approximation& point = asked.emplace_back(points[time_number(curve.times, time)]);
    result.design_points.push_back(point.search.nearest);
    if (method == PredictMethod::sorm) result.second_order.push_back(point.second_order);
  }
  warn_of_design_points(asked, study, warnings);
  return result;
}

MethodPrediction predict_by_chaos(const Study& study, const models::SmoothSpace& space,
                                  const models::ChaosSettings& settings, const Execution& execution,
                                  Warnings& warnings) {
  models::ChaosSummary chaos;
  const auto solve = [&](const std::vector<double>& times) {
    const std::size_t last = time_number(times, std::ranges::max(study.times));
    chaos = models::expand_depassivation(space, times, last, settings, execution);
    return chaos.probability;
  };
  const auto curve = settled_curve(curve_times(study.times), study.target_reliability, solve);
  warn_of_chaos(chaos, curve, study, warnings);
  MethodPrediction result{
      .method = PredictMethod::pce, .forecast = forecast_from(curve, study), .chaos = chaos};
  if (models::normal_cdf(-study.target_reliability) < least_chaos_probability)
    result.forecast.service_life = std::nan("");
  return result;
}

}  // namespace brine
