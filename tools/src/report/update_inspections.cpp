#include <fmt/core.h>

#include "brine/models/internal/inspection_kind.hpp"
#include "report/calendar.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/study_blocks.hpp"
#include "report/update_document.hpp"

namespace brine::report {
namespace {

void add_conflicts(Document& document, Section& section, const Study& study, const Update& update) {
  constexpr std::size_t most_shown = 20;
  const SiteMap site(study);
  Json& list = document.result["conflicts"] = Json::Array{};
  Table table{"Readings in conflict",
              {"Inspection", "Reading", "Place", "Chance of one so extreme"}};
  for (const ReadingConflict& conflict : update.conflicts) {
    const models::Inspection& inspection = study.inspections[conflict.inspection].inspection;
    const models::Reading& reading = inspection.readings[conflict.reading];
    Json item;
    item["inspection"] = conflict.inspection + 1;
    item["reading"] = conflict.reading + 1;
    if (reading.line > 0) item["line"] = reading.line;
    if (inspection.mapped) {
      item["x_m"] = reading.x;
      item["y_m"] = reading.y;
    }
    item["tail_probability"] = conflict.tail_probability;
    list.push_back(std::move(item));
    if (table.rows.size() == most_shown) continue;
    table.rows.push_back({std::to_string(conflict.inspection + 1),
                          describe_reading(inspection, reading, study),
                          inspection.mapped ? site.reference(reading.x, reading.y) : "-",
                          format_percent(conflict.tail_probability)});
  }
  if (!table.rows.empty()) {
    section.blocks.emplace_back(std::move(table));
  } else if (update.map) {
    section.blocks.emplace_back(Paragraph{"No single reading conflicts with the prior."});
  } else if (!update.sampling) {
    section.blocks.emplace_back(Paragraph{"No reading conflicts with the prior or the others."});
  }
}

}  // namespace

void add_inspections(Document& document, const Study& study, const Update& update) {
  Json::Array list;
  const std::size_t last = latest_time_number(study);
  const bool has_effects = !update.probability_without.empty();
  Table effects{"How far each inspection moved the probability " + when(study, study.times[last]),
                {"Inspection", "Result", "Without it", "Change (points)"}};
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const models::Inspection& inspection = study.inspections[i].inspection;
    Json& item = list.emplace_back();
    item["name"] = inspection.name;
    item["kind"] = models::kind_name(inspection.method);
    if (models::sees_state(inspection.method))
      item["of"] = words_for(study, models::kind_of(inspection.method).stage).noun;
    item["readings"] = inspection.readings.size();
    if (!has_effects) continue;
    const std::vector<double>& without = update.probability_without[i];
    std::vector<double> change = update.probability;
    for (std::size_t k = 0; k < change.size(); ++k) change[k] -= without[k];
    item["probability_without"] = without;
    item["change"] = change;
    const double points = 100 * change[last];
    effects.rows.push_back(
        {inspection_label(study, i), describe_readings(study.inspections[i], study),
         format_percent(without[last]),
         (points >= 0.005 ? "+" : "") + format_number(std::abs(points) < 0.005 ? 0 : points, 2)});
  }
  document.result["inspections"] = std::move(list);
  Section section{.heading = "What each inspection did", .in_appendix = true};
  if (has_effects) {
    if (effects.rows.size() > 1) document.summary.emplace_back(effects);
    section.blocks.emplace_back(std::move(effects));
  }
  add_conflicts(document, section, study, update);
  if (study.inspections.empty()) return;
  document.given.emplace_back(inspection_table(study));
  if (!section.blocks.empty()) document.sections.push_back(std::move(section));
}

}  // namespace brine::report
