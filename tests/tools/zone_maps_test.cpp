// Maps that run over several zones, through the program.
#include <fmt/core.h>

#include <functional>
#include <map>

#include "advice.hpp"

namespace brine {
namespace {

using ZoneOf = std::function<std::string(int column, int row)>;

/// Covers of 10 columns and 4 rows, half a metre apart. Without `zone_of` they have no zones.
std::string half_metre_covers(const ZoneOf& zone_of) {
  std::string table = zone_of ? "x_m,y_m,cover_mm,Zone\n" : "x_m,y_m,cover_mm\n";
  for (int column = 0; column < 10; ++column) {
    for (int row = 0; row < 4; ++row) {
      table +=
          fmt::format("{},{},{}{}\n", column / 2.0, row / 2.0, 50 + (7 * column + 3 * row) % 11,
                      zone_of ? "," + zone_of(column, row) : "");
    }
  }
  return table;
}

const std::string zoned_covers =
    advice::spot + "[structure]\nzones = 'Zone'\n" + advice::cover_map("t.csv");

using ZoneAreas = std::map<std::string, double>;

ZoneAreas zone_areas(const test::Run& run) {
  ZoneAreas areas;
  for (const auto& zone : run.json()["zones"].items()) {
    CHECK(zone["corroding_area"]["unit"].text() == "m2");
    areas[zone["name"].text()] = zone["corroding_area"]["total"].number();
  }
  return areas;
}

std::string ends_and_span(int column, int /*row*/) { return column % 9 == 0 ? "A" : "B"; }

TEST_CASE("a zone of any shape has the area of its own cells") {
  const auto field =
      advice::edited({"", zoned_covers}, {{"sd = 8,", "sd = 8, correlation_length = '1 m',"}});
  for (const auto& [zone_of, area] : std::vector<std::pair<ZoneOf, double>>{
           {ends_and_span, 2},
           {[](int, int row) { return row == 0 ? "A" : "B"; }, 2.5},
           {[](int column, int row) { return column == row ? "A" : "B"; }, 1},
           {[](int column, int) { return column % 2 == 0 ? "A" : "B"; }, 5}}) {
    for (const std::string& study : {zoned_covers, field.study}) {
      CHECK(zone_areas(advice::run({"update s.toml", study, half_metre_covers(zone_of)})) ==
            ZoneAreas{{"A", area}, {"B", 10 - area}});
    }
  }
}

TEST_CASE("zones that each have their own origin keep their own grids") {
  std::string table = half_metre_covers([](int, int) { return "Fine"; });
  for (int i = 0; i < 15; ++i) table += fmt::format("{},{},{},Coarse\n", i / 3, i % 3, 50 + i % 4);
  CHECK(zone_areas(advice::run({"update s.toml", zoned_covers, table})) ==
        ZoneAreas{{"Fine", 10}, {"Coarse", 15}});
}

TEST_CASE("a slip in a zone's name is queried, and names in a series are not") {
  const auto is_queried = [](const std::string& a, const std::string& b) {
    const auto table = half_metre_covers([&](int column, int) { return column < 5 ? a : b; });
    return advice::run({"predict s.toml", zoned_covers, table}).warns("zones_spelt_alike");
  };
  CHECK(is_queried("Splash", "Spalsh"));
  CHECK(is_queried("North splash", "North splsh"));
  CHECK_FALSE(is_queried("Pier 1", "Pier 2"));
  CHECK_FALSE(is_queried("Splash N", "Splash S"));
  CHECK_FALSE(is_queried("Pier12", "Pier13"));
}

TEST_CASE("a list of zones and covers may start with a missing cover") {
  const test::Run run = advice::run({"update s.toml", zoned_covers + "sample = true\n",
                                     "Zone,cover [mm]\nA,n/a\nA,50\nA,56\nA,61\n"});
  CHECK(advice::number_at(run.json(), "sampled_cover readings") == 3);
}

TEST_CASE("a map with no zones takes them from one that has them") {
  const test::TempFolder folder;
  folder.write("s.toml", zoned_covers + advice::cover_map("plain.csv") + "repeats = true\n");
  folder.write("t.csv", half_metre_covers(ends_and_span));
  folder.write("plain.csv", half_metre_covers(nullptr));
  const test::Run run = folder.run({"update", "s.toml", "--json"});
  CHECK(run.warns("zones_by_position"));
  CHECK(zone_areas(run) == ZoneAreas{{"A", 2}, {"B", 8}});
}

}  // namespace
}  // namespace brine
