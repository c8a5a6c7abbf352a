#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/potentials.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/update_document.hpp"

namespace brine::report {
namespace {

/// Corrosion is counted in m2 on a grid, and otherwise in elements.
struct MapExtent {
  bool is_area;
  double per_element;

  explicit MapExtent(const MapUpdate& map)
      : is_area(map.spacing_x * map.spacing_y > 0),
        per_element(is_area ? map.spacing_x * map.spacing_y : 1) {}

  const char* unit() const { return is_area ? "m2" : "elements"; }
  std::vector<double> of(std::vector<double> counts) const {
    for (double& count : counts) count *= per_element;
    return counts;
  }
};

std::vector<double> row_of(const std::vector<double>& table, std::size_t row, std::size_t times) {
  return {table.begin() + row * times, table.begin() + (row + 1) * times};
}

std::vector<double> column_of(const std::vector<double>& table, std::size_t k, std::size_t times) {
  std::vector<double> column(table.size() / times);
  for (std::size_t row = 0; row < column.size(); ++row) column[row] = table[row * times + k];
  return column;
}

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
  const StageWords& words = words_for(study.limit_state);
  const std::string title = study.limit_state == models::Stage::depassivation
                                ? "Corroding area"
                                : format_label(words.reached) + " area";
  const std::size_t last = latest_time_number(study);
  document.answer = fmt::format(
      "At {}, {} of the {} {} mapped are expected to have {} (90 % interval {}). That is "
      "{}, against {} before the inspections.",
      format_duration(study.times[last]), format_number(expected[last]), format_number(total),
      extent.unit(), words.reached, format_interval(low[last], high[last]),
      format_percent(update.probability[last]), format_percent(update.prior_probability[last]));

  Json& json = document.result["corroding_area"];
  json["unit"] = extent.unit();
  json["total"] = total;
  json["expected"] = expected;
  const std::string label = unit_label(format_label(words.reached), extent.unit());
  Table table{title, {"Time", label, "90 % interval"}};
  for (std::size_t k = 0; k < study.times.size(); ++k) {
    json["interval"].push_back(std::vector{low[k], high[k]});
    table.rows.push_back({format_duration(study.times[k]), format_number(expected[k]),
                          format_interval(low[k], high[k])});
  }
  document.summary.emplace_back(std::move(table));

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
      .x = {.label = "Time of exposure (years)", .min = 0},
      .y = {.label = label, .min = 0},
      .series = {
          {"90 % interval", Series::Style::band, years, shown(extent.of(map.corroding.low)),
           shown(extent.of(map.corroding.high)), 0},
          {"Expected", Series::Style::line, years, shown(extent.of(map.corroding.expected)), {}, 0},
          {"Before inspection", Series::Style::dashed, years, shown(before), {}, 1}}};
  document.sections.push_back({title, {plot}});
}

/// Those beside the limit state that have an answer for each element.
std::vector<const StageForecast*> other_stages(const Study& study, const Update& update) {
  std::vector<const StageForecast*> others;
  for (const StageForecast& own : update.whole_life.stages) {
    if (own.stage != study.limit_state && !own.element_probability.empty()) others.push_back(&own);
  }
  return others;
}

void add_stage_areas(Document& document, const Study& study, const MapUpdate& map,
                     const Update& update) {
  const MapExtent extent(map);
  Table table{unit_label("Area at each stage", extent.unit()) + ", with 90 % intervals", {"Time"}};
  for (const double time : study.times) table.rows.push_back({format_duration(time)});
  for (const StageForecast& own : update.whole_life.stages) {
    if (own.low_count.empty()) continue;
    Json& json = document.result["limit_states"][words_for(own.stage).noun]["area"];
    json["unit"] = extent.unit();
    table.columns.push_back(format_label(words_for(own.stage).reached));
    for (std::size_t k = 0; k < study.times.size(); ++k) {
      const auto area = extent.of({own.after.probability[k] * static_cast<double>(map.x.size()),
                                   own.low_count[k], own.high_count[k]});
      json["expected"].push_back(area[0]);
      json["interval"].push_back(std::vector{area[1], area[2]});
      table.rows[k].emplace_back(
          fmt::format("{} ({})", format_number(area[0]), format_interval(area[1], area[2])));
    }
  }
  if (update.whole_life.stages.size() > 1) document.summary.emplace_back(std::move(table));
}

/// "<" or ">" before a cover that is only a limit.
std::string cover_sign(const MapUpdate& map, std::size_t element) {
  if (map.cover_censored.empty() || map.cover_censored[element] == 0) return "";
  return map.cover_censored[element] > 0 ? ">" : "<";
}

HeatMap heat_map(std::string title, const MapUpdate& map, std::vector<double> values) {
  return {std::move(title), {"x (m)"}, {"y (m)"}, map.x, map.y, std::move(values), "Probability"};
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

Table worst_elements(const Study& study, const MapUpdate& map, std::size_t time) {
  constexpr std::size_t most_shown = 10;
  const std::size_t times = study.times.size();
  std::vector<std::size_t> order(map.x.size());
  std::iota(order.begin(), order.end(), 0);
  const auto end = order.begin() + std::min(most_shown, order.size());
  std::partial_sort(order.begin(), end, order.end(), [&](std::size_t a, std::size_t b) {
    return std::pair(-map.probability[a * times + time], a) <
           std::pair(-map.probability[b * times + time], b);
  });
  Table table{"The likeliest elements at " + format_duration(study.times[time]),
              {"x (m)", "y (m)", "Probability"}};
  if (!map.cover.empty()) table.columns.emplace_back("Cover (mm)");
  if (!map.potential.empty()) table.columns.emplace_back("Potential (mV, CSE)");
  for (const std::size_t element : std::span(order.begin(), end)) {
    auto& row = table.rows.emplace_back();
    row = {format_number(map.x[element], 6), format_number(map.y[element], 6),
           format_percent(map.probability[element * times + time])};
    if (!map.cover.empty())
      row.emplace_back(cover_sign(map, element) +
                       format_number(map.cover[element] / models::millimetre));
    if (!map.potential.empty()) {
      row.emplace_back(format_number(map.potential[element] / models::millivolt));
    }
  }
  return table;
}

void add_heat_maps(Document& document, const Study& study, const MapUpdate& map,
                   const Update& update) {
  const std::size_t first = std::ranges::min_element(study.times) - study.times.begin();
  const std::size_t last = latest_time_number(study);
  const auto after = [&](std::size_t k) {
    return heat_map("After inspection, at " + format_duration(study.times[k]), map,
                    column_of(map.probability, k, study.times.size()));
  };
  const StageWords& words = words_for(study.limit_state);
  Section section{fmt::format("Where {} is likely to have {}", words.subject, words.reached)};
  section.blocks.emplace_back(
      heat_map("Before inspection, at " + format_duration(study.times[first]), map,
               std::vector(map.x.size(), update.prior_probability[first])));
  section.blocks.emplace_back(after(first));
  if (last != first) section.blocks.emplace_back(after(last));
  section.blocks.emplace_back(worst_elements(study, map, first));
  document.sections.push_back(std::move(section));

  Section stages{"The other stages"};
  for (const StageForecast* own : other_stages(study, update)) {
    stages.blocks.emplace_back(
        heat_map(fmt::format("{} by {}", format_label(words_for(own->stage).noun),
                             format_duration(study.times[last])),
                 map, column_of(own->element_probability, last, study.times.size())));
  }
  if (!stages.blocks.empty()) document.sections.push_back(std::move(stages));

  Section readings{"The maps as read"};
  if (!map.cover.empty()) {
    readings.blocks.emplace_back(reading_map(
        map.cover_censored.empty() ? "Cover" : "Cover, with limits shown at their value", map,
        map.cover, "Cover (mm)", models::millimetre));
  }
  if (!map.potential.empty()) {
    readings.blocks.emplace_back(reading_map("Latest potential, against copper sulfate", map,
                                             map.potential, "Potential (mV)", models::millivolt));
  }
  if (!readings.blocks.empty()) document.sections.push_back(std::move(readings));
}

Json element_json(const MapUpdate& map, const WholeLife& life, std::size_t element,
                  std::size_t times) {
  Json json = Json::Object{{"x_m", map.x[element]},
                           {"y_m", map.y[element]},
                           {"probability", row_of(map.probability, element, times)}};
  for (const StageForecast& own : life.stages) {
    if (!own.element_probability.empty())
      json["limit_states"][words_for(own.stage).noun]["probability"] =
          row_of(own.element_probability, element, times);
  }
  if (!map.standard_error.empty()) {
    json["standard_error"] = row_of(map.standard_error, element, times);
  }
  if (!map.cover_estimate.empty()) {
    const auto& [cover, low, high] = map.cover_estimate[element];
    json["cover_mm"] = cover / models::millimetre;
    json["cover_interval_mm"] = std::vector{low / models::millimetre, high / models::millimetre};
  }
  if (!map.potential.empty() && !std::isnan(map.potential[element])) {
    json["astm_c876"] = astm_name(models::astm_class(map.potential[element]));
  }
  return json;
}

/// `map` keeps the `stages` alive.
CsvFile elements_csv(const Study& study, const std::shared_ptr<const MapUpdate>& map,
                     const std::vector<const StageForecast*>& stages) {
  CsvFile file{"elements.csv", {"x_m", "y_m"}, map->x.size()};
  for (const double years : in_years(study.times)) {
    file.columns.push_back(fmt::format("probability_{:g}_year", years));
  }
  if (!map->cover.empty()) file.columns.emplace_back("cover_mm");
  if (!map->potential.empty())
    file.columns.insert(file.columns.end(), {"potential_mV", "astm_c876"});
  if (!map->cover_estimate.empty()) file.columns.emplace_back("estimated_cover_mm");
  for (const StageForecast* own : stages) {
    for (const double years : in_years(study.times))
      file.columns.push_back(fmt::format("{}_{:g}_year", words_for(own->stage).noun, years));
  }
  file.row = [map, stages, times = study.times.size()](std::size_t element) {
    const auto reading = [](double value, double unit) {
      return std::isnan(value) ? Cell("") : Cell(std::round(value / unit * 1e6) / 1e6);
    };
    std::vector<Cell> row{map->x[element], map->y[element]};
    row.reserve(times + 5);
    for (std::size_t k = 0; k < times; ++k) row.emplace_back(map->probability[element * times + k]);
    if (const std::string sign = cover_sign(*map, element); !sign.empty()) {
      row.emplace_back(fmt::format("{}{:g}", sign, map->cover[element] / models::millimetre));
    } else if (!map->cover.empty()) {
      row.push_back(reading(map->cover[element], models::millimetre));
    }
    if (!map->potential.empty()) {
      const double potential = map->potential[element];
      row.push_back(reading(potential, models::millivolt));
      row.emplace_back(std::isnan(potential) ? "" : astm_name(models::astm_class(potential)));
    }
    if (!map->cover_estimate.empty())
      row.emplace_back(map->cover_estimate[element].value / models::millimetre);
    for (const StageForecast* own : stages) {
      for (std::size_t k = 0; k < times; ++k)
        row.emplace_back(own->element_probability[element * times + k]);
    }
    return row;
  };
  return file;
}

}  // namespace

void add_map(Document& document, const Study& study, const std::shared_ptr<const Update>& whole,
             bool with_maps) {
  const Update& update = *whole;
  const std::shared_ptr<const MapUpdate> map(whole, &update.map.value());
  if (with_maps) add_heat_maps(document, study, *map, update);
  add_corroding_area(document, study, *map, update);
  add_stage_areas(document, study, *map, update);
  document.result["element_size_m"] = std::vector{map->spacing_x, map->spacing_y};
  if (!map->unpositioned_probability.empty()) {
    document.result["unpositioned_probability"] = map->unpositioned_probability;
  }
  document.result["elements"] =
      Json::Generated{map->x.size(), [map, whole, times = study.times.size()](std::size_t element) {
                        return element_json(*map, whole->whole_life, element, times);
                      }};
  document.csv_files.push_back(elements_csv(study, map, other_stages(study, update)));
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

std::string describe_latest_area(const Study& study, const MapUpdate& map, const Update& update) {
  const MapExtent extent(map);
  const std::size_t k = time_number(update.curve.times, std::ranges::max(study.times));
  return fmt::format("{} ({}) {}", format_number(extent.per_element * map.corroding.expected[k]),
                     format_interval(extent.per_element * map.corroding.low[k],
                                     extent.per_element * map.corroding.high[k]),
                     extent.unit());
}

}  // namespace brine::report
