// What places and readings were found to share: samples, fields, offsets and scatter.
#include <fmt/core.h>

#include <cmath>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "report/calendar.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/study_blocks.hpp"
#include "report/update_document.hpp"

namespace brine::report {
namespace {

void set_estimate(Json& json, const std::string& key, const std::string& suffix,
                  const cpt::IntervalEstimate& estimate, double unit = 1) {
  json[key + suffix] = estimate.value / unit;
  json[key + "_interval" + suffix] = std::vector{estimate.low / unit, estimate.high / unit};
}

void add_sampled_cover(Document& document, const CoverEstimate& cover) {
  Json& json = document.result["sampled_cover"];
  json["readings"] = cover.readings;
  set_estimate(json, "mean", "_mm", cover.mean, models::millimetre);
  set_estimate(json, "sd", "_mm", cover.sd, models::millimetre);
  document.summary.emplace_back(Paragraph{fmt::format(
      "From {}, with 90 % intervals: the member's cover has a mean of {} mm and an sd of {} mm.",
      cover.readings > 0 ? "a sample of " + format_count(cover.readings, "cover")
                         : "the covers of the other zones",
      format_estimate(cover.mean, models::millimetre),
      format_estimate(cover.sd, models::millimetre))});
}

void add_sampled_places(Document& document, const Study& study, const SampledPlaces& sample,
                        const Update& update) {
  const auto low = probabilities_at({update.curve.times, sample.corroding.low}, study.times);
  const auto high = probabilities_at({update.curve.times, sample.corroding.high}, study.times);
  const auto places = static_cast<double>(sample.places);
  Json& json = document.result["sampled_places"];
  json["places"] = sample.places;
  json["share"] = update.probability;
  Table table{fmt::format("The share of the {} sampled places that has {}", sample.places,
                          words_for(study).reached),
              {time_heading(study), "Share", "90 % interval"}};
  for (std::size_t k = 0; k < study.times.size(); ++k) {
    json["share_interval"].push_back(std::vector{low[k] / places, high[k] / places});
    table.rows.push_back(
        {time_label(study, study.times[k]), format_percent(update.probability[k]),
         format_percent(low[k] / places) + " to " + format_percent(high[k] / places)});
  }
  document.summary.emplace_back(std::move(table));
}

/// Readings also hold the scatter of the instrument and of other parameters, so their variogram
/// starts higher than a field's, but it levels off at the same distance.
Plot variogram_plot(const Study& study, const Variogram& variogram, const Update& update) {
  const models::Inspection& inspection = study.inspections[variogram.inspection].inspection;
  const bool of_cover = !models::sees_state(inspection.method);
  Plot plot{.title = "Variogram of inspection " + inspection_label(study, variogram.inspection),
            .x = {.label = "Distance (m)", .min = 0},
            .y = {.label = "Share of the variance", .min = 0},
            .series = {
                {"Readings", Series::Style::points, variogram.distances, variogram.semivariances}}};
  plot.small = true;
  for (const FieldEstimate& field : update.fields) {
    if (!field.stated.fit_length || (field.name == "cover") != of_cover) continue;
    constexpr int steps = 40;
    const double own_nugget = field.nugget.value / (1 - field.correlation);
    Series& line = plot.series.emplace_back(Series{format_label(field.name) + ", as fitted"});
    for (int step = 0; step <= steps; ++step) {
      const double distance = variogram.distances.back() * step / steps;
      line.add(distance, 1 - (1 - own_nugget) * std::exp(-distance / field.length.value));
    }
  }
  return plot;
}

void add_fields(Document& document, const Study& study, const Update& update) {
  Table table{"Fitted fields, with 90 % intervals", {"Field", "Correlation length (m)", "Nugget"}};
  for (const FieldEstimate& field : update.fields) {
    Json& json = document.result["fields"][field.name];
    set_estimate(json, "correlation_length", "_m", field.length);
    json["correlation_length_y_m"] =
        field.stated.fit_length ? field.length.value : field.stated.length_y;
    set_estimate(json, "nugget", "", field.nugget);
    json["fitted"] = field.stated.fit_length;
    json["identified"] = field.identified;
    if (!field.stated.fit_length && !field.stated.fit_nugget) continue;
    table.rows.push_back(
        {format_label(field.name),
         !field.stated.fit_length
             ? "as stated"
             : format_estimate(field.length) + (field.identified ? "" : ", not identified"),
         field.stated.fit_nugget ? format_estimate(field.nugget) : "as stated"});
  }
  if (!table.rows.empty()) document.summary.emplace_back(table);
  if (update.variograms.empty()) return;
  Section section{"How far the patches reach",
                  {Paragraph{"A variogram shows how much two readings differ, against their "
                             "distance. It levels off where they no longer tell of each other. "
                             "Readings also hold the instrument's error and other causes, so their "
                             "points start higher than the line of a field."}},
                  true};
  if (!table.rows.empty()) section.blocks.emplace_back(std::move(table));
  for (const Variogram& variogram : update.variograms) {
    section.blocks.emplace_back(variogram_plot(study, variogram, update));
    document.result["variograms"].push_back(
        Json::Object{{"inspection", variogram.inspection + 1},
                     {"distance_m", variogram.distances},
                     {"semivariance", variogram.semivariances}});
  }
  document.sections.push_back(std::move(section));
}

void add_offsets(Document& document, const Study& study, const Update& update) {
  for (const auto& [inspection, value] : update.offsets) {
    const models::Dimension dimension =
        models::kind_of(study.inspections[inspection].inspection.method).dimension;
    const double unit = 1 / models::to_display(1, dimension);
    const std::string unit_name = models::display_unit(dimension, study.chloride);
    Json json = Json::Object{{"inspection", inspection + 1}, {"unit", unit_name}};
    set_estimate(json, "offset", "", value, unit);
    document.result["offsets"].push_back(std::move(json));
    document.summary.emplace_back(Paragraph{fmt::format(
        "The offset of inspection {}, with its 90 % interval, is {}{}{}.", inspection + 1,
        format_estimate(value, unit), unit_name.empty() ? "" : " ", unit_name)});
  }
}

void add_scatter(Document& document, const Update& update) {
  std::vector<std::string> parts;
  for (const auto& [parameter, cov] : update.scatter) {
    document.result["scatter"][parameter] = cov;
    parts.push_back(
        fmt::format("{} in {}", format_number(cov, 2), lower_case(format_label(parameter))));
  }
  if (parts.empty()) return;
  document.summary.emplace_back(Paragraph{fmt::format(
      "Each core, and the concrete over the steel, differs from its spot by a cov of {}.",
      join(parts, " and "))});
}

}  // namespace

void add_sharing(Document& document, const Study& study, const Update& update) {
  if (update.sampled_cover) add_sampled_cover(document, *update.sampled_cover);
  if (update.sampled_places) add_sampled_places(document, study, *update.sampled_places, update);
  add_fields(document, study, update);
  add_offsets(document, study, update);
  add_scatter(document, update);
}

}  // namespace brine::report
