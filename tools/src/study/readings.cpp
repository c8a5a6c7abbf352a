#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "study/electrode.hpp"
#include "study/inspection.hpp"
#include "study/sections.hpp"
#include "study/table_keys.hpp"
#include "tables/plausible.hpp"
#include "tables/surveys/readings.hpp"

namespace brine::io {
namespace {

using models::Dimension;

/// One length for both directions, `[x, y]`, or `{ x = ..., y = ... }`.
Point read_point(const Entry& entry) {
  std::vector<Entry> lengths = entry.list();
  if (entry.is_section()) {
    entry.section().allow_only({"x", "y"});
    lengths = {entry.section().require("x"), entry.section().require("y")};
  }
  if (lengths.empty() || lengths.size() > 2) {
    entry.reject(R"(give one length, or x and y as in ["0.25 m", "0.5 m"])");
  }
  return {lengths.front().quantity(Dimension::length), lengths.back().quantity(Dimension::length)};
}

ReadingOptions read_circumstances(const Section& section, const models::InspectionMethod& method,
                                  const Study& study) {
  ReadingOptions options{.kind = models::kind_name(method), .chloride = study.chloride};
  if (models::size_detection(method) != nullptr) {
    options.kind = "indication";
  } else if (const auto* seen = models::seen_quantity(method)) {
    options.quantity = seen->info;
    options.chloride = models::basis_of(seen->info, study.chloride);
  }
  if (const auto time = section.find("time")) options.time = read_time(*time, study);
  if (const auto depth = section.find("depth")) options.depth = read_sample_depth(*depth);
  if (section.has("x") || section.has("y")) {
    options.position = {section.require("x").quantity(Dimension::length),
                        section.require("y").quantity(Dimension::length)};
  }
  return options;
}

/// From `value`, `below` or `above`. A value may be a limit too, as in ">80 mm".
void read_single_value(const Entry& entry, const ReadingOptions& options,
                       models::Reading& reading) {
  const Dimension dimension = options.dimension();
  const bool is_potential = dimension == Dimension::potential;
  const bool is_limit = entry.key() == "value" && entry.is_text() && !is_potential &&
                        entry.text().find_first_of("<>") == 0;
  reading.below = entry.key() == "below" || (is_limit && entry.text()[0] == '<');
  reading.above = entry.key() == "above" || (is_limit && entry.text()[0] == '>');
  if (is_limit) {
    const std::string text = entry.text().substr(entry.text()[1] == '=' ? 2 : 1);
    reading.value =
        entry.checked([&] { return models::parse_quantity(text, dimension, options.chloride); });
  } else {
    reading.value =
        is_potential ? read_potential(entry) : entry.quantity(dimension, options.chloride);
  }
  if (dimension == Dimension::length && reading.value < 0 && !options.quantity)
    entry.reject("it cannot be negative");
}

models::Reading read_single(const Section& section, const models::InspectionMethod& method,
                            const ReadingOptions& options, double offset, Study& study) {
  const models::KindTraits& kind = models::kind_of(method);
  section.forbid(inspection_file_keys(options.kind), "has a use only with file");
  if (kind.timed) section.require("time");
  if (kind.cored) section.require("depth");
  models::Reading reading = shared_reading(options);
  // The checks that a table's readings get, each at the place of its key.
  if (const auto time = section.find("time"))
    check_times({reading}, "", {time->place(), study.warnings});
  if (models::exact_range(method) != nullptr) return reading;
  if (kind.dimension == Dimension::none) {
    reading.value = section.require("indicated").boolean() ? 1 : 0;
    return reading;
  }
  const Entry value = section.require_one({"value", "below", "above"});
  read_single_value(value, options, reading);
  if (options.quantity) return reading;
  const ReadingSource source{value.place(), study.warnings};
  const auto unit_of = [](const Entry& entry) {
    return parse_unit(entry.is_text() ? split_unit(entry.text()).unit : "").name;
  };
  if (kind.dimension == Dimension::length)
    check_lengths(options.kind, {reading}, unit_of(value), source);
  if (kind.dimension == Dimension::chloride)
    check_contents({reading}, study.chloride, "", unit_of(section.require("depth")), source);
  if (kind.dimension == Dimension::potential) {
    check_potentials({reading}, offset,
                     fmt::format(R"(write value = "{:g} mV")", -reading.value / models::millivolt),
                     source);
  }
  return reading;
}

/// A fraction, or a text such as "4 %".
double read_fraction(const Entry& entry) {
  if (!entry.is_text()) {
    if (entry.number() > 1) entry.reject(R"(it is a fraction; write 0.04, or "4 %", for 4 %)");
    return entry.probability();
  }
  const std::string_view text = entry.text();
  const auto percent = text.ends_with('%')
                           ? parse_number(trimmed(text.substr(0, text.size() - 1)), '.')
                           : std::nullopt;
  if (!percent || *percent < 0 || *percent > 100)
    entry.reject(R"(write a fraction such as 0.04, or "4 %")");
  return percent.value_or(0) / 100;
}

/// A reading for each of the places that the area is worth, the hits first.
std::vector<models::Reading> read_share(const Section& section, const ReadingOptions& options,
                                        Warnings& warnings) {
  // A share is seldom known to better than one in a hundred.
  constexpr std::size_t usual_places = 100;
  constexpr std::size_t most_places = 100'000;
  constexpr double tolerated_rounding = 0.02;
  section.forbid(inspection_file_keys(options.kind), "has a use only with file");
  section.forbid({"x", "y", "repeats", "sample", "components"},
                 "cannot stand with share, which is of the whole area");
  section.require("time");
  const Entry entry = section.require("share");
  const auto given = section.find("places");
  const std::size_t places = given ? given->count(2, most_places) : usual_places;
  const double exact = read_fraction(entry) * static_cast<double>(places);
  const auto hits = static_cast<std::size_t>(std::lround(exact));
  if (hits == 0 && exact > 0)
    entry.reject(fmt::format("that is under one of {} places; raise places", places));
  if (std::abs(static_cast<double>(hits) - exact) > tolerated_rounding * exact) {
    warnings.push_back(
        {"share_rounded", fmt::format("{}: the share counts as {} of {} places; set places to a "
                                      "number that it is a whole part of",
                                      entry.place(), hits, places)});
  }
  std::vector readings(places, shared_reading(options));
  for (std::size_t i = 0; i < hits; ++i) readings[i].value = 1;
  return readings;
}

SiteMarks read_marks(const Section& section) {
  SiteMarks marks;
  std::vector<std::string> all;
  for (const auto& [key, list] :
       {std::pair{"no_reading", &marks.no_reading}, std::pair{"hits", &marks.hits},
        std::pair{"misses", &marks.misses}}) {
    const auto entry = section.find(key);
    if (entry) *list = read_cell_texts(*entry);
    for (const std::string& mark : *list) {
      if (trimmed(mark) != mark || mark.empty())
        section.require(key).fail(
            fmt::format("{} has a mark that is blank or has spaces around it", key));
      if (std::ranges::count(all, lower_case(mark)) > 0)
        section.require(key).fail(fmt::format("the mark {} is listed twice", in_quotes(mark)));
      all.push_back(lower_case(mark));
    }
  }
  if (const auto blank = section.find("blank")) {
    marks.blank = blank->choice({"sound", "no reading"}) == 0 ? SiteMarks::Blank::sound
                                                              : SiteMarks::Blank::no_reading;
  }
  return marks;
}

std::vector<std::string> read_file(const Section& section, ReadingOptions options, double offset,
                                   Study& study, StudyInspection& made) {
  options.table = read_table_options(section, reading_columns(options.kind));
  options.table.built = study.built;
  if (const auto unit = section.find("unit")) {
    unit->checked([&] {
      const std::string name = parse_unit_setting(unit->text()).name;
      return models::conversion(name, options.dimension(), options.chloride);
    });
    if (!options.table.units.emplace(options.kind, unit->text()).second) {
      unit->fail("unit and units both give the unit of the readings; keep one");
    }
  }
  if (const auto spacing = section.find("spacing")) {
    options.spacing = read_point(*spacing);
    if (options.spacing->x == 0 || options.spacing->y == 0) spacing->fail("spacing cannot be 0");
  }
  if (const auto origin = section.find("origin")) options.origin = read_point(*origin);
  if (const auto labels = section.find("labels")) {
    const std::size_t edges = labels->choice({"none", "columns", "rows", "both"});
    options.labels = {.columns = edges % 2 == 1, .rows = edges >= 2};
  }
  options.marks = read_marks(section);
  options.zone_column = study.zone_column;
  if (const auto depth = section.find("skip_depth"))
    options.skip_depth = depth->non_negative(Dimension::length);
  const auto file = existing_file(section.require("file"));
  const auto grid =
      std::make_shared<const Grid>(read_grid(file, options.table.sheet, options.table.sources));
  ReadingTable table = read_readings(grid, options);
  for (const StatedElectrode& stated : table.electrodes) {
    check_electrode(section.require("electrode"), offset, stated, table.warnings);
  }
  if (options.dimension() == Dimension::potential) {
    const std::string remedy = fmt::format(
        R"(set unit = "{}{}")", table.unit.factor < 0 ? "+" : "-", table.unit.unsigned_name());
    check_potentials(table.readings, offset, remedy, {grid->name(), table.warnings});
  }
  made.inspection.readings = std::move(table.readings);
  made.inspection.mapped = table.mapped;
  made.grid = std::move(table.grid);
  add_input(study, std::move(table.record), table.warnings);
  return std::move(table.zones);
}

}  // namespace

std::vector<std::string> inspection_file_keys(const std::string& kind) {
  auto keys = with_table_keys({"unit", "spacing", "origin", "labels", "no_reading"});
  const models::KindTraits& traits = models::find_kind(kind);
  if (traits.dimension == Dimension::none) keys.insert(keys.end(), {"hits", "misses", "blank"});
  if (traits.cored) keys.emplace_back("skip_depth");
  return keys;
}

Slice read_sample_depth(const Entry& entry) {
  if (entry.is_text()) {
    const NumbersAndUnit parts = split_unit(entry.text());
    const auto slice = parse_slice(parts.numbers, '.');
    if (slice && (slice->thickness > 0 || (parts.unit == "in" && has_fraction(parts.numbers)))) {
      if (has_fraction(parts.numbers) && parts.unit != "in")
        entry.reject("only inches may be in fractions");
      const double scale =
          entry.checked([&] { return models::conversion(parts.unit, Dimension::length).scale; });
      return {slice->middle * scale, slice->thickness * scale};
    }
  }
  return {entry.non_negative(Dimension::length), 0};
}

double read_potential(const Entry& entry) {
  const double volts = entry.quantity(Dimension::potential);
  if (const auto slip = potential_unit_slip(std::abs(volts))) entry.reject(*slip);
  return volts;
}

std::vector<std::string> read_inspection_readings(const Section& section, Study& study,
                                                  StudyInspection& made) {
  models::Inspection& inspection = made.inspection;
  const Dimension dimension = models::kind_of(inspection.method).dimension;
  const bool is_detection = models::size_detection(inspection.method) != nullptr;
  const double offset = dimension == Dimension::potential ? read_electrode(section) : 0;
  if (is_detection) {
    section.require_one({"indicated", "file"});
  } else if (models::ReadingModel::of(inspection.method) ||
             models::rate_model(inspection.method) != nullptr) {
    section.require_one({"value", "below", "above", "file"});
  } else if (models::StateModel::of(inspection.method)) {
    section.require_one(dimension == Dimension::none
                            ? std::vector<std::string>{"indicated", "file", "share"}
                            : std::vector<std::string>{"value", "file"});
  }
  if (!section.has("share")) section.forbid({"places"}, "has a use only with share");
  const ReadingOptions options = read_circumstances(section, inspection.method, study);
  std::vector<std::string> zones;
  if (section.has("file")) {
    zones = read_file(section, options, offset, study, made);
  } else if (section.has("share")) {
    inspection.readings = read_share(section, options, study.warnings);
  } else {
    inspection.readings = {read_single(section, inspection.method, options, offset, study)};
    inspection.mapped = options.position.has_value();
  }
  for (models::Reading& reading : inspection.readings) {
    reading.value += offset;
    if (!is_detection) continue;
    reading.above = std::exchange(reading.value, 0) != 0;
    reading.below = !reading.above;
  }
  return zones;
}

}  // namespace brine::io
