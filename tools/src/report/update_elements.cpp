// Each element of a map, in the JSON and as CSV.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/repair_blocks.hpp"
#include "report/update_document.hpp"

namespace brine::report {
namespace {

std::vector<double> row_of(const std::vector<double>& table, std::size_t row, std::size_t times) {
  return {table.begin() + row * times, table.begin() + (row + 1) * times};
}

/// "<" or ">" before a cover that is only a limit.
std::string cover_sign(const MapUpdate& map, std::size_t element) {
  if (map.cover_censored.empty() || map.cover_censored[element] == 0) return "";
  return map.cover_censored[element] > 0 ? ">" : "<";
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

/// The sheet's name for each element, and its repair area.
void add_site_columns(CsvFile& file, const std::shared_ptr<const Update>& update,
                      const SiteMap& site) {
  if (site.has_labels()) file.columns.emplace_back("grid_reference");
  if (update->repair) file.columns.emplace_back("repair_area");
  file.row = [plain = std::move(file.row), update, site](std::size_t element) {
    std::vector<Cell> row = plain(element);
    const MapUpdate& map = update->map.value();
    if (site.has_labels()) row.emplace_back(site.reference(map.x[element], map.y[element]));
    if (const auto& repair = update->repair) {
      const std::size_t number = repair->area_numbers[element];
      row.emplace_back(number > 0 ? area_name(number - 1) : "");
    }
    return row;
  };
}

}  // namespace

void add_elements(Document& document, const Study& study,
                  const std::shared_ptr<const Update>& whole, const SiteMap& site) {
  const std::shared_ptr<const MapUpdate> map(whole, &whole->map.value());
  document.result["elements"] =
      Json::Generated{map->x.size(), [map, whole, times = study.times.size()](std::size_t element) {
                        return element_json(*map, whole->whole_life, element, times);
                      }};
  add_site_columns(
      document.csv_files.emplace_back(elements_csv(study, map, other_stages(study, *whole))), whole,
      site);
}

}  // namespace brine::report
