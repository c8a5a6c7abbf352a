#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/wording.hpp"
#include "calibration/diagnose.hpp"
#include "calibration/maximise.hpp"

namespace brine::cpt {
namespace {

/// The width of the age factor's interval after more natural cores at `time`, by the regression of
/// log I on its slope in the age factor.
double width_with_more_cores(const CalibrationProblem& problem, const Hyperparameters& hyper,
                             const HyperValues& values, std::size_t age, double width, double time,
                             double cores) {
  constexpr double nudge = 1e-3;
  constexpr double sds_in_interval = 3.29;  // Of a normal 90 % interval.
  constexpr double least_scatter = 0.1;     // Reading errors blur log I even where D does not vary.
  models::Columns younger = values.parameters;
  younger[age][0] -= nudge;
  const auto slope = [&](double at) {
    const auto& model = *hyper.roles().model;
    return (log_integral(model, values.parameters, at)[0] - log_integral(model, younger, at)[0]) /
           nudge;
  };
  double mean = 0;
  double count = 0;
  for (const models::Profile& profile : problem.profiles) {
    if (!profile.accelerated) mean += (slope(profile.time) - mean) / ++count;
  }
  const double leverage = count * cores / (count + cores) * std::pow(slope(time) - mean, 2);
  const double scatter = sds_in_interval * std::max(values.diffusion.sd[0], least_scatter);
  return 1 / std::sqrt(1 / (width * width) + leverage / (scatter * scatter));
}

Warning weak_age_factor(const CalibrationProblem& problem, const Hyperparameters& hyper,
                        const HyperValues& values, std::size_t age,
                        const IntervalEstimate& estimate) {
  // The advice is for a modest campaign, at an age that is clearly later and yet within reach.
  constexpr double cores = 6;
  const Roles& roles = hyper.roles();
  const double first = roles.natural_times.front();
  const double last = roles.natural_times.back();
  const double later = std::min(3 * last, last + 10 * models::year);
  const double width = estimate.high - estimate.low;
  const double narrowed = width_with_more_cores(problem, hyper, values, age, width, later, cores);
  std::string message = fmt::format(
      "the age factor is poorly identified (90 % interval {:.2f} to {:.2f}), because the natural "
      "cores {}. ",
      estimate.low, estimate.high,
      first == last ? fmt::format("are all {} old", models::format_duration(first))
                    : fmt::format("span only {} to {}", models::format_duration(first),
                                  models::format_duration(last)));
  // A campaign that narrows it by less is not worth its cost.
  if (narrowed < 0.85 * width) {
    message += fmt::format(
        "{:g} more natural cores at {} would narrow the interval from {:.2f} to about {:.2f}",
        cores, models::format_duration(later), width, narrowed);
  } else {
    message +=
        "Check that age_factor under [parameters] suits the binder, and add the profiles of any "
        "earlier investigation";
  }
  if (hyper.unknowns().size() - hyper.first_test_axis() > 1) {
    message += ". Accelerated cores narrow it only under procedure = \"joint\"";
  }
  return {"age_factor_poorly_identified", message};
}

/// Of an interval's end. If the prior is right, one lies this far out a few times in a thousand.
bool is_far_in_tail(const models::Distribution& prior, double end) {
  constexpr double far_score = 3.2;
  // Beside an edge where the density stays high, as at no initial chloride, there is no tail.
  constexpr double thin_density = 0.1;
  const bool thin = prior.family() == "lognormal" ||
                    prior.pdf(end) < thin_density * prior.pdf(prior.quantile(0.5));
  return thin && std::abs(prior.to_score(end)) > far_score;
}

void diagnose_against_prior(const Unknown& unknown, const models::ParameterInfo& info,
                            const IntervalEstimate& estimate, Warnings& warnings) {
  const bool given = unknown.description.empty();
  const auto shown = [&](double value) {
    const std::string unit = models::display_unit(info.dimension);
    return fmt::format("{:.3g}{}{}", models::to_display(value, info.dimension),
                       unit.empty() ? "" : " ", unit);
  };
  for (const double edge : {unknown.prior.min(), unknown.prior.max()}) {
    if ((edge == 0 && info.name != "age_factor") || !presses_against(estimate, unknown.prior, edge))
      continue;
    warnings.push_back(
        {"posterior_at_edge",
         fmt::format(
             "the posterior of {} presses against {}, the edge of {}", info.name, shown(edge),
             given ? "its prior under [parameters]; widen that prior unless the edge is certain"
                   : "its range; check the cores' times and units, or try another model")});
    return;
  }
  for (const double end : {estimate.low, estimate.high}) {
    if (!is_far_in_tail(unknown.prior, end)) continue;
    warnings.push_back(
        {"prior_conflict", fmt::format("the cores pull {} as far as {}, well into the tail of its "
                                       "prior (median {}); check the units{}",
                                       info.name, shown(end), shown(unknown.prior.quantile(0.5)),
                                       given ? " and the prior" : "")});
    return;
  }
}

/// A list replaces the default, so one that named only the newcomer would drop the others.
std::string common_list_with(const Roles& roles, std::size_t newcomer) {
  std::vector<std::string> names;
  for (std::size_t p = 0; p < roles.of.size(); ++p) {
    if (p != newcomer && roles.of[p] != Role::common) continue;
    names.push_back('"' + roles.model->parameters()[p].name + '"');
  }
  return join(names);
}

}  // namespace

bool presses_against(const IntervalEstimate& estimate, const models::Distribution& prior,
                     double edge) {
  if (std::isinf(edge)) return false;
  const double end = edge > estimate.value ? estimate.high : estimate.low;
  // An interval that still holds most of the prior reaches the edge whatever the cores say.
  constexpr double most_prior_mass = 0.7;
  const bool learnt = prior.cdf(estimate.high) - prior.cdf(estimate.low) < most_prior_mass;
  // The share is that of a normal posterior which peaks one standard deviation inside the edge.
  constexpr double pressing_share = 0.16;
  return learnt && std::abs(edge - end) <= pressing_share * std::abs(end - estimate.value);
}

void diagnose_estimates(const CalibrationProblem& problem, const Hyperparameters& hyper,
                        std::span<const double> mode, PopulationFit& fit) {
  // Past these, the priors decide a prediction as much as the cores do.
  constexpr double widest_age_interval = 0.25;
  constexpr double widest_ratio = 20;
  constexpr std::size_t fewest_cores = 5;
  constexpr double open_ended_ratio = 5;  // A tail this long decides the mean.
  const Roles& roles = hyper.roles();
  for (ParameterEstimate& estimate : fit.parameters) {
    const std::size_t p = roles.model->parameter_index(estimate.name);
    const IntervalEstimate& mean = estimate.mean;
    diagnose_against_prior(hyper.unknowns()[hyper.axis_of(p).value_or(0)],
                           roles.model->parameters()[p], mean, fit.warnings);
    estimate.is_assumed = p == roles.age_factor && fit.equivalent_times.empty() &&
                          problem.prior.is_given(p) &&
                          roles.natural_times.back() < 1.01 * roles.natural_times.front();
    if (p == roles.age_factor && mean.high - mean.low > widest_age_interval) {
      fit.warnings.push_back(
          weak_age_factor(problem, hyper, hyper.decode(repeated_state(mode)), p, mean));
    }
    if ((p == models::IngressModel::surface_chloride || p == models::IngressModel::diffusion) &&
        mean.high > widest_ratio * mean.low) {
      fit.warnings.push_back(
          {"poorly_identified",
           fmt::format("the cores fix the mean of {} only to a factor of {:.0f}, so its prior "
                       "matters; more cores, or more slices where the profiles fall, would help",
                       estimate.name, mean.high / mean.low)});
    }
  }
  for (const EquivalentTime& test : fit.equivalent_times) {
    if (test.time.high < open_ended_ratio * test.time.value) continue;
    fit.warnings.push_back(
        {"equivalent_time_open_ended",
         fmt::format(
             "the test of {:g} days may be worth {:.3g} days or as many as {:.3g}, because "
             "the age factor may be high; quote the median of an equivalent time, not its mean",
             test.test_time / models::day, test.time.value / models::day,
             test.time.high / models::day)});
    break;
  }
  if (problem.profiles.size() < fewest_cores && std::ranges::count(roles.of, Role::varies) > 0) {
    fit.warnings.push_back(
        {"few_cores",
         fmt::format("the scatter between cores comes largely from its prior, because "
                     "there are fewer than {} cores; add cores before you rely on the interval",
                     fewest_cores)});
  }
  for (std::size_t p = 0; p < roles.of.size(); ++p) {
    const bool shapes_profile = p == models::IngressModel::initial_chloride ||
                                (p >= models::IngressModel::model_error &&
                                 !models::is_of_propagation(roles.model->parameters()[p].name));
    if (!shapes_profile || roles.of[p] != Role::known || problem.prior.distribution(p).is_fixed())
      continue;
    fit.warnings.push_back(
        {"held_at_mean",
         fmt::format(
             "{} was held at its mean for the cores, and its scatter is added in predictions; if "
             "the cores share its one unknown value, set common = [{}] under [calibrate]",
             roles.model->parameters()[p].name, common_list_with(roles, p))});
  }
}

}  // namespace brine::cpt
