#include <fmt/core.h>

#include "report/calibrate_document.hpp"
#include "report/format.hpp"
#include "report/plan_options.hpp"
#include "report/study_blocks.hpp"

namespace brine::report {

Json option_json(const std::string& name, const char* type, double cost, const Standing& standing) {
  return Json::Object{{"name", name},
                      {"type", type},
                      {"rank", standing.rank},
                      {"tied_with", standing.tied_with},
                      {"efficient", standing.efficient},
                      {"cost", cost}};
}

std::string rank_text(const Standing& standing, bool shared) {
  return fmt::format("{}{}{}", standing.efficient ? "* " : "", standing.rank, shared ? "=" : "");
}

Paragraph rank_legend() {
  return {"Ranks: * not beaten on both cost and merit; = tied within the simulation error."};
}

Plot cost_plot(std::string title, std::string height, const std::string& currency,
               const std::vector<PlottedOption>& options) {
  Plot plot{std::move(title),
            {.label = unit_label("Cost", currency), .min = 0},
            {.label = std::move(height), .min = 0}};
  plot.series = {{"Not beaten on both counts", Series::Style::points},
                 {"Beaten", Series::Style::points}};
  for (const PlottedOption& option : options) {
    Series& series = plot.series[option.efficient ? 0 : 1];
    series.add(option.cost, option.height.value);
    series.errors.push_back(2 * option.height.standard_error);
    series.labels.push_back(option.name);
  }
  return plot;
}

Document plan_document(const Study& study, const Plan& plan) {
  Document document =
      study_document("What is worth paying for", study, plan.calibration, plan.warnings);
  const PlanSettings settings = study.plan.value_or(PlanSettings());
  document.settings["currency"] = settings.currency;
  document.result["options"] = Json::Array{};
  if (plan.field && settings.field)
    add_field_plan(document, study, *settings.field, *plan.field, settings.currency);
  if (plan.laboratory && settings.laboratory) {
    add_laboratory_plan(document, study, *settings.laboratory, *plan.laboratory, settings.currency);
  }
  if (plan.calibration) add_calibration(document, study, *plan.calibration);
  document.summary.emplace_back(rank_legend());
  return document;
}

ZoneReport plan_report(const Study& study, const Plan& plan) {
  ZoneReport zone{plan_document(study, plan)};
  if (!plan.field) return zone;
  const InspectionValue& best = plan.field->options.front();
  const std::string currency = study.plan.value_or(PlanSettings()).currency;
  zone.severity = {plan.field->curve.probability.back(), best.net_value()};
  zone.facts = {{format_label(words_for(study).reached) + " by the horizon",
                 format_percent(zone.severity.first)},
                {"Best inspection", best.inspection.name},
                {unit_label("Its net value", currency), format_number(best.net_value())}};
  return zone;
}

}  // namespace brine::report
