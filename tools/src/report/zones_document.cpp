#include "report/zones_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"

namespace brine::report {
namespace {

Table comparison_table(const std::vector<ZoneReport>& zones) {
  Table table{"The zones, worst first", {"Zone"}};
  for (const ZoneReport& zone : zones) {
    for (const auto& [heading, cell] : zone.facts) {
      if (std::ranges::count(table.columns, heading) == 0) table.columns.push_back(heading);
    }
  }
  for (const ZoneReport& zone : zones) {
    auto& row = table.rows.emplace_back(table.columns.size(), "-");
    row[0] = zone.name;
    for (const auto& [heading, cell] : zone.facts)
      row[std::ranges::find(table.columns, heading) - table.columns.begin()] = cell;
  }
  return table;
}

bool is_same_text(const Block& a, const Block& b) {
  if (a.index() != b.index()) return false;
  if (const auto* text = std::get_if<Paragraph>(&a))
    return text->text == std::get<Paragraph>(b).text;
  const auto* table = std::get_if<Table>(&a);
  return table != nullptr && table->rows == std::get<Table>(b).rows;
}

/// What holds for all zones is said once, and the rest under each zone's name.
void gather_notes(const std::vector<ZoneReport>& zones, Document& whole) {
  for (const ZoneReport& zone : zones) {
    const bool is_first = &zone == zones.data();
    for (const Warning& warning : zone.document.warnings) {
      const bool common = std::ranges::all_of(zones, [&](const ZoneReport& other) {
        return std::ranges::count(other.document.warnings, warning.message, &Warning::message) > 0;
      });
      if (common && is_first) whole.warnings.push_back(warning);
      if (!common)
        whole.warnings.push_back({warning.code, fmt::format("{}: {}", zone.name, warning.message)});
    }
    for (Block block : zone.document.assumptions) {
      const bool common = std::ranges::all_of(zones, [&](const ZoneReport& other) {
        return std::ranges::any_of(other.document.assumptions,
                                   [&](const Block& own) { return is_same_text(block, own); });
      });
      if (auto* text = std::get_if<Paragraph>(&block); text != nullptr && !common)
        text->text = zone.name + ": " + text->text;
      if (auto* table = std::get_if<Table>(&block); table != nullptr && !common)
        table->title = zone.name + ": " + table->title;
      if (is_first || !common) whole.assumptions.push_back(std::move(block));
    }
  }
}

/// Such as "zone-1-splash-". The number keeps apart names that have no letters of ASCII.
std::string file_prefix(std::size_t rank, const std::string& name) {
  constexpr std::size_t longest = 40;
  std::string prefix = fmt::format("zone-{}-", rank);
  for (const unsigned char letter : lower_case(name).substr(0, longest) + "-") {
    if (std::isalnum(letter) != 0) prefix += static_cast<char>(letter);
    if (std::isalnum(letter) == 0 && prefix.back() != '-') prefix += '-';
  }
  return prefix;
}

void add_zone(ZoneReport zone, std::size_t rank, Document& whole) {
  Document& own = zone.document;
  own.summary.insert(own.summary.begin(), Paragraph{own.answer});
  whole.sections.push_back({zone.name, std::move(own.summary)});
  for (Section& section : own.sections)
    whole.sections.push_back({zone.name + ": " + section.heading, std::move(section.blocks)});
  for (CsvFile& file : own.csv_files) {
    file.name = file_prefix(rank, zone.name) + file.name;
    whole.csv_files.push_back(std::move(file));
  }
  own.result["name"] = zone.name;
  own.result["answer"] = own.answer;
  whole.result["zones"].push_back(std::move(own.result));
}

}  // namespace

ZoneReport forecast_report(Document document, const Study& study, Forecast forecast) {
  const double life = forecast.service_life.value_or(HUGE_VAL);
  const double latest = forecast.probability[latest_time_number(study)];
  ZoneReport zone{std::move(document),
                  {std::isnan(life) ? -HUGE_VAL : -life, std::isnan(latest) ? 0 : latest},
                  {{"Service life", describe_service_life(forecast)}}};
  if (forecast.band && forecast.band->shortest_life)
    zone.facts.emplace_back("90 % interval", describe_life_range(forecast));
  for (std::size_t k = 0; k < study.times.size(); ++k)
    zone.facts.emplace_back("At " + format_duration(study.times[k]),
                            describe_forecast(forecast, k));
  zone.forecast = std::move(forecast);
  return zone;
}

Document zones_document(const Study& study, std::vector<ZoneReport> zones) {
  std::ranges::stable_sort(zones, std::greater(), &ZoneReport::severity);
  const Document& worst = zones.front().document;
  Document whole{
      .title = worst.title,
      .answer = fmt::format("Of {}, {} is the worst. {}", format_count(zones.size(), "zone"),
                            zones.front().name, worst.answer),
      .summary = {comparison_table(zones)},
      .inputs = worst.inputs,
      .result = worst.result,
      .settings = worst.settings,
      .csv_files = {to_csv("zones.csv", comparison_table(zones))}};
  whole.settings["zones"] = study.zone_column;
  std::vector<std::pair<std::string, const Forecast*>> curves;
  for (const ZoneReport& zone : zones) {
    if (zone.forecast) curves.emplace_back(zone.name, &*zone.forecast);
  }
  if (!curves.empty()) whole.sections.push_back({"The zones", {forecast_plot(curves, study)}});
  gather_notes(zones, whole);
  whole.assumptions.emplace_back(
      Paragraph{"Each zone has its own means of the calibrated parameters, and of a sampled cover. "
                "They are partly pooled, so a zone with few readings borrows from the rest."});
  for (std::size_t i = 0; i < zones.size(); ++i) add_zone(std::move(zones[i]), i + 1, whole);
  return whole;
}

}  // namespace brine::report
