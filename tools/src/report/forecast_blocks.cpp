#include "report/forecast_blocks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/curve.hpp"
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

std::string describe_crossing(const ProbabilityCurve& curve, double target,
                              std::optional<double> service_life) {
  if (!service_life) {
    return fmt::format("the reliability index stays above the target of {:.3g} for at least {}",
                       target, format_duration(curve.times.back()));
  }
  if (std::isnan(*service_life)) return "this method cannot tell when the target is reached";
  if (*service_life == 0) {
    return fmt::format("the reliability index is below the target of {:.3g} from the start",
                       target);
  }
  return fmt::format("the reliability index falls to the target of {:.3g} at {}", target,
                     format_duration(*service_life));
}

}  // namespace

std::vector<double> in_years(std::vector<double> times) {
  return display_values(std::move(times), models::Dimension::time);
}

std::size_t latest_time_number(const Study& study) {
  return std::ranges::max_element(study.times) - study.times.begin();
}

std::string describe_forecast(const Forecast& forecast, std::size_t time) {
  if (std::isnan(forecast.probability[time])) return "no number";
  return (is_only_a_bound(forecast, time) ? "under " : "") +
         format_percent(forecast.probability[time]);
}

std::string describe_service_life(const Forecast& forecast) {
  if (!forecast.service_life) return "over " + format_duration(forecast.curve.times.back());
  return std::isnan(*forecast.service_life) ? "not known" : format_duration(*forecast.service_life);
}

std::string describe_life_range(const Forecast& forecast) {
  const CalibrationBand band = forecast.band.value_or(CalibrationBand());
  const auto described = [&](std::optional<double> life) {
    return describe_service_life({.curve = forecast.curve, .service_life = life});
  };
  return described(band.shortest_life) + " to " + described(band.longest_life);
}

std::string describe_life_interval(const Forecast& forecast, const Study& study) {
  if (!forecast.band || !forecast.band->shortest_life) return "";
  return fmt::format(" With these {}, the service life may lie anywhere from {} (90 % interval).",
                     !study.calibrate                              ? "covers"
                     : models::is_carbonation(study.prior.model()) ? "depths"
                                                                   : "cores",
                     describe_life_range(forecast));
}

std::string forecast_answer(std::string_view event, const Forecast& forecast, const Study& study) {
  const std::size_t last = latest_time_number(study);
  const bool missing = std::isnan(forecast.probability[last]);
  return fmt::format(
      "The probability of {} is {} at {}, and {}.{}", event,
      missing ? "not given by this method" : describe_forecast(forecast, last),
      format_duration(study.times[last]),
      describe_crossing(forecast.curve, study.target_reliability, forecast.service_life),
      describe_life_interval(forecast, study));
}

Table forecast_table(std::string title, const Forecast& forecast, const Study& study) {
  Table table{std::move(title), {"Time", "Probability", "Reliability index"}};
  if (!forecast.estimates.empty()) {
    table.columns.insert(table.columns.end(), {"Standard error", "95 % confidence band"});
  }
  for (std::size_t k = 0; k < study.times.size(); ++k) {
    const std::string index = format_number(reliability_index(forecast.probability[k]));
    auto& row = table.rows.emplace_back();
    row = {format_duration(study.times[k]), describe_forecast(forecast, k),
           is_only_a_bound(forecast, k) ? "over " + index : index};
    if (forecast.estimates.empty()) continue;
    const models::Estimate& estimate = forecast.estimates[k];
    row.emplace_back(format_number(100 * estimate.standard_error, 2) + " %");
    row.emplace_back(format_percent(estimate.low) + " to " + format_percent(estimate.high));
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
  double end = std::ranges::max(study.times);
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
            .x = {.label = "Time of exposure (years)", .min = 0},
            .y = {.label = "Probability", .logarithmic = logarithmic}};
  if (!logarithmic) plot.y.min = 0;
  const double least = logarithmic ? 1e-4 * smallest_of_note : 0;
  if (first.band) {
    Series& band =
        plot.series.emplace_back(curve_series({first.curve.times, first.band->high}, end, least));
    band.name = study.calibrate ? "90 % band of the calibration" : "90 % band of the sample";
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
  if (limit < 3 * top)
    plot.rules.push_back({fmt::format("Target index {:.3g}", study.target_reliability), limit});
  if (life > 0) plot.rules.push_back({format_duration(life), life / models::year, true});
  return plot;
}

Paragraph network_paragraph(double last_change) {
  return {
      fmt::format("The answer comes from a discrete Bayesian network, whose tables are sampled "
                  "from the model and whose messages are exact. "
                  "Refining its tables and its states moved no probability by more than {}.",
                  format_number(last_change, 2))};
}

}  // namespace brine::report
