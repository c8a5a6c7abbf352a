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

/// At one of the study's times: "35 %", "under 0.03 %" for a bound, or "no number".
std::string describe_forecast(const Forecast& forecast, std::size_t time, int digits = 2);
/// "13 years", "over 500 years" or "not known".
std::string describe_service_life(const Forecast& forecast);
/// The same as "2017" or "after 2494", if the study has a calendar; and the heading for that.
std::string describe_end_of_life(const Forecast& forecast, const Study& study);
std::string end_of_life_heading(const Study& study);
/// "2010 to 2028", or "13 years to over 500 years".
std::string describe_life_range(const Forecast& forecast, const Study& study);
/// "about 10 %", for a target index of 1.3.
std::string describe_limit(const Study& study);
/// Whether the service life ended before today, or before the latest evidence.
bool has_passed_limit(const Forecast& forecast, const Study& study);

/// "The probability of `event` reaches its limit of about 10 % ...", with any interval.
std::string limit_sentences(std::string_view event, const Forecast& forecast, const Study& study);
/// Those, and the probability today and at the latest time. `before` may be null.
std::string forecast_answer(std::string_view event, const Forecast& forecast, const Study& study,
                            const Forecast* before = nullptr);

/// The reliability index of a probability.
std::string format_index(double probability);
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
