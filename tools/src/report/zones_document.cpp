#include "report/zones_document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <functional>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "report/calendar.hpp"
#include "report/forecast_blocks.hpp"
#include "report/format.hpp"
#include "report/plain_text.hpp"
#include "report/repair_blocks.hpp"

namespace brine::report {
namespace {

Table comparison_table(const Study& study, const std::vector<ZoneReport>& zones) {
  Table table{"The zones, worst first", {"Zone"}};
  if (zones[0].forecast)
    table.title +=
        fmt::format(", with their probability of {}; the limit is {}", words_for(study).noun,
                    format_percent(models::normal_cdf(-study.target_reliability)));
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

/// What holds for all zones is listed once, and the rest after each zone's name. `named` gives an
/// item that name, and `same` compares two.
template <typename Item, typename Of, typename Same, typename Named>
std::vector<Item> gathered(const std::vector<ZoneReport>& zones, const Of& of, const Same& same,
                           const Named& named) {
  std::vector<Item> all;
  std::vector<Item> differing;
  for (const ZoneReport& zone : zones) {
    for (const Item& item : std::invoke(of, zone.document)) {
      const bool common = std::ranges::all_of(zones, [&](const ZoneReport& other) {
        return std::ranges::any_of(std::invoke(of, other.document),
                                   [&](const Item& own) { return same(item, own); });
      });
      if (!common) differing.push_back(named(zone.name + ": ", item));
      if (common && &zone == zones.data()) all.push_back(item);
    }
  }
  all.insert(all.end(), differing.begin(), differing.end());
  return all;
}

const Table* table_titled(const std::vector<Block>& blocks, const std::string& title) {
  for (const Block& block : blocks) {
    const auto* table = std::get_if<Table>(&block);
    if (table != nullptr && table->title == title) return table;
  }
  return nullptr;
}

void gather_notes(const std::vector<ZoneReport>& zones, Document& whole) {
  for (const auto part : {&Document::warnings, &Document::notes}) {
    whole.*part = gathered<Warning>(
        zones, part, [](const Warning& a, const Warning& b) { return a.message == b.message; },
        [](const std::string& name, const Warning& one) {
          return Warning{one.code, name + one.message};
        });
  }
  whole.given = gathered_blocks(zones, &Document::given);
  whole.assumptions = gathered_blocks(zones, &Document::assumptions);
  // The first page has room for one step a zone, and the others stand under its heading.
  std::vector<std::pair<std::string, std::vector<std::string>>> steps;
  for (const ZoneReport& zone : zones) {
    if (zone.document.next_steps.empty()) continue;
    if (steps.empty() || steps.back().first != zone.document.next_steps[0])
      steps.push_back({zone.document.next_steps[0], {}});
    steps.back().second.push_back(zone.name);
  }
  for (const auto& [step, names] : steps)
    whole.next_steps.push_back(fmt::format("{}: {}", join(names), step));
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
  Section first{zone.name, {Paragraph{own.answer}}};
  for (std::size_t i = 1; i < own.next_steps.size(); ++i)
    first.blocks.emplace_back(Paragraph{own.next_steps[i]});
  const auto before_summary = static_cast<std::ptrdiff_t>(first.blocks.size());
  std::ranges::copy_if(own.summary, std::back_inserter(first.blocks),
                       [&](const Block& block) { return !stands_elsewhere(block, own); });
  first.blocks.insert(first.blocks.begin() + before_summary, std::move_iterator(own.lead.begin()),
                      std::move_iterator(own.lead.end()));
  whole.sections.push_back(std::move(first));
  for (Section& section : own.sections)
    whole.sections.push_back(
        {zone.name + ": " + section.heading, std::move(section.blocks), section.in_appendix});
  for (OutputFile& file : own.drawings)
    whole.drawings.push_back({file_prefix(rank, zone.name) + file.name, std::move(file.content)});
  for (CsvFile& file : own.csv_files) {
    file.name = file_prefix(rank, zone.name) + file.name;
    whole.csv_files.push_back(std::move(file));
  }
  own.result["name"] = zone.name;
  own.result["answer"] = own.answer;
  whole.result["zones"].push_back(std::move(own.result));
}

}  // namespace

std::vector<Block> gathered_blocks(const std::vector<ZoneReport>& zones,
                                   std::vector<Block> Document::*part) {
  const auto same = [](const Block& a, const Block& b) {
    if (a.index() != b.index()) return false;
    if (const auto* text = std::get_if<Paragraph>(&a))
      return text->text == std::get<Paragraph>(b).text;
    if (const auto* table = std::get_if<Table>(&a)) return table->title == std::get<Table>(b).title;
    const auto* diagram = std::get_if<Diagram>(&a);
    return diagram != nullptr && diagram->arrows == std::get<Diagram>(b).arrows;
  };
  auto blocks = gathered<Block>(zones, part, same, [](const std::string& name, Block block) {
    if (auto* text = std::get_if<Paragraph>(&block)) text->text.insert(0, name);
    if (auto* table = std::get_if<Table>(&block)) table->title.insert(0, name);
    if (auto* diagram = std::get_if<Diagram>(&block)) diagram->title.insert(0, name);
    return block;
  });
  for (Block& block : blocks) {
    auto* table = std::get_if<Table>(&block);
    if (table == nullptr || table_titled(zones[0].document.*part, table->title) == nullptr)
      continue;
    table->rows = gathered<std::vector<Cell>>(
        zones,
        [&](const Document& own) -> const auto& {
          return table_titled(own.*part, table->title)->rows;
        },
        std::equal_to(),
        [](const std::string& name, std::vector<Cell> row) {
          row[0] = name + cell_text(row[0]);
          return row;
        });
  }
  return blocks;
}

ZoneReport forecast_report(Document document, const Study& study, Forecast forecast) {
  const double life = forecast.service_life.value_or(HUGE_VAL);
  const double latest = forecast.probability[latest_time_number(study)];
  ZoneReport zone{
      std::move(document),
      {std::isnan(life) ? -HUGE_VAL : -life, std::isnan(latest) ? 0 : latest},
      {{end_of_life_heading(study), describe_end_of_life(forecast, study) +
                                        (has_passed_limit(forecast, study) ? " (passed)" : "")}}};
  if (forecast.band && forecast.band->shortest_life)
    zone.facts.emplace_back("90 % interval", describe_life_range(forecast, study));
  for (std::size_t k = 0; k < study.times.size(); ++k)
    zone.facts.emplace_back((study.built ? "" : "At ") + time_label(study, study.times[k]),
                            describe_forecast(forecast, k));
  zone.forecast = std::move(forecast);
  return zone;
}

Document zones_document(const Study& study, std::vector<ZoneReport> zones) {
  std::ranges::stable_sort(zones, std::greater(), &ZoneReport::severity);
  const Document& worst = zones.front().document;
  const Table comparison = comparison_table(study, zones);
  Document whole{
      .title = worst.title,
      .answer = fmt::format("Of {}, {} is the worst. {}", format_count(zones.size(), "zone"),
                            zones.front().name, worst.answer),
      .summary = {comparison},
      .inputs = worst.inputs,
      .result = worst.result,
      .settings = worst.settings,
      .csv_files = {to_csv("zones.csv", comparison)},
      .job = study.title,
      .dates = worst.dates,
      .lead = {comparison}};
  whole.settings["zones"] = study.zone_column;
  std::vector<std::pair<std::string, const Forecast*>> curves;
  for (const ZoneReport& zone : zones) {
    if (zone.forecast) curves.emplace_back(zone.name, &*zone.forecast);
  }
  if (!curves.empty()) {
    Plot plot = forecast_plot(curves, study);
    plot.title = fmt::format("Probability of {} in each zone", words_for(study).noun);
    if (plot.series[0].style == Series::Style::band)
      plot.series[0].name = "90 % interval of " + zones[0].name;
    std::erase_if(plot.rules,
                  [](const Rule& rule) { return rule.vertical && rule.label != "Today"; });
    whole.lead.emplace_back(std::move(plot));
  }
  add_repair_of_zones(whole, zones);
  gather_notes(zones, whole);
  if (models::is_of_concrete(study.prior.model()))
    whole.assumptions.emplace_back(Paragraph{
        "Each zone has its own means of the calibrated parameters, and of a sampled cover. "
        "They are partly pooled, so a zone with few readings borrows from the rest."});
  for (std::size_t i = 0; i < zones.size(); ++i) add_zone(std::move(zones[i]), i + 1, whole);
  return whole;
}

}  // namespace brine::report
