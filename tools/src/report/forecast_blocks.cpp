#include "report/forecast_blocks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/tools/internal/planned_times.hpp"
#include "report/calendar.hpp"
#include "report/format.hpp"

namespace brine::report {
namespace {

bool is_only_a_bound(const Forecast& forecast, std::size_t time) {
  return !forecast.estimates.empty() && forecast.estimates[time].is_upper_bound;
}

Series curve_series(const ProbabilityCurve& curve, double end, double least) {
  Series series;
  for (std::size_t i = 0; i < curve.times.size() && curve.times[i] <= end; ++i) {
    if (!(curve.probability[i] >= least)) continue;
    series.x.push_back(curve.times[i] / models::year);
    series.y.push_back(curve.probability[i]);
  }
  return series;
}

std::string describe_crossing(const Forecast& forecast, const Study& study) {
  const std::string limit = fmt::format("its limit of {} (a reliability index of {:.3g})",
                                        describe_limit(study), study.target_reliability);
  if (!forecast.service_life)
    return fmt::format("stays under {} for at least {}", limit,
                       forecast_duration(forecast.curve.times.back()));
  const double life = *forecast.service_life;
  if (std::isnan(life))
    return fmt::format("reaches {} at a time that this method cannot tell", limit);
  if (life == 0) return fmt::format("is past {} from the start", limit);
  const std::string time =
      study.built ? "in " + forecast_year(study, life) : "after " + forecast_duration(life);
  return has_passed_limit(forecast, study)
             ? fmt::format("has already passed {}, and did so {}", limit, time)
             : fmt::format("reaches {} {}", limit, time);
}

}  // namespace

std::vector<double> in_years(std::vector<double> times) {
  return display_values(std::move(times), models::Dimension::time);
}

std::size_t latest_time_number(const Study& study) {
  return std::ranges::max_element(study.times) - study.times.begin();
}

std::string describe_forecast(const Forecast& forecast, std::size_t time, int digits) {
  if (std::isnan(forecast.probability[time])) return "no number";
  return (is_only_a_bound(forecast, time) ? "under " : "") +
         format_percent(forecast.probability[time], digits);
}

std::string describe_service_life(const Forecast& forecast) {
  if (!forecast.service_life) return "over " + forecast_duration(forecast.curve.times.back());
  return std::isnan(*forecast.service_life) ? "not known"
                                            : forecast_duration(*forecast.service_life);
}

std::string describe_end_of_life(const Forecast& forecast, const Study& study) {
  const double life = forecast.service_life.value_or(HUGE_VAL);
  if (!study.built || std::isnan(life)) return describe_service_life(forecast);
  return std::isinf(life) ? "after " + forecast_year(study, forecast.curve.times.back())
                          : forecast_year(study, life);
}

std::string end_of_life_heading(const Study& study) {
  return study.built ? "Limit reached" : "Service life";
}

std::string describe_life_range(const Forecast& forecast, const Study& study) {
  const CalibrationBand band = forecast.band.value_or(CalibrationBand());
  const auto described = [&](std::optional<double> life) {
    return describe_end_of_life({.curve = forecast.curve, .service_life = life}, study);
  };
  return described(band.shortest_life) + " to " + described(band.longest_life);
}

std::string describe_limit(const Study& study) {
  const double limit = models::normal_cdf(-study.target_reliability);
  std::string rough = format_percent(limit, 1);
  const double rounded = to_significant_digits(limit, 1);
  if (std::abs(rounded / limit - 1) < 1e-6) return rough;
  return "about " +
         (std::abs(rounded / limit - 1) < 0.04 && limit < 0.5 ? rough : format_percent(limit));
}

bool has_passed_limit(const Forecast& forecast, const Study& study) {
  return forecast.service_life.value_or(HUGE_VAL) < present_time(study);
}

std::string limit_sentences(std::string_view event, const Forecast& forecast, const Study& study) {
  std::string text =
      fmt::format("The probability of {} {}.", event, describe_crossing(forecast, study));
  if (!forecast.band || !forecast.band->shortest_life) return text;
  return text + fmt::format(" With these {}, that may be anywhere from {} (90 % interval).",
                            !study.calibrate                              ? "covers"
                            : models::is_carbonation(study.prior.model()) ? "depths"
                                                                          : "cores",
                            describe_life_range(forecast, study));
}

std::string forecast_answer(std::string_view event, const Forecast& forecast, const Study& study,
                            const Forecast* before) {
  const std::size_t last = latest_time_number(study);
  std::string text = limit_sentences(event, forecast, study) + " The probability is ";
  if (study.today && *study.today < study.times[last] - models::day && forecast.estimates.empty()) {
    const double now = interpolated(forecast.curve, {*study.today}).probability[0];
    if (!std::isnan(now)) text += format_percent(now) + " today and ";
  }
  text += std::isnan(forecast.probability[last]) ? "not given by this method"
                                                 : describe_forecast(forecast, last);
  text += " " + when(study, study.times[last]);
  if (before == nullptr || study.inspections.empty() ||
      describe_forecast(*before, last) == describe_forecast(forecast, last))
    return text + ".";
  return fmt::format("{}, against {} before the inspection{}.", text,
                     describe_forecast(*before, last), study.inspections.size() > 1 ? "s" : "");
}

std::string format_index(double probability) {
  const double index = reliability_index(probability);
  return std::isfinite(index) ? fmt::format("{:.2f}", index) : "-";
}

Table forecast_table(std::string title, const Forecast& forecast, const Study& study) {
  Table table{std::move(title), {time_heading(study), "Probability", "Reliability index"}};
  if (!forecast.estimates.empty()) {
    table.columns.insert(table.columns.end(), {"Standard error", "95 % confidence band"});
  }
  for (std::size_t k = 0; k < study.times.size(); ++k) {
    const std::string index = format_index(forecast.probability[k]);
    auto& row = table.rows.emplace_back();
    row = {time_label(study, study.times[k]), describe_forecast(forecast, k),
           is_only_a_bound(forecast, k) ? "over " + index : index};
    if (forecast.estimates.empty()) continue;
    const models::Estimate& estimate = forecast.estimates[k];
    row.emplace_back(format_number(100 * estimate.standard_error, 2) + " %");
    row.emplace_back(format_percent(estimate.low, 3) + " to " + format_percent(estimate.high, 3));
  }
  return table;
}

void add_forecast_keys(Json& json, const Forecast& forecast, const std::string& prefix) {
  json[prefix + "probability"] = forecast.probability;
  json[prefix + "reliability_index"] = reliability_indices(forecast.probability);
  json[prefix + "service_life_year"] = forecast.service_life.value_or(std::nan("")) / models::year;
  for (const models::Estimate& estimate : forecast.estimates) {
    json[prefix + "standard_error"].push_back(estimate.standard_error);
    json[prefix + "confidence_band_95"].push_back(std::vector{estimate.low, estimate.high});
    json[prefix + "is_upper_bound"].push_back(estimate.is_upper_bound);
  }
  json[prefix + "curve"] = Json::Object{{"times_year", in_years(forecast.curve.times)},
                                        {"probability", forecast.curve.probability}};
  add_band_keys(json, forecast.band, prefix);
}

void add_band_keys(Json& json, const std::optional<CalibrationBand>& band,
                   const std::string& prefix) {
  if (!band) return;
  json[prefix + "service_life_interval_year"] = in_years(
      {band->shortest_life.value_or(std::nan("")), band->longest_life.value_or(std::nan(""))});
  json[prefix + "curve"]["probability_q05"] = band->low;
  json[prefix + "curve"]["probability_q95"] = band->high;
}

Plot forecast_plot(const std::vector<std::pair<std::string, const Forecast*>>& forecasts,
                   const Study& study) {
  const Forecast& first = *forecasts.front().second;
  const double life = first.service_life.value_or(0);
  double end = std::max(std::ranges::max(study.times), study.today.value_or(0));
  if (life > end) {
    const auto later = std::ranges::lower_bound(first.curve.times, life);
    end = later == first.curve.times.end() ? life : *later;
  }
  double top = 0;
  for (const auto& [name, forecast] : forecasts) {
    for (const double value : curve_series(forecast->curve, end, 0).y) top = std::max(top, value);
  }
  const double answer = first.probability[latest_time_number(study)];
  const double smallest_of_note = answer > 0 ? answer : top;
  const bool logarithmic = smallest_of_note > 0 && smallest_of_note < 0.01;
  Plot plot{.title = "Probability over time",
            .y = {.label = "Probability", .logarithmic = logarithmic}};
  if (!logarithmic) plot.y.min = 0;
  const double least = logarithmic ? 1e-4 * smallest_of_note : 0;
  if (first.band) {
    Series& band =
        plot.series.emplace_back(curve_series({first.curve.times, first.band->high}, end, least));
    band.name =
        study.calibrate ? "90 % interval, from the calibration" : "90 % interval, from the sample";
    band.style = Series::Style::band;
    band.colour = 0;
    band.y_high = band.y;
    for (std::size_t i = 0; i < band.x.size(); ++i)
      band.y[i] = std::max(
          first.band->low[time_number(first.curve.times, band.x[i] * models::year)], least);
  }
  for (std::size_t i = 0; i < forecasts.size(); ++i) {
    Series& series = plot.series.emplace_back(curve_series(forecasts[i].second->curve, end, least));
    series.name = forecasts[i].first;
    series.colour = i;
    if (i > 0) series.style = Series::Style::dashed;
  }
  const double limit = models::normal_cdf(-study.target_reliability);
  if (limit < 3 * top) plot.rules.push_back({"Limit, " + describe_limit(study), limit});
  if (life > 0) plot.rules.push_back({forecast_year(study, life), life / models::year, true});
  plot.y.in_percent = !logarithmic;
  return on_calendar(std::move(plot), study);
}

Paragraph network_paragraph(double last_change) {
  return {
      fmt::format("The answer comes from a discrete Bayesian network, whose tables are sampled "
                  "from the model and whose messages are exact. "
                  "Refining its tables and its states moved no probability by more than {}.",
                  format_number(last_change, 2))};
}

}  // namespace brine::report
