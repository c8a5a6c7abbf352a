#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/calendar.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/repair_blocks.hpp"
#include "report/update_document.hpp"

namespace brine::report {
namespace {

std::vector<double> column_of(const std::vector<double>& table, std::size_t k, std::size_t times) {
  std::vector<double> column(table.size() / times);
  for (std::size_t row = 0; row < column.size(); ++row) column[row] = table[row * times + k];
  return column;
}

HeatMap reading_map(std::string title, const MapUpdate& map, const std::vector<double>& values,
                    std::string label, double unit) {
  HeatMap heat{std::move(title), {"x (m)"}, {"y (m)"}, {}, {}, {}, std::move(label)};
  heat.low_is_worse = true;
  for (std::size_t element = 0; element < values.size(); ++element) {
    if (std::isnan(values[element])) continue;
    heat.xs.push_back(map.x[element]);
    heat.ys.push_back(map.y[element]);
    heat.values.push_back(values[element] / unit);
  }
  heat.min = std::floor(std::ranges::min(heat.values) / 10) * 10;
  heat.max = std::floor(std::ranges::max(heat.values) / 10) * 10 + 10;
  return heat;
}

HeatMap probability_map(const Study& study, const MapUpdate& map, models::Stage stage, double time,
                        std::vector<double> values) {
  return {
      .title = fmt::format("Probability of {} {}", words_for(study, stage).noun, when(study, time)),
      .x = {"x (m)"},
      .y = {"y (m)"},
      .xs = map.x,
      .ys = map.y,
      .values = std::move(values),
      .value_label = "Probability",
      .in_percent = true};
}

}  // namespace

void add_heat_maps(Document& document, const Study& study, const Update& update,
                   const SiteMap& site) {
  const MapUpdate& map = update.map.value();
  const auto outlines = update.repair ? repair_outlines(*update.repair) : std::vector<Outline>();
  const auto add = [&](std::vector<Block>& blocks, HeatMap heat) {
    heat.outlines = outlines;
    if (shows_something(heat)) blocks.emplace_back(site.as_on_sheet(std::move(heat)));
  };
  const auto& repair = update.repair;
  if (repair)
    add(document.lead,
        probability_map(study, map, repair->stage, repair->time, repair->probability));

  const std::size_t last = latest_time_number(study);
  Section later{"The forecast on the map"};
  const auto add_stage = [&](models::Stage stage, const std::vector<double>& table) {
    if (!repair || stage != repair->stage ||
        std::abs(study.times[last] - repair->time) > models::day)
      add(later.blocks, probability_map(study, map, stage, study.times[last],
                                        column_of(table, last, study.times.size())));
  };
  add_stage(study.limit_state, map.probability);
  for (const StageForecast* own : other_stages(study, update))
    add_stage(own->stage, own->element_probability);

  Section readings{"The maps as read"};
  if (!map.cover.empty()) {
    add(readings.blocks,
        reading_map(
            map.cover_censored.empty() ? "Cover" : "Cover, with limits shown at their value", map,
            map.cover, "Cover (mm)", models::millimetre));
  }
  if (!map.potential.empty()) {
    add(readings.blocks, reading_map("Latest potential, against copper sulfate", map, map.potential,
                                     "Potential (mV)", models::millivolt));
  }
  for (Section* section : {&later, &readings}) {
    if (!section->blocks.empty()) document.sections.push_back(std::move(*section));
  }
}

}  // namespace brine::report
