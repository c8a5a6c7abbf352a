#pragma once

#include <string>
#include <string_view>

#include "brine/tools/forecast.hpp"
#include "report/document.hpp"

/// What every command that gives a probability over time shows of it.
namespace brine::report {

std::vector<double> in_years(std::vector<double> times);

/// The place of the latest of the study's times.
std::size_t latest_time_number(const Study& study);

/// At one of the study's times: "34.5 %", "under 0.0003 %" for a bound, or "no number".
std::string describe_forecast(const Forecast& forecast, std::size_t time);
/// "12.5 years", "over 500 years" or "not known".
std::string describe_service_life(const Forecast& forecast);
/// "12.5 years to over 500 years".
std::string describe_life_range(const Forecast& forecast);
/// A sentence with a space before it, or nothing without a calibration or a sample of covers.
std::string describe_life_interval(const Forecast& forecast, const Study& study);

/// "The probability of `event` is 34.5 % at 47 years, and the reliability index falls to the target
/// of 1.3 at 1.93 years."
std::string forecast_answer(std::string_view event, const Forecast& forecast, const Study& study);

/// Times, probabilities and indices, with errors if the method samples.
Table forecast_table(std::string title, const Forecast& forecast, const Study& study);

/// Sets `probability`, `reliability_index`, `service_life_year`, `curve` and the errors of a
/// sample, each name after `prefix`.
void add_forecast_keys(Json& json, const Forecast& forecast, const std::string& prefix = "");
/// Sets `service_life_interval_year`, and the band in `curve`.
void add_band_keys(Json& json, const std::optional<CalibrationBand>& band,
                   const std::string& prefix = "");

/// The curves up to the latest time, or a little past the first one's service life if that is
/// later. The scale is logarithmic if the first one's answer is below 1 %.
Plot forecast_plot(const std::vector<std::pair<std::string, const Forecast*>>& forecasts,
                   const Study& study);

/// What the user should know of an answer by a network.
Paragraph network_paragraph(double last_change);

}  // namespace brine::report
