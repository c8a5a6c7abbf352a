#include "report/depth_blocks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "brine/models/internal/statistics.hpp"
#include "report/calendar.hpp"
#include "report/format.hpp"

namespace brine::report {
namespace {

using models::millimetre;

const char* const rate_heading = "Carbonation rate (mm/year^0.5)";

/// The readings, and times from 0 to `reach` times the latest of them.
std::pair<Plot, std::vector<double>> plot_of_depths(std::span<const models::Profile> places,
                                                    double reach) {
  constexpr std::size_t most_places = 400;
  constexpr int steps = 20;
  Series readings{.name = "Readings", .style = Series::Style::points, .colour = 2};
  Series limits{.name = "Limits of the test", .style = Series::Style::points, .colour = 3};
  double latest = 0;
  for (std::size_t i = 0; i < places.size(); i += 1 + places.size() / most_places) {
    for (const models::Reading& reading : places[i].readings) {
      (reading.below || reading.above ? limits : readings)
          .add(reading.time / models::year, reading.value / millimetre);
      latest = std::max(latest, reading.time);
    }
  }
  std::vector<double> times;
  for (int k = 0; k <= steps; ++k) times.push_back(reach * latest * std::pow(1.0 * k / steps, 2));
  return {{"Depth of carbonation",
           {.label = "Time of exposure (years)", .min = 0},
           {.label = "Depth (mm)", .min = 0},
           {readings, limits}},
          times};
}

void add_groups(Document& document, const models::ProfileLabels& labels,
                const models::DepthFit& fit) {
  constexpr std::size_t most_groups = 12;
  std::map<std::string, std::vector<double>> groups;
  for (std::size_t i = 0; i < fit.rates.size(); ++i) {
    if (!std::isnan(fit.rates[i])) groups[labels.values[i]].push_back(fit.rates[i] / millimetre);
  }
  if (groups.size() < 2 || groups.size() > std::min(most_groups, fit.rates.size() / 2)) return;
  Table table{rate_heading, {labels.column, "Places", "Mean", "Sd"}};
  for (const auto& [name, rates] : groups) {
    const auto [mean, sd] = models::sample_moments(rates);
    table.rows.push_back({name, std::to_string(rates.size()), mean, sd});
    document.result["groups"].push_back(Json::Object{{"column", labels.column},
                                                     {"name", name},
                                                     {"places", rates.size()},
                                                     {"mean", mean},
                                                     {"sd", sd}});
  }
  document.summary.emplace_back(std::move(table));
}

}  // namespace

Table depth_band_table(const Calibration& calibration) {
  Table table{"Depth of carbonation at a new place (mm)",
              {"Time (year)", "5 %", "Median", "95 %", "Reading 5 %", "Reading 95 %"}};
  for (const Band& band : calibration.bands) {
    auto& row = table.rows.emplace_back(std::vector<Cell>{band.time / models::year});
    for (const double depth : {band.q05, band.q50, band.q95, band.reading_q05, band.reading_q95})
      row.emplace_back(depth / millimetre);
  }
  return table;
}

Table place_table(const Study& study, const Calibration& calibration) {
  Table table{"Each place, given all the places", {"Place", rate_heading, "Time exponent"}};
  for (std::size_t i = 0; i < calibration.places.size(); ++i) {
    const cpt::PlaceEstimate& place = calibration.places[i];
    auto& row = table.rows.emplace_back(std::vector<Cell>{study.profiles[i].core,
                                                          place.carbonation_rate.value / millimetre,
                                                          place.time_exponent.value});
    if (calibration.place_bands.empty()) continue;
    for (const Band& band : calibration.place_bands[i]) {
      if (i == 0)
        table.columns.push_back(fmt::format("Depth at {} (mm)", format_duration(band.time)));
      row.emplace_back(fmt::format("{} ({})", format_number(band.q50 / millimetre),
                                   format_interval(band.q05 / millimetre, band.q95 / millimetre)));
    }
  }
  return table;
}

Plot depth_plot(const Study& study, const Calibration& calibration, std::optional<double> cover) {
  auto [plot, times] = plot_of_depths(study.profiles, 2);
  Series band{.name = "90 % of readings", .style = Series::Style::band, .colour = 0};
  Series median{.name = "Median", .colour = 0};
  for (const Band& at : chloride_bands(study, calibration, std::array{0.0}, times)) {
    band.add(at.time / models::year, std::max(at.reading_q05, 0.0) / millimetre);
    band.y_high.push_back(at.reading_q95 / millimetre);
    median.add(at.time / models::year, at.q50 / millimetre);
  }
  plot.series.insert(plot.series.begin(), {band, median});
  if (cover)
    plot.rules.push_back(
        {"Mean cover, " + with_unit(*cover / millimetre, "mm", 2), *cover / millimetre});
  return on_calendar(std::move(plot), study);
}

Document depth_fit_document(std::span<const models::Profile> places,
                            std::span<const models::ProfileLabels> labels,
                            const models::DepthFit& fit) {
  const auto& error = fit.exponent_standard_error;
  Document document{
      .title = "Carbonation fit",
      .answer = fmt::format("Over {}, the carbonation rate has a mean of {} mm/year^0.5 and an sd "
                            "of {}, with a time exponent of {:.2f}{}.",
                            format_count(places.size(), "place"),
                            format_number(fit.rate.mean / millimetre),
                            format_number(fit.rate.sd / millimetre), fit.time_exponent,
                            error ? fmt::format(" (standard error {})", format_number(*error, 2))
                                  : ", which depths of one age cannot test")};
  document.result["carbonation_rate"] = Json::Object{{"mean", fit.rate.mean / millimetre},
                                                     {"sd", fit.rate.sd / millimetre},
                                                     {"unit", "mm/year^0.5"}};
  document.result["time_exponent"] = fit.time_exponent;
  document.result["time_exponent_standard_error"] = error;
  Table rates{"", {"Place", rate_heading}};
  for (std::size_t i = 0; i < places.size(); ++i) {
    rates.rows.push_back({places[i].core, fit.rates[i] / millimetre});
    document.result["places"].push_back(
        Json::Object{{"core", places[i].core}, {"carbonation_rate", fit.rates[i] / millimetre}});
  }
  for (const models::ProfileLabels& column : labels) add_groups(document, column, fit);
  if (fit.left_out > 0) {
    document.warnings.push_back(
        {"limits_left_out", fmt::format("the fit leaves out the depths that are 0 or only limits "
                                        "({} in all), which biases it; brine calibrate uses them",
                                        fit.left_out)});
  }
  auto [plot, times] = plot_of_depths(places, 1.2);
  Series& law = plot.series.emplace_back(Series{.name = "At the mean rate", .colour = 0});
  for (const double time : times) {
    if (time > 0)
      law.add(time / models::year,
              fit.rate.mean / millimetre * std::pow(time / models::year, fit.time_exponent));
  }
  document.sections.push_back({"Depths and their law", {std::move(plot)}});
  document.csv_files.push_back(to_csv("rates.csv", std::move(rates)));
  document.assumptions.emplace_back(
      Paragraph{"The depth is the rate times the years to the power of the time exponent, by least "
                "squares on the logarithms. Each "
                "place has its own rate. The sd of the rates includes the error of the readings."});
  return document;
}

}  // namespace brine::report
