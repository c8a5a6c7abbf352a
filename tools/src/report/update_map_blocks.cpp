#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/curve.hpp"
#include "report/calendar.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/map_extent.hpp"
#include "report/repair_blocks.hpp"
#include "report/update_document.hpp"

namespace brine::report {
namespace {

void add_corroding_area(Document& document, const Study& study, const MapUpdate& map,
                        const Update& update) {
  const MapExtent extent(map);
  const auto at_study_times = [&](const std::vector<double>& counts) {
    return extent.of(probabilities_at({update.curve.times, counts}, study.times));
  };
  const auto expected = at_study_times(map.corroding.expected);
  const auto low = at_study_times(map.corroding.low);
  const auto high = at_study_times(map.corroding.high);
  const double total = extent.per_element * map.x.size();
  const StageWords words = words_for(study);
  const std::string title =
      words.noun == models::stage_names[0] ? "Corroding area" : "Area that has " + words.reached;
  const std::size_t last = latest_time_number(study);
  document.answer = fmt::format(
      "Of the {} {} mapped, {} are expected to have {} {} (90 % interval {}).",
      format_number(total), extent.unit(), format_number(expected[last], 2), words.reached,
      by_when(study, study.times[last]), format_interval(low[last], high[last]));

  Json& json = document.result["corroding_area"];
  json["unit"] = extent.unit();
  json["total"] = total;
  json["expected"] = expected;
  const std::string label = unit_label(format_label(words.reached), extent.unit());
  for (std::size_t k = 0; k < study.times.size(); ++k)
    json["interval"].push_back(std::vector{low[k], high[k]});

  const auto shown = [&](std::vector<double> values) {
    const auto& times = update.curve.times;
    values.resize(std::ranges::upper_bound(times, study.times[last]) - times.begin());
    return values;
  };
  const auto years = shown(in_years(update.curve.times));
  std::vector<double> before = update.prior_curve.probability;
  for (double& share : before) share *= total;
  const Plot plot{
      .title = title + " over time",
      .y = {.label = label, .min = 0},
      .series = {
          {"90 % interval", Series::Style::band, years, shown(extent.of(map.corroding.low)),
           shown(extent.of(map.corroding.high)), 0},
          {"Expected", Series::Style::line, years, shown(extent.of(map.corroding.expected)), {}, 0},
          {"Before inspection", Series::Style::dashed, years, shown(before), {}, 1}}};
  document.sections.push_back({title, {on_calendar(plot, study)}});
}

void add_stage_areas(Document& document, const Study& study, const MapUpdate& map,
                     const Update& update) {
  const MapExtent extent(map);
  Table table{unit_label("Area at each stage", extent.unit()) + ", with 90 % intervals",
              {time_heading(study)}};
  for (const double time : study.times) table.rows.push_back({time_label(study, time)});
  for (const StageForecast& own : update.whole_life.stages) {
    if (own.low_count.empty()) continue;
    Json& json = document.result["limit_states"][words_for(study, own.stage).noun]["area"];
    json["unit"] = extent.unit();
    table.columns.push_back(format_label(words_for(study, own.stage).reached));
    for (std::size_t k = 0; k < study.times.size(); ++k) {
      const cpt::IntervalEstimate count{
          own.after.probability[k] * static_cast<double>(map.x.size()), own.low_count[k],
          own.high_count[k]};
      const auto area = extent.of({count.value, count.low, count.high});
      json["expected"].push_back(area[0]);
      json["interval"].push_back(std::vector{area[1], area[2]});
      table.rows[k].emplace_back(extent.shown(count));
    }
  }
  // The table of the repair has the one stage already, from now on.
  const bool is_shown = update.whole_life.stages.size() == 1 && update.repair &&
                        update.repair->totals.size() >= study.times.size();
  if (!is_shown) document.summary.emplace_back(std::move(table));
}

}  // namespace

void add_map(Document& document, const Study& study, const std::shared_ptr<const Update>& whole,
             bool with_maps) {
  const Update& update = *whole;
  const MapUpdate* map = &update.map.value();
  const SiteMap site(study);
  add_corroding_area(document, study, *map, update);
  if (update.repair) add_repair(document, study, whole, site);
  if (with_maps) add_heat_maps(document, study, update, site);
  add_elements(document, study, whole, site);
  add_stage_areas(document, study, *map, update);
  document.result["element_size_m"] = std::vector{map->spacing_x, map->spacing_y};
  if (!map->unpositioned_probability.empty()) {
    document.result["unpositioned_probability"] = map->unpositioned_probability;
  }
  const std::string size = MapExtent(*map).is_area
                               ? fmt::format(" of {:g} by {:g} m", map->spacing_x, map->spacing_y)
                               : "";
  if (map->filled > 0) document.result["filled_elements"] = map->filled;
  const auto& parameters = study.prior.model().parameters();
  bool has_fields = !update.fields.empty();
  for (std::size_t i = 0; i < parameters.size(); ++i)
    has_fields |= study.prior.field(i).has_value();
  document.assumptions.emplace_back(Paragraph{fmt::format(
      "The map has {}{}, each uniform within itself. {}", format_count(map->x.size(), "element"),
      size,
      has_fields ? "Where a parameter or an offset has a correlation length, near elements are "
                   "more alike than far ones, and a reading informs its neighbours."
                 : "A reading on a coarser grid counts as a reading of every element in its cell, "
                   "unless a survey has an offset. A correlated parameter links all elements "
                   "equally, however far apart they are.")});
}

std::vector<const StageForecast*> other_stages(const Study& study, const Update& update) {
  std::vector<const StageForecast*> others;
  for (const StageForecast& own : update.whole_life.stages) {
    if (own.stage != study.limit_state && !own.element_probability.empty()) others.push_back(&own);
  }
  return others;
}

}  // namespace brine::report
