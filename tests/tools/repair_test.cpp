#include <fmt/core.h>

#include <functional>

#include "advice.hpp"
#include "report/site_map.hpp"
#include "study/sections.hpp"
#include "tables/files/grid.hpp"

namespace brine {
namespace {

using CoverAt = std::function<int(int row, int column)>;

/// Depassivation reaches a cover of 52 mm at 30 years, and one of 60 mm at 39.6.
int planted_cover(int row, int column) {
  if (row >= 1 && row <= 3 && column >= 2 && column <= 5) return 40;
  if (row >= 6 && row <= 7 && column >= 9 && column <= 10) return 40;
  return row == 0 && column == 11 ? 60 : 80;
}

/// Rows A to H and columns 1 to 12, half a metre apart.
advice::Job planted_deck(const std::string& more = "", const CoverAt& cover = planted_cover) {
  std::string table = "cover [mm],1,2,3,4,5,6,7,8,9,10,11,12\n";
  for (int row = 0; row < 8; ++row) {
    table += static_cast<char>('A' + row);
    for (int column = 0; column < 12; ++column) table += fmt::format(",{}", cover(row, column));
    table += '\n';
  }
  return advice::edited({"update s.toml",
                         advice::spot + advice::cover_map("t.csv", "spacing = '0.5 m'") +
                             "[structure]\nbuilt = 1996\ntoday = 2026\n" + more,
                         table},
                        {{"sd = 8", "sd = 30, min = 0"}, {"['30 year']", "[2046]"}});
}

std::vector<double> sizes_of(const test::JsonValue& result) {
  std::vector<double> sizes;
  for (const auto& area : result["repair_areas"].items()) sizes.push_back(area["area_m2"].number());
  return sizes;
}

}  // namespace

TEST_CASE("two planted patches come out as two areas, in the sheet's own labels") {
  const std::string method = GENERATE("bn", "mc");
  const auto got =
      advice::run(advice::edited(planted_deck(), {{"update", "update --method " + method}})).json();
  REQUIRE(sizes_of(got) == std::vector<double>{3, 1});
  const auto first = got["repair_areas"][0];
  CHECK(first["grid_references"].text() == "B3 to D6");
  CHECK(got["repair_areas"][1]["grid_references"].text() == "G10 to H11");
  CHECK(first["due_year"].number() == Approx(2026));
  CHECK(first["probability"].number() > 0.99);
  REQUIRE(first["outline_m"].size() == 4);
  CHECK_THAT(first["outline_m"].dump(), Says("[0.75,0.25]") && Says("[2.75,1.75]"));
  // Today was solved for, but is none of the study's times.
  CHECK(got["times_year"].numbers() == std::vector<double>{50});
  CHECK(got["elements"][0]["probability"].size() == 1);
  const auto later = got["repair"]["totals"][1];
  CHECK(later["to_repair"].number() == 4.25);
  CHECK(later["expected"].number() == Approx(96 * 0.25 * got["probability"][0].number()));
  CHECK(later["outside"].number() == Approx(later["expected"].number() - 4).margin(1e-3));
}

TEST_CASE("the year, the margin and the least size of repair areas can be set") {
  const auto later = advice::run(planted_deck("[repair]\ntime = 2041\n")).json();
  REQUIRE(sizes_of(later) == std::vector<double>{3, 1, 0.25});
  CHECK(later["repair_areas"][0]["due_year"].number() == Approx(2026));
  CHECK(later["repair_areas"][2]["due_year"].number() == Approx(1996 + 39.57).margin(0.3));

  // The second patch lies on the map's edge.
  const auto wider = sizes_of(advice::run(planted_deck("[repair]\nmargin = '150 mm'\n")).json());
  REQUIRE(wider.size() == 2);
  CHECK(wider[0] == Approx(2.3 * 1.8));
  CHECK(wider[1] == Approx(1.3 * 1.15));

  const auto large = advice::run(planted_deck("[repair]\nleast_area = '2 m2'\n")).json();
  CHECK(sizes_of(large) == std::vector<double>{3});
  CHECK(large["repair"]["areas_too_small"].number() == 1);
  CHECK(large["repair"]["totals"][0]["outside"].number() == Approx(1).margin(0.01));
}

TEST_CASE("repair areas may be of another stage than the limit state") {
  // The cover of 40 mm depassivates at 17.6 years, and cracks 17.4 years later.
  const auto got =
      advice::run(
          advice::edited(planted_deck("[repair]\nstage = 'cracking'\ntime = 2036\n"),
                         {advice::under("[parameters]",
                                        "corrosion_rate = '1.5 um/year'\nbar_diameter = '20 mm'")}))
          .json();
  REQUIRE(sizes_of(got) == std::vector<double>{3, 1});
  CHECK(got["repair_areas"][0]["due_year"].number() == Approx(1996 + 35).margin(0.4));
}

TEST_CASE("a survey of part of the grid is laid on the cells that its labels name") {
  const auto with_part = [](const std::string& part) {
    const test::TempFolder folder;
    const advice::Job job = planted_deck(
        "[[inspection]]\nkind = 'potential'\ntime = 2026\nfile = 'part.csv'\nspacing = '0.5 "
        "m'\nelectrode = 'CSE'\n"
        "threshold = '-250 mV'\npod = 0.99\npfa = 0.001\n",
        [](int, int) { return 58; });
    folder.write("s.toml", job.study);
    folder.write("t.csv", job.table);
    folder.write("part.csv", "Potentials (mV vs CSE) ; 2026\n" + part);
    return folder.run({"update", "s.toml", "--json"});
  };
  const auto areas = with_part(",9,10,11\nE,-90,-95,-80\nF,-85,-420,-99\n").json()["repair_areas"];
  REQUIRE(areas.size() == 1);
  CHECK(areas[0]["grid_references"].text() == "F10");
  CHECK(with_part(",11,12,13\nA,-90,-95,-80\nB,-85,-420,-99\n").warns("labels_disagree"));
}

TEST_CASE("the repairs of all zones are added up, and maps of members with no zone are queried") {
  const test::TempFolder folder;
  const advice::Job job = planted_deck();
  folder.write("t.csv", job.table);
  folder.write("u.csv", planted_deck("", [](int row, int) { return row == 0 ? 40 : 80; }).table);
  const std::string both = job.study + advice::cover_map("u.csv", "spacing = '0.5 m'");
  folder.write("s.toml", both);
  CHECK(folder.run({"update", "s.toml", "--json"}).warns("maps_overlaid"));
  folder.write("s.toml",
               advice::edited({"", both}, {advice::under("[structure]", "zones = 'Member'"),
                                           {"'t.csv'", "'t.csv'\nzone = 'West'"},
                                           {"'u.csv'", "'u.csv'\nzone = 'East'"}})
                   .study);
  const auto got = folder.run({"update", "s.toml", "--json"}).json();
  CHECK_THAT(got["answer"].text(), Says("3 areas, of 7 m2 in all") && Says("Of the 48 m2 mapped"));
  CHECK(sizes_of(got) == std::vector<double>{3, 1, 3});
  CHECK(got["repair_areas"][2]["zone"].text() == "East");
}

TEST_CASE("a map with nothing to repair says so") {
  const auto got = advice::run(planted_deck("", [](int, int) { return 80; })).json();
  CHECK(got["repair_areas"].size() == 0);
  CHECK_THAT(got["answer"].text(), Says("There is nothing to repair"));
}

TEST_CASE("readings on no grid give areas that are counted in elements") {
  advice::Job job = advice::edited(planted_deck(), {{"spacing = '0.5 m'", ""}});
  job.table = "x_m,cover_mm\n0,40\n1,41\n2,80\n3,39\n";
  const auto areas = advice::run(job).json()["repair_areas"];
  REQUIRE(areas.size() == 2);
  CHECK(areas[0]["elements"].number() == 2);
  CHECK(areas[0]["area_m2"].is_null());
  CHECK(areas[1]["grid_references"].text() == "x = 3 m, y = 0 m");
}

TEST_CASE("settings of a repair or a calendar that make no sense are refused") {
  for (const auto& [from, to, says] :
       {std::tuple{"2026\n", "2026\n[repair]\nthreshold = 50\n", "between 0 and 1"},
        {"2026\n", "2026\n[repair]\nthreshold = -0.1\n", "between 0 and 1"},
        {"2026\n", "2026\n[repair]\ntime = 2020\n", "before today"},
        {"2026\n", "2026\n[repair]\nstage = 'cracking'\n", "needs corrosion_rate"},
        {"today = 2026", "today = 1990", "before the structure was built, in 1996"},
        {"built = 1996\n", "", "needs built"},
        {"[2046]", "['2046 year']", "bare number"},
        {"today = 2026", "today = 30", "calendar year"}}) {
    const test::Run run = advice::run(advice::edited(planted_deck(), {{from, to}}));
    CHECK(run.status == 2);
    CHECK_THAT(run.err, Says(says));
  }
}

TEST_CASE("a map is turned as its sheet is") {
  const auto site_of = [](const std::string& table) {
    const test::TempFolder folder;
    folder.write("t.csv", table);
    return report::SiteMap(io::parse_study(planted_deck().study, folder / "s.toml"));
  };
  const report::HeatMap plain{.xs = {0}, .ys = {0.5}, .values = {1}};
  const report::SiteMap downwards = site_of("cover [mm],1,2\nA,50,51\nB,52,53\n");
  CHECK(downwards.as_on_sheet(plain).y.reversed);
  CHECK(downwards.as_on_sheet(plain).y.names == std::vector<std::string>{"A", "B"});
  CHECK(downwards.is_mirrored());
  const report::SiteMap upwards = site_of("cover [mm],A,B\n2,50,51\n1,52,53\n");
  CHECK(!upwards.as_on_sheet(plain).y.reversed);
  CHECK(!upwards.is_mirrored());
  CHECK(upwards.reference(0, 0.5) == "A2");
  CHECK(upwards.reference(0, 4) == "x = 0 m, y = 4 m");
}

TEST_CASE("the drawing and the workbook hold the areas, and keep users' text as text") {
  const test::TempFolder folder;
  const advice::Job job = planted_deck(R"(title = "=1+1 %%d Süd Ω\n0\nEOF")");
  folder.write("s.toml", job.study);
  folder.write("t.csv", job.table);
  REQUIRE(folder.run({"update", "s.toml", "--out", "out"}).status == 0);
  CHECK_THAT(folder.read("out/repair-areas.dxf"), Says("REPAIR\n10\n2.7500\n20\n1.7500\n") &&
                                                      Says("\nR1: 3 m2\n") &&
                                                      Says("\n=1+1 %%%%%%d S\xFC"
                                                           "d \\U+03A9 0 EOF\n"));
  CHECK_THAT(folder.read("out/elements.csv"), Says(",B3,R1\n") && Says(",A1,\n"));
  const io::Grid areas = io::read_grid(folder / "out/tables.xlsx", "repair-areas");
  CHECK(areas.cell(1, 1) == "3");
  CHECK(areas.is_stored_number(1, 1));
  CHECK(areas.cell(2, 3) == "G10 to H11");
  CHECK(io::read_grid(folder / "out/tables.xlsx", "Finding")
            .cell(0, 0)
            .starts_with("=1+1 %%d Süd Ω"));
  const std::string page = folder.read("out/report.html");
  CHECK(page.find("2 areas, of 4 m² in all") < page.find("<figure>"));
  CHECK(page.find("<figure>") < page.find("What to do next"));
}

}  // namespace brine
