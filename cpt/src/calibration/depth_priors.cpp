// The readings and the unknowns of a calibration on depths of carbonation.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "brine/models/internal/statistics.hpp"
#include "calibration/covariate_effects.hpp"
#include "calibration/depth_hierarchy.hpp"
#include "calibration/roles.hpp"

namespace brine::cpt {
namespace {

// The default priors, which docs/carbonation.md lists. A few places outweigh each.
constexpr double median_rate = 3 * models::millimetre;
constexpr double rate_log_sd = 1.5;
constexpr double rate_scatter_scale = 0.5;
constexpr models::MeanSd usual_exponents{0.5, 0.15};
constexpr double exponent_scatter_scale = 0.15;
constexpr double depth_error_scale = 0.2;

void check_lists(const CalibrationProblem& problem) {
  for (const auto& [key, list] : {std::pair{"vary", &problem.vary}, {"common", &problem.common}}) {
    for (const std::string& name : list->value_or(std::vector<std::string>())) {
      const char* fault = nullptr;
      if (is_listed(problem.vary, name) && is_listed(problem.common, name))
        fault = "so does the other list";
      if (is_fixed_by_study(problem.prior, problem.prior.model().parameter_index(name)))
        fault = "[parameters] fixes it; take it out of one of them";
      if (name != "carbonation_rate" && name != "time_exponent")
        fault = "depths say something only of carbonation_rate and time_exponent";
      if (fault != nullptr)
        throw InputError(fmt::format("{} under [calibrate] names {}, but {}", key, name, fault));
    }
  }
  if (is_fixed_by_study(problem.prior, problem.prior.model().parameter_index("carbonation_rate")))
    throw InputError(
        "[parameters] fixes carbonation_rate, which the depths are to give; remove it");
}

/// Whether a parameter varies, if the lists leave it to be `by_default` so.
bool varies(const CalibrationProblem& problem, const std::string& name, bool by_default) {
  return problem.vary ? is_listed(problem.vary, name)
                      : by_default && !is_listed(problem.common, name);
}

/// Checks the readings too.
double least_positive_depth(std::span<const models::Profile> places, double bias) {
  double least = HUGE_VAL;
  for (const models::Profile& place : places) {
    if (place.readings.empty()) throw InputError(fmt::format("{} has no depth", place.core));
    for (const models::Reading& reading : place.readings) {
      if (!(reading.time > 0 && reading.value >= 0) || std::isinf(reading.time + reading.value)) {
        throw InputError(fmt::format(
            "{}: a depth of {:g} mm at {:g} years; the time must be positive, and the depth cannot "
            "be negative",
            place.core, reading.value / models::millimetre, reading.time / models::year));
      }
      if (reading.value > std::max(bias, 0.0) && !reading.below)
        least = std::min(least, reading.value - bias);
    }
  }
  if (std::isinf(least))
    throw InputError("no depth is above 0, so there is nothing to calibrate on");
  return least;
}

}  // namespace

DepthHierarchy::DepthHierarchy(const CalibrationProblem& problem) : design_(problem.covariates) {
  check_lists(problem);
  add_places(problem);
  add_unknowns(problem);
}

void DepthHierarchy::add_places(const CalibrationProblem& problem) {
  std::optional<models::ReadingModel> given;
  if (problem.error) given.emplace(*problem.error, problem.relative_error).validate();
  const double bias = problem.error ? problem.error->mean() : 0;
  // A 0 is a depth too small to read, as in a calibration on chloride.
  const double limit = least_positive_depth(problem.profiles, bias) / 2;
  std::vector<double> log_years;
  for (const models::Profile& profile : problem.profiles) {
    Place& place = places_.emplace_back(Place{{}, design_.terms_of(places_.size())});
    for (const models::Reading& reading : profile.readings) {
      const bool is_zero = reading.value <= std::max(bias, 0.0);
      if (is_zero && reading.above) continue;
      const double depth = is_zero ? limit : reading.value - bias;
      log_years.push_back(std::log(reading.time / models::year));
      place.readings.push_back({std::log(depth), log_years.back(),
                                given ? std::pow(given->width(depth) / depth, 2) : 0,
                                is_zero ? -1 : models::censored_side(reading)});
    }
    // Limits come last, where the filter errs least.
    std::ranges::stable_sort(place.readings, {},
                             [](const LogReading& one) { return one.side != 0; });
  }
  pivot_ = models::mean_of(log_years);
  usual_exponent_ =
      problem.prior.distribution(problem.prior.model().parameter_index("time_exponent")).mean();
  for (Place& place : places_) {
    std::vector<double> log_rates{};
    for (LogReading& reading : place.readings) {
      log_rates.push_back(reading.value - usual_exponent_ * reading.time);
      reading.time -= pivot_;
    }
    rough_log_rates_.push_back(log_rates.empty() ? std::log(limit) : models::mean_of(log_rates));
  }
}

/// Scales come first, because the transport map lets each axis depend on those before it.
void DepthHierarchy::add_unknowns(const CalibrationProblem& problem) {
  const models::Prior& prior = problem.prior;
  const std::size_t exponent = prior.model().parameter_index("time_exponent");
  std::vector<double> ages;
  bool has_repeats = false;
  bool follows_a_place = false;
  for (const Place& place : places_) {
    for (const LogReading& reading : place.readings) ages.push_back(reading.time);
    follows_a_place |= models::are_several_ages(std::span(ages).last(place.readings.size()));
    has_repeats |= place.readings.size() > 1;
  }
  has_several_ages_ = models::are_several_ages(ages);
  const bool finds_exponent =
      !is_fixed_by_study(prior, exponent) && (has_several_ages_ || prior.is_given(exponent));
  if (!finds_exponent &&
      (is_listed(problem.vary, "time_exponent") || is_listed(problem.common, "time_exponent"))) {
    throw InputError(
        "time_exponent cannot be found from depths of one age; add depths of another, or give it a "
        "prior under [parameters]");
  }
  const bool rate_varies = varies(problem, "carbonation_rate", true);
  const auto [middle, scatter] = models::sample_moments(rough_log_rates_);
  // With one reading a place, error and scatter look alike. It is safer to call it all scatter.
  if (!problem.error && (has_repeats || !rate_varies))
    error_ = add(half_normal_unknown("relative error", depth_error_scale), depth_error_scale / 2);
  if (rate_varies)
    level_sd_ = add(half_normal_unknown("sd of log depth", rate_scatter_scale),
                    std::max(scatter, rate_scatter_scale / 5));
  if (finds_exponent && varies(problem, "time_exponent", follows_a_place))
    exponent_sd_ = add(half_normal_unknown("sd of time_exponent", exponent_scatter_scale),
                       exponent_scatter_scale / 2);
  if (finds_exponent) {
    const Unknown wide{"time_exponent",
                       models::Distribution::normal(usual_exponents).truncated(0, 1),
                       fmt::format("normal, mean {:g}, sd {:g}, from 0 to 1", usual_exponents.mean,
                                   usual_exponents.sd)};
    exponent_ = add(prior.is_given(exponent)
                        ? Unknown{wide.name, prior.distribution(exponent).truncated(0, 1)}
                        : wide,
                    usual_exponent_);
  }
  const std::size_t rate = prior.model().parameter_index("carbonation_rate");
  Unknown of_rate = lognormal_unknown("carbonation_rate", median_rate, rate_log_sd);
  of_rate.description = fmt::format("lognormal, median {:g} mm/year^0.5, sd of the logarithm {:g}",
                                    median_rate / models::millimetre, rate_log_sd);
  level_ = add(prior.is_given(rate)
                   ? Unknown{of_rate.name, prior.distribution(rate).truncated(0, HUGE_VAL)}
                   : of_rate,
               std::exp(middle + scatter * scatter / 2));
  Unknown& level = unknowns_.back();
  level.start = std::log(level.prior.from_score(level.start)) - scatter * scatter / 2 +
                usual_exponent_ * pivot_;
  std::ranges::copy(effect_unknowns(design_, "carbonation_rate", rough_log_rates_, middle),
                    std::back_inserter(unknowns_));
}

std::vector<ParameterEstimate> DepthHierarchy::parameters() const {
  std::vector<ParameterEstimate> found{{.name = "carbonation_rate",
                                        .varies = level_sd_.has_value(),
                                        .prior = unknowns_[level_].prior}};
  if (exponent_)
    found.push_back({.name = "time_exponent",
                     .varies = exponent_sd_.has_value(),
                     .prior = unknowns_[*exponent_].prior,
                     .is_assumed = !has_several_ages_});
  return found;
}

}  // namespace brine::cpt
