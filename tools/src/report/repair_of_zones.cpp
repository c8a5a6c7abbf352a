#include <fmt/core.h>

#include <algorithm>

#include "report/format.hpp"
#include "report/repair_blocks.hpp"

namespace brine::report {
namespace {

using NamedRepairs = std::vector<std::pair<std::string, ZoneRepair>>;

/// The zone of an area among those of all zones. `number` becomes its number there.
const NamedRepairs::value_type& zone_of_area(const NamedRepairs& zones, std::size_t& number) {
  auto zone = zones.begin();
  for (; number >= zone->second.areas.rows; ++zone) number -= zone->second.areas.rows;
  return *zone;
}

void list_all_areas(Document& whole, const NamedRepairs& zones, std::size_t count) {
  whole.result["repair_areas"] = Json::Generated{count, [zones](std::size_t number) {
                                                   const auto& [name, own] =
                                                       zone_of_area(zones, number);
                                                   Json area = own.area_json(number);
                                                   area["zone"] = name;
                                                   return area;
                                                 }};
  CsvFile file{"repair-areas.csv", zones[0].second.areas.columns, count,
               [zones](std::size_t number) {
                 const auto& [name, own] = zone_of_area(zones, number);
                 std::vector<Cell> row = own.areas.row(number);
                 row.emplace(row.begin(), name);
                 return row;
               }};
  file.columns.emplace(file.columns.begin(), "zone");
  whole.csv_files.push_back(std::move(file));
}

}  // namespace

void add_repair_of_zones(Document& whole, const std::vector<ZoneReport>& zones) {
  NamedRepairs mapped;
  for (const ZoneReport& zone : zones) {
    if (zone.repair) mapped.emplace_back(zone.name, *zone.repair);
  }
  if (mapped.empty()) return;
  // A zone with no regular grid is counted in elements, which cannot be added to an area.
  const bool has_grid =
      std::ranges::any_of(mapped, [](const auto& zone) { return zone.second.unit == "m2"; });
  ZoneRepair all{.rule = mapped[0].second.rule,
                 .reached = mapped[0].second.reached,
                 .unit = has_grid ? "m2" : "elements"};
  Table table{unit_label("Quantities", all.unit) + ", with 90 % intervals",
              {"Zone", "Mapped", "Areas", "To repair", format_label(all.reached)}};
  std::size_t count = 0;
  bool is_whole = mapped.size() == zones.size();
  for (const auto& [name, own] : mapped) {
    table.rows.push_back({own.unit == all.unit ? name : name + ", in elements", own.mapped,
                          std::to_string(own.areas.rows), own.to_repair,
                          own.expected_with_interval});
    count += own.areas.rows;
    all.too_small += own.too_small;
    is_whole = is_whole && own.unit == all.unit;
    if (own.unit != all.unit) continue;
    all.mapped += own.mapped;
    all.to_repair += own.to_repair;
    all.expected += own.expected;
  }
  const std::string expected = format_number(all.expected < 0.005 ? 0 : all.expected, 2);
  table.rows.push_back({"All", all.mapped, std::to_string(count), all.to_repair, expected});
  whole.answer = fmt::format(
      "{} Of the {} mapped, about {} are expected to have {}.{} Of {}, {} is the worst for its "
      "size.",
      describe_areas(count, all.too_small, with_unit(all.to_repair, all.unit), all.rule),
      with_unit(all.mapped, all.unit), expected, all.reached,
      is_whole ? "" : " These sizes leave out the zones that have no map on a grid.",
      format_count(zones.size(), "zone"), zones[0].name);
  whole.result["repair"] = Json::Object{{"unit", all.unit},
                                        {"mapped", all.mapped},
                                        {"to_repair", all.to_repair},
                                        {"expected", all.expected}};
  whole.summary.emplace(whole.summary.begin(), table);
  // The table that compares the probabilities then follows the first page.
  whole.lead[0] = std::move(table);
  list_all_areas(whole, mapped, count);
}

}  // namespace brine::report
