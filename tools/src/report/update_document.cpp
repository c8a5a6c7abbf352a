#include "report/update_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/statistics.hpp"
#include "report/calendar.hpp"
#include "report/calibrate_document.hpp"
#include "report/covariate_blocks.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/input_blocks.hpp"
#include "report/next_steps.hpp"
#include "report/repair_blocks.hpp"
#include "report/study_blocks.hpp"
#include "report/whole_life_blocks.hpp"

namespace brine::report {
namespace {

std::optional<double> optional_years(std::optional<double> time) {
  return time ? std::optional(*time / models::year) : std::nullopt;
}

Forecast forecast_after(const Update& update) {
  return {update.probability, {}, update.curve, update.service_life, update.band};
}

/// The mean of a sample or a map of covers.
std::optional<double> measured_cover(const Update& update) {
  if (update.sampled_cover) return update.sampled_cover->mean.value;
  std::vector<double> covers = update.map ? update.map->cover : std::vector<double>();
  std::erase_if(covers, [](double cover) { return std::isnan(cover); });
  return covers.empty() ? std::nullopt : std::optional(models::mean_of(covers));
}

Table probability_table(const Study& study, const Update& update) {
  Table table{fmt::format("Probability of {}{}", words_for(study).noun,
                          update.map ? ", mean over the elements" : ""),
              {time_heading(study), "Before inspection", "After inspection", "Reliability index"}};
  if (update.sampling) table.columns.emplace_back("Standard error");
  for (std::size_t k = 0; k < study.times.size(); ++k) {
    table.rows.push_back(
        {time_label(study, study.times[k]), format_percent(update.prior_probability[k]),
         format_percent(update.probability[k]), format_index(update.probability[k])});
    if (update.sampling) {
      table.rows.back().emplace_back(
          fmt::format("{} %", format_number(100 * update.sampling->standard_error[k], 2)));
    }
  }
  return table;
}

void add_updated_curve(Document& document, const Study& study, const Update& update) {
  const Forecast after = forecast_after(update);
  const Forecast before{.curve = update.prior_curve};
  Plot plot = forecast_plot({{"After inspection", &after}, {"Before inspection", &before}}, study);
  plot.title = (update.map ? "Mean probability of " : "Probability of ") + words_for(study).noun;
  // A map's curve of the area says the same.
  if (document.lead.empty()) {
    document.lead.emplace_back(std::move(plot));
  } else {
    document.sections.push_back({plot.title, {plot}, true});
  }
  Table table{"", {"time_year", "prior_probability", "probability", "reliability_index"}};
  for (std::size_t k = 0; k < update.curve.times.size(); ++k) {
    const double probability = update.curve.probability[k];
    table.rows.push_back({update.curve.times[k] / models::year, update.prior_curve.probability[k],
                          probability, reliability_index(probability)});
  }
  document.csv_files.push_back(to_csv("probability.csv", std::move(table)));
  Json& curve = document.result["curve"];
  curve["times_year"] = in_years(update.curve.times);
  curve["prior_probability"] = update.prior_curve.probability;
  curve["probability"] = update.curve.probability;
  add_band_keys(document.result, update.band);
}

void add_update_method(Document& document, const Study& study, const Update& update) {
  const bool has_offsets = std::ranges::any_of(
      study.inspections, [](const StudyInspection& made) { return made.offset.has_value(); });
  document.assumptions.emplace_back(
      Paragraph{fmt::format("The errors of different readings are taken to be independent{}.",
                            has_offsets ? ", apart from the offsets" : "")});
  document.settings["method"] = update.sampling ? "mc" : "bn";
  document.settings["target_reliability"] = study.target_reliability;
  if (update.sampling) {
    document.result["standard_error"] = update.sampling->standard_error;
    document.result["effective_sample_size"] = update.sampling->effective_samples;
    document.result["samples"] = update.sampling->samples;
    const Paragraph method{
        fmt::format("By sampling: {} samples, with an effective sample size of {:.0f}.",
                    update.sampling->samples, update.sampling->effective_samples)};
    document.summary.emplace_back(method);
    document.assumptions.emplace_back(method);
    return;
  }
  document.settings["tolerance"] = study.tolerance.absolute;
  document.result["last_refinement_change"] = update.last_change;
  if (!update.sweeps) {
    document.assumptions.emplace_back(network_paragraph(update.last_change.value_or(0)));
    return;
  }
  document.result["sweeps"] = *update.sweeps;
  document.assumptions.emplace_back(Paragraph{fmt::format(
      "The answer comes from a Bayesian network whose elements are linked by fields or by shared "
      "errors. Each element's stage is summed out of its table, and the links are "
      "solved by {} sweeps of Gibbs sampling. No probability has a standard error above {}.",
      *update.sweeps, format_number(update.last_change.value_or(0), 2))});
}

}  // namespace

Document update_document(const Study& study, const std::shared_ptr<const Update>& update,
                         bool with_maps) {
  Document document = study_document(forecast_title(study) + ", updated by inspection", study,
                                     update->calibration, update->warnings, update->sampled_cover);
  Json& result = document.result;
  result["times_year"] = in_years(study.times);
  result["prior_probability"] = update->prior_probability;
  result["probability"] = update->probability;
  result["reliability_index"] = reliability_indices(update->probability);
  result["service_life_year"] = optional_years(update->service_life);
  result["prior_service_life_year"] = optional_years(update->prior_service_life);
  document.summary.emplace_back(probability_table(study, *update));

  const Forecast after = forecast_after(*update);
  const std::string event = words_for(study).noun;
  if (update->map) {
    add_map(document, study, update, with_maps);
    const std::string limit = limit_sentences(event + ", as a mean over the map,", after, study);
    document.summary.emplace_back(Paragraph{limit});
    if (has_passed_limit(after, study))
      document.answer += fmt::format(" The map as a whole has already passed its limit of {} {}.",
                                     describe_limit(study), words_for(study).reached);
  } else {
    const Forecast before{update->prior_probability};
    document.answer = forecast_answer(event, after, study, &before);
    document.next_steps = forecast_steps(after, study);
  }
  document.assumptions.emplace_back(network_diagram(study));
  add_whole_life(document, study, update->whole_life, !study.inspections.empty());
  add_sharing(document, study, *update);
  if (const auto& calibration = update->calibration)
    add_calibration(document, study, *calibration, measured_cover(*update));
  add_parameter_changes(document, study, *update);
  add_updated_curve(document, study, *update);
  add_life_trends(document, study, update->life_trends);
  add_inspections(document, study, *update);
  add_potentials(document, study, *update);
  add_update_method(document, study, *update);
  return document;
}

ZoneReport update_report(const Study& study, const std::shared_ptr<const Update>& update,
                         bool with_maps) {
  ZoneReport zone =
      forecast_report(update_document(study, update, with_maps), study, forecast_after(*update));
  if (update->repair) zone.repair = zone_repair(study, update);
  return zone;
}

}  // namespace brine::report
