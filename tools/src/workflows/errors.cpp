#include "brine/tools/errors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "brine/models/internal/measurement_error.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "brine/models/internal/repeat_tests.hpp"
#include "brine/models/internal/variance_components.hpp"

namespace brine {
namespace {

models::RepeatErrors errors_of(const std::vector<RepeatTest>& tests) {
  models::RepeatErrors all;
  for (const RepeatTest& test : tests) {
    all.references.push_back(test.reference);
    all.errors.push_back(test.measured - test.reference);
  }
  return all;
}

/// Blanks measure the protocol's bias. They are left out of the model if they differ from the rest.
std::vector<RepeatTest> set_blanks_apart(const std::vector<RepeatTest>& tests, ErrorModel& model) {
  std::vector<RepeatTest> blanks;
  std::vector<RepeatTest> others;
  for (const RepeatTest& test : tests) (test.reference == 0 ? blanks : others).push_back(test);
  if (blanks.empty() || others.size() < 3) return tests;
  const models::RepeatErrors blank = errors_of(blanks);
  const models::RepeatErrors other = errors_of(others);
  model.protocol_bias = models::mean_of(blank.errors);
  if (!models::biases_differ(blank, other)) return tests;
  model.warnings.push_back(
      {"blanks_differ",
       fmt::format("the {} tests on blanks have a bias of {:.3g} and the others of {:.3g}, so the "
                   "blanks give the protocol's bias and are left out of the rest; check how the "
                   "blanks were made",
                   blanks.size(), *model.protocol_bias, models::mean_of(other.errors))});
  return others;
}

/// The level of each test, numbered in order of first appearance, so that two sources which group
/// the tests alike get equal lists.
std::vector<std::size_t> number_levels(const std::vector<RepeatTest>& tests,
                                       std::string RepeatTest::*name, ErrorPart& part) {
  std::map<std::string, std::size_t> known;
  std::vector<std::size_t> levels;
  levels.reserve(tests.size());
  for (const RepeatTest& test : tests) {
    const auto [place, added] = known.try_emplace(test.*name, known.size());
    if (added) part.levels.push_back({test.*name});
    LevelBias& level = part.levels[place->second];
    level.bias += (test.measured - test.reference - level.bias) / ++level.tests;
    levels.push_back(place->second);
  }
  return levels;
}

std::string reason_to_leave_out(const ErrorPart& part, std::size_t tests) {
  // The fit is cubic in their number.
  constexpr std::size_t most_levels = 200;
  if (part.levels.size() == 1) return "there is only one";
  if (part.levels.size() == tests) return "none has more than one test";
  if (std::ranges::any_of(part.levels, &std::string::empty, &LevelBias::name)) {
    return "some tests do not name one";
  }
  if (part.levels.size() > most_levels) return fmt::format("there are over {}", most_levels);
  return {};
}

/// Splits the scatter of `model.errors`, which are those of `tests`, among the sources that the
/// tests name, and widens the standard error of the bias by what those sources add to it.
void add_error_parts(const std::vector<RepeatTest>& tests, ErrorModel& model) {
  std::vector<std::vector<std::size_t>> factors;
  std::vector<std::size_t> fitted;
  for (const auto& [source, name] :
       {std::pair{"operator", &RepeatTest::operator_name}, std::pair{"sample", &RepeatTest::sample},
        std::pair{"laboratory", &RepeatTest::laboratory}}) {
    if (std::ranges::all_of(tests, &std::string::empty, name)) continue;
    ErrorPart& part = model.parts.emplace_back(ErrorPart{source});
    auto levels = number_levels(tests, name, part);
    part.reason = reason_to_leave_out(part, tests.size());
    if (const auto twin = std::ranges::find(factors, levels); twin != factors.end()) {
      part.reason = fmt::format("it cannot be told from the {}, whose part includes it",
                                model.parts[fitted[twin - factors.begin()]].source);
    }
    if (!part.reason.empty()) continue;
    factors.push_back(std::move(levels));
    fitted.push_back(model.parts.size() - 1);
  }
  if (factors.empty()) return;
  models::VarianceComponents components;
  try {
    components = models::variance_components(model.errors, factors);
  } catch (const NoAnswerError& error) {
    for (const std::size_t part : fitted) model.parts[part].reason = error.what();
    return;
  }
  model.protocol_sd = components.residual_sd;
  model.bias_standard_error = components.mean_standard_error;
  for (std::size_t i = 0; i < fitted.size(); ++i)
    model.parts[fitted[i]].sd = components.factor_sds[i];
}

/// The best fit's error where the true value is `offset` from the critical one.
models::Distribution error_beside_critical(const ErrorModel& model, double offset) {
  const ErrorFit& best = model.fits.at(0);
  if (!model.critical_value || best.relative_error == 0) return best.distribution;
  return models::ReadingModel(best.constant, best.relative_error)
      .error_at(*model.critical_value + offset);
}

void warn_of_trend(const models::RepeatErrors& tests, ErrorModel& model) {
  const ErrorFit& best = model.fits.at(0);
  const auto trend = models::bias_trend(tests, best.constant.sd(), best.relative_error);
  if (!trend) return;
  model.warnings.push_back(
      {"error_depends_on_value",
       fmt::format("the bias changes by {:.2g} % of the reference value, which explains {:.0f} % "
                   "of the error's variance; a study takes one bias for all values, so correct the "
                   "readings for it, or fit a narrower range of values",
                   100 * trend->slope, 100 * trend->r2)});
}

/// A GEV ends on one side, and a fit can put that end just past the most extreme error.
void warn_of_near_end(ErrorModel& model) {
  const models::Distribution& best = model.fits.at(0).distribution;
  const auto [least, most] = std::ranges::minmax(model.errors);
  const bool above = best.max() < most + model.sd;
  if (!above && best.min() < least - model.sd) return;
  model.warnings.push_back(
      {"error_bounded",
       fmt::format(
           "the best fit rules out any error {} {:.3g}, and the tests reach {:.3g}. A study "
           "would take that limit as certain; unless it is real, paste another of the fits",
           above ? "above" : "below", above ? best.max() : best.min(), above ? most : least)});
}

void add_growing_fits(const models::RepeatErrors& tests, const ErrorOptions& options,
                      ErrorModel& model) {
  std::vector<double> sorted = model.references;
  std::ranges::sort(sorted);
  const double critical = options.critical_value.value_or(sorted[sorted.size() / 2]);
  if (!std::isfinite(critical)) throw InputError("the critical value must be finite");
  for (const auto& [fit, relative] : models::fit_growing_errors(tests)) {
    const models::ReadingModel reading(fit.distribution, relative);
    model.fits.push_back({reading.error_at(critical), fit.parameters, fit.log_likelihood, fit.aic,
                          models::study_line({reading.error_at(1), fit.parameters}, options.unit),
                          relative, fit.distribution});
  }
  std::ranges::stable_sort(model.fits, {}, &ErrorFit::aic);
  if (model.fits[0].relative_error > 0) model.critical_value = critical;
}

void add_assessments(std::vector<double> margins, ErrorModel& model) {
  if (margins.empty()) {
    const double sd = model.critical_value ? model.fits.at(0).distribution.sd() : model.sd;
    margins = models::round_margins({model.bias, sd});
  }
  for (const double margin : margins) {
    if (!(margin >= 0 && std::isfinite(margin))) {
      throw InputError(fmt::format("a margin is {}; it must be 0 or more", margin));
    }
    model.assessments.push_back(model.assess(margin));
  }
}

}  // namespace

Assessment ErrorModel::assess(double margin) const {
  const models::Distribution above = error_beside_critical(*this, margin);
  const models::Distribution below = error_beside_critical(*this, -margin);
  const double offset = critical_value ? -above.mean() : -bias;
  return {margin, models::good_assessment_probability(above, margin),
          models::false_alarm_probability(below, margin),
          models::good_assessment_probability(above.scaled(1, offset), margin),
          models::false_alarm_probability(below.scaled(1, offset), margin)};
}

ErrorModel fit_errors(const std::vector<RepeatTest>& all_tests, const ErrorOptions& options) {
  constexpr std::size_t enough_to_rank = 20;
  if (all_tests.size() < 3) {
    throw InputError(
        fmt::format("an error model needs at least 3 tests, and there are {}", all_tests.size()));
  }
  ErrorModel model;
  const std::vector<RepeatTest> tests = set_blanks_apart(all_tests, model);
  const models::RepeatErrors errors = errors_of(tests);
  model.errors = errors.errors;
  model.references = errors.references;
  double size = 0;
  for (const RepeatTest& test : tests) size = std::max(size, std::abs(test.measured));
  const models::MeanSd moments = models::sample_moments(model.errors);
  if (!(moments.sd > 1e-12 * size)) {
    throw InputError(
        fmt::format("every error is {:g}; an error model needs them to differ", moments.mean));
  }
  model.bias = moments.mean;
  model.sd = moments.sd;
  model.bias_standard_error = moments.sd / std::sqrt(tests.size());
  add_error_parts(tests, model);

  const auto ranked = models::rank_distributions({"gev", "normal", "student"}, model.errors);
  for (const models::DistributionFit& fit : ranked.fits) {
    model.fits.push_back({fit.distribution, fit.parameters, fit.log_likelihood, fit.aic,
                          models::study_line(fit, options.unit)});
  }
  for (const auto& [family, reason] : ranked.left_out) {
    model.warnings.push_back(
        {"fit_left_out", fmt::format("no {} fit: {}; choose among the others", family, reason)});
  }
  if (models::scatter_grows(errors)) add_growing_fits(errors, options, model);
  warn_of_trend(errors, model);
  warn_of_near_end(model);
  if (tests.size() < enough_to_rank) {
    model.warnings.push_back(
        {"few_tests", fmt::format("{} tests say little of the error's shape, and fits understate "
                                  "its scatter; prefer the normal fit, or add tests",
                                  tests.size())});
  }
  add_assessments(options.margins, model);
  return model;
}

ErrorModel bonnet_errors(const ErrorOptions& options) {
  const std::string unit = options.unit.empty() ? "kg/kg concrete" : options.unit;
  const auto published = models::BonnetError::in({unit});
  const models::DistributionFit fit{published.with_bias(),
                                    {{"location", published.location + published.bias},
                                     {"scale", published.scale},
                                     {"shape", published.shape}}};
  ErrorModel model{.bias = published.bias, .sd = fit.distribution.sd()};
  model.fits = {{fit.distribution, fit.parameters, std::nan(""), std::nan(""),
                 models::study_line(fit, unit)}};
  add_assessments(options.margins, model);
  return model;
}

}  // namespace brine
