#include "report/whole_life_blocks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/curve.hpp"
#include "report/calendar.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"

namespace brine::report {
namespace {

void add_stage_keys(Json& json, const StageForecast& own) {
  json["prior_probability"] = own.before.probability;
  json["prior_service_life_year"] = own.before.service_life.value_or(std::nan("")) / models::year;
  add_forecast_keys(json, own.after);
}

void add_stages(Document& document, const Study& study, const WholeLife& life, bool is_updated) {
  Table table{is_updated ? "The stages, after the inspections" : "The stages",
              {time_heading(study)}};
  for (const double time : study.times) table.rows.push_back({time_label(study, time)});
  table.rows.push_back({end_of_life_heading(study)});
  Table csv{"", {"stage", "time_year", "prior_probability", "probability"}};
  std::vector<std::pair<std::string, const Forecast*>> curves;
  for (const StageForecast& own : life.stages) {
    const std::string noun = words_for(study, own.stage).noun;
    table.columns.push_back(format_label(noun));
    for (std::size_t k = 0; k < study.times.size(); ++k) {
      table.rows[k].emplace_back(describe_forecast(own.after, k));
      csv.rows.push_back({noun, study.times[k] / models::year, own.before.probability[k],
                          own.after.probability[k]});
    }
    table.rows.back().emplace_back(describe_end_of_life(own.after, study));
    curves.emplace(own.stage == study.limit_state ? curves.begin() : curves.end(),
                   format_label(noun), &own.after);
  }
  document.summary.emplace_back(std::move(table));
  Plot plot = forecast_plot(curves, study);
  plot.title = "Probability of each stage";
  document.sections.push_back({"From depassivation to damage", {std::move(plot)}});
  document.csv_files.push_back(to_csv("stages.csv", std::move(csv)));
}

void add_steel_loss(Document& document, const Study& study,
                    std::span<const models::SteelLoss> losses) {
  Table table{"Loss of the bar's radius (um)",
              {time_heading(study), "Mean", "Median", "90 % interval"}};
  Table csv{"", {"time_year", "mean_um", "q05_um", "q50_um", "q95_um"}};
  Json& json = document.result["steel_loss_um"];
  for (std::size_t k = 0; k < losses.size(); ++k) {
    const auto in_um = [](double loss) { return loss / models::micrometre; };
    const auto [mean, low, median, high] =
        std::array{in_um(losses[k].mean), in_um(losses[k].low), in_um(losses[k].median),
                   in_um(losses[k].high)};
    for (const auto& [key, value] :
         {std::pair{"mean", mean}, {"q05", low}, {"q50", median}, {"q95", high}})
      json[key].push_back(value);
    table.rows.push_back(
        {time_label(study, study.times[k]), format_number(mean < 0.05 ? 0 : mean, 2),
         format_number(median, 2),
         high > 0 ? fmt::format("{} to {}", format_number(low, 2), format_number(high, 2)) : "0"});
    csv.rows.push_back({study.times[k] / models::year, mean, low, median, high});
  }
  document.summary.emplace_back(std::move(table));
  document.csv_files.push_back(to_csv("steel-loss.csv", std::move(csv)));
  document.assumptions.emplace_back(
      Paragraph{"Once the steel has depassivated, it loses radius evenly at the corrosion rate; a "
                "pit goes several "
                "times deeper. The loss is that of a place picked at random, and is sampled to a "
                "few per cent."});
}

}  // namespace

void add_whole_life(Document& document, const Study& study, const WholeLife& life,
                    bool is_updated) {
  document.result["limit_state"] = words_for(study).noun;
  for (const StageForecast& own : life.stages)
    add_stage_keys(document.result["limit_states"][words_for(study, own.stage).noun], own);
  if (life.stages.size() > 1) {
    add_stages(document, study, life, is_updated);
    document.assumptions.emplace_back(Paragraph{
        "The cover cracks at a loss of radius of 7.53 + 9.32 cover / bar diameter um (Alonso and "
        "others, 1998), "
        "times any cracking factor. Published models of that loss differ by a factor of 4."});
  }
  if (!life.steel_loss.empty()) add_steel_loss(document, study, life.steel_loss);
}

std::string describe_source(const models::Importance& importance) {
  if (importance.name == "calibration") return "the calibration itself";
  std::string name = importance.name;
  std::ranges::replace(name, '_', ' ');
  return "the " + name;
}

void add_importance(Document& document, std::span<const models::Importance> importance) {
  // The shares are sampled to about this.
  constexpr double least_shown = 0.02;
  Json& json = document.result["importance"] = Json::Array{};
  if (importance.empty()) return;
  Table table{"", {"Uncertainty of", "Share"}};
  for (const models::Importance& one : importance) {
    json.push_back(Json::Object{{"parameter", one.name}, {"share", one.share}});
    if (one.share >= least_shown)
      table.rows.push_back({describe_source(one), fmt::format("{:.0f} %", 100 * one.share)});
  }
  document.summary.emplace_back(Paragraph{fmt::format(
      "The uncertainty of {} matters most: it makes up {:.0f} % of that of the service life.",
      describe_source(importance[0]), 100 * importance[0].share)});
  document.sections.push_back({"What matters most",
                               {Paragraph{"Measuring or controlling the first of these does most "
                                          "to make the service life certain."},
                                std::move(table)}});
}

}  // namespace brine::report
