#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "brine/cpt/internal/outlook.hpp"
#include "brine/tools/forecast.hpp"
#include "brine/tools/study.hpp"

namespace brine {

/// Throws InputError if the study has no times.
void require_times(const Study& study);
/// Throws InputError if the prior lacks the parameters of the study's limit state.
void require_limit_state(const models::Prior& prior, const Study& study);
/// The same, and then the prior at that stage.
models::Prior at_limit_state(const models::Prior& prior, const Study& study);
/// What is given for a stage that has no answer: NaN throughout, and a warning.
StageForecast unanswered_stage(models::Stage stage, const Study& study, const std::string& cause,
                               Warnings& warnings);
/// Adds those that have not been said of the study's own limit state.
void append_for_stage(Warnings& warnings, const Warnings& more, models::Stage stage);
/// Throws InputError for too few or too many.
void check_sample_count(std::size_t samples);

Forecast forecast_from(ProbabilityCurve curve, const Study& study);
Forecast forecast_from(const cpt::Outlook& outlook, const Study& study);

/// NaN, with a warning, if `effective_samples` are too few to see the study's target.
std::optional<double> sampled_service_life(const ProbabilityCurve& curve, double effective_samples,
                                           const Study& study, Warnings& warnings);

/// From an estimate at each of `times`.
Forecast sampled_forecast(const std::vector<double>& times,
                          const std::vector<models::Estimate>& estimates, double effective_samples,
                          const Study& study, Warnings& warnings);

/// Of estimates at the study's times that are only bounds, or rest on a few failures.
void warn_of_few_failures(std::string_view what, const Forecast& forecast, const Study& study,
                          Warnings& warnings);

/// Such as "10 and 47 years".
std::string listed_years(const std::vector<double>& times);

}  // namespace brine
