#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "study/sections.hpp"
#include "study/zone_maps.hpp"
#include "tables/cells/cell.hpp"
#include "tables/cells/levels.hpp"

namespace brine::io {
namespace {

/// The zones that one table has.
struct ZonedTable {
  std::string name;
  std::vector<std::string> zones;
  std::string consequence;
};

/// The zone of each reading of each inspection, by its number. It adds new `names`.
std::vector<ZoneNumbers> number_zones(const std::vector<ReadingZones>& labels, const Study& study,
                                      std::vector<std::string>& names,
                                      std::vector<ZonedTable>& tables) {
  std::vector<ZoneNumbers> numbers(labels.size());
  for (std::size_t i = 0; i < labels.size(); ++i) {
    const models::Inspection& inspection = study.inspections[i].inspection;
    ZonedTable table{inspection.name, {}, "so it is assessed without these readings"};
    for (std::size_t k = 0; k < labels[i].of_readings.size(); ++k) {
      const std::string& label = labels[i].of_readings[k];
      if (std::ranges::count(table.zones, label) == 0) {
        table.zones.push_back(label);
        const std::size_t line = inspection.readings[k].line;
        level_number(names, label,
                     inspection.name + (line > 0 ? fmt::format(", line {}", line) : ""));
      }
      numbers[i].push_back(std::ranges::find(names, label) - names.begin());
    }
    if (labels[i].from_column) tables.push_back(std::move(table));
  }
  return numbers;
}

void warn_of_missing_zones(const std::vector<std::string>& names, const ZonedTable& table,
                           Warnings& warnings) {
  for (const std::string& name : names) {
    if (std::ranges::count(table.zones, name) > 0) continue;
    std::vector<std::string> quoted(table.zones.size());
    std::ranges::transform(table.zones, quoted.begin(), in_quotes);
    warnings.push_back(
        {"zone_missing_from_table",
         fmt::format("the zone {} is missing from {}, {}. If it is another spelling of {}, spell "
                     "it one way everywhere",
                     in_quotes(name), table.name, table.consequence, join(quoted, " or "))});
  }
}

void warn_of_like_names(const std::vector<std::string>& names, Warnings& warnings) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (!look_like_one_level(names[i], names[j])) continue;
      warnings.push_back(
          {"zones_spelt_alike",
           fmt::format("{} and {} are taken as two zones; if they are one, spell it one way "
                       "everywhere",
                       in_quotes(names[j]), in_quotes(names[i]))});
    }
  }
}

void share_out(StudyInspection whole, const ZoneNumbers& zone_of_reading, Study& study) {
  if (zone_of_reading.empty()) {
    for (Zone& zone : study.zones) zone.inspections.push_back(whole);
    if (models::exact_range(whole.inspection.method) != nullptr) return;
    study.warnings.push_back(
        {"inspection_without_zone",
         fmt::format("{}: it has no column {}, so it counts in every zone; if it was made in one, "
                     "name that, as in zone = \"{}\"",
                     whole.inspection.name, in_quotes(study.zone_column), study.zones[0].name)});
    return;
  }
  const auto spacings = spacing_in_zones(whole.inspection, zone_of_reading, study.zones.size());
  const std::vector<models::Reading> readings = std::exchange(whole.inspection.readings, {});
  std::vector parts(study.zones.size(), whole);
  for (std::size_t k = 0; k < readings.size(); ++k)
    parts[zone_of_reading[k]].inspection.readings.push_back(readings[k]);
  for (std::size_t zone = 0; zone < parts.size(); ++zone) {
    parts[zone].inspection.spacing = spacings[zone];
    if (!parts[zone].inspection.readings.empty())
      study.zones[zone].inspections.push_back(std::move(parts[zone]));
  }
}

/// `concrete` is the zone's own, or else the study's.
void read_own_concrete(const Section& root, const Section& concrete, const Section& keys,
                       Zone& zone, Study& study) {
  concrete.allow_only(concrete_keys());
  ConcretePrior own = read_prior(root, study, concrete, keys.find("parameters"));
  zone.prior = std::move(own.prior);
  zone.presets = std::move(own.presets);
  zone.own_parameters = std::move(own.own_parameters);
}

void read_own_parameters(const Section& root, const std::vector<std::string>& names, Study& study) {
  std::vector<bool> described(names.size());
  for (const Section& keys : root.require("structure").section().sections("zone")) {
    keys.allow_only({"name", "parameters", "at", "concrete"});
    const std::size_t number = keys.require("name").choice(names);
    if (described[number]) keys.require("name").reject("that zone is described twice");
    described[number] = true;
    Zone& zone = study.zones[number];
    if (const auto at = keys.find("at")) {
      zone.at = read_covariate_values(*at, study.calibrate.value_or(CalibrateSettings()).covariates,
                                      study.zone_column);
    }
    if (const auto concrete =
            keys.has("concrete") ? keys.find("concrete") : root.find("concrete")) {
      read_own_concrete(root, concrete->section(), keys, zone, study);
    } else if (const auto parameters = keys.find("parameters")) {
      zone.own_parameters = read_parameters(parameters->section(), study, zone.prior);
      std::erase_if(zone.presets, [&](const Preset& preset) {
        return std::ranges::count(zone.own_parameters, preset.parameter.name) > 0;
      });
    }
  }
}

}  // namespace

void read_structure(const Section& section, Study& study) {
  section.allow_only({"zones", "zone", "fill_gaps", "title", "built", "today"});
  if (const auto title = section.find("title")) study.title = title->text();
  read_calendar(section, study);
  if (const auto fill = section.find("fill_gaps")) study.fill_gaps = fill->boolean();
  const auto zones = section.find("zones");
  if (!zones) return section.forbid({"zone"}, "needs zones, the heading of the column of zones");
  study.zone_column = zones->text();
  if (study.zone_column.empty()) zones->reject("it must be the heading of a column");
}

void read_zones(const Section& root, const std::vector<ReadingZones>& labels, Study& study) {
  if (study.zone_column.empty()) return;
  const Section section = root.require("structure").section();
  std::vector<models::Covariate> none;
  auto& covariates = study.calibrate ? study.calibrate->covariates : none;
  const auto of_cores = std::ranges::find(covariates, study.zone_column, &models::Covariate::name);
  std::vector<std::string> names;
  std::vector<ZonedTable> tables;
  if (of_cores != covariates.end()) {
    names = of_cores->levels;
    tables.push_back({"the cores of [calibrate]", names, "so it borrows from the other zones"});
  } else if (study.calibrate) {
    study.warnings.push_back(
        {"zone_missing_from_table",
         fmt::format("the cores of [calibrate] have no column {}, so all zones get the same "
                     "calibration; add that column to tell them apart",
                     in_quotes(study.zone_column))});
  }
  auto numbers = number_zones(labels, study, names, tables);
  if (names.empty()) section.require("zones").reject("no table of the study has that column");
  for (const ZonedTable& table : tables) warn_of_missing_zones(names, table, study.warnings);
  warn_of_like_names(names, study.warnings);
  if (of_cores != covariates.end()) of_cores->levels = names;
  if (of_cores != covariates.end() && names.size() == 1) covariates.erase(of_cores);
  for (const std::string& name : names)
    study.zones.push_back({.name = name, .prior = study.prior, .presets = study.presets});
  zone_by_position(study, numbers);
  for (std::size_t i = 0; i < numbers.size(); ++i)
    share_out(study.inspections[i], numbers[i], study);
  read_own_parameters(root, names, study);
}

}  // namespace brine::io
