#include <cmath>
#include <csignal>
#include <ostream>
#include <random>
#include <set>
#include <sstream>

#include "report/escape.hpp"
#include "report/files.hpp"
#include "report/format.hpp"
#include "report/plain_text.hpp"
#include "report/results.hpp"
#include "report/study_blocks.hpp"
#include "report/svg/picture.hpp"
#include "report/svg/raster.hpp"
#include "report/svg/scale.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace brine::report {
namespace {

std::string json_text(const Json& json) {
  std::ostringstream out;
  json.write(out);
  return out.str();
}

std::vector<std::string> tick_labels(const svg::Scale& scale) {
  std::vector<std::string> labels;
  for (const svg::Tick& tick : scale.ticks()) {
    if (!tick.label.empty()) labels.push_back(tick.label);
  }
  return labels;
}

OutputFile text_file(const std::string& name, const std::string& text) {
  return {name, [text](std::ostream& out) { out << text; }};
}

std::set<std::string> visible_files(const test::TempFolder& folder) {
  std::set<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path())) {
    names.insert(entry.path().filename());
  }
  names.erase(".brine-files");
  return names;
}

HeatMap grid_map(std::size_t columns, std::size_t rows) {
  HeatMap map{.title = "Map"};
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      map.xs.push_back(0.1 * static_cast<double>(column));
      map.ys.push_back(0.1 * static_cast<double>(row));
      map.values.push_back(static_cast<double>(map.values.size()));
    }
  }
  return map;
}

svg::Raster raster_of(const HeatMap& map, std::size_t most_pixels) {
  const auto [x, y] = svg::CellEdges::of(map);
  return svg::rasterise(map, x, y, most_pixels);
}

TEST_CASE("JSON holds any bytes, numbers that are not finite and generated arrays") {
  Json json;
  json["text"] = std::string("\"\\\n\x01 \xC3\xA9 \xFF\xE2\x82");
  json["numbers"] = std::vector<double>{0.1, 1.58e-11, HUGE_VAL};
  json["made"] = Json::Generated{20000, [](std::size_t i) { return Json::Object{{"i", i}}; }};
  const auto read = test::JsonValue::parse(json_text(json));
  CHECK(read["text"].text() == "\"\\\n\x01 \u00E9 \uFFFD\uFFFD\uFFFD");
  CHECK(read["numbers"][1].number() == 1.58e-11);
  CHECK(read["numbers"][2].is_null());
  CHECK(read["made"][19999]["i"].number() == 19999);

  std::mt19937 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    std::string bytes(6, 0);
    for (char& byte : bytes) byte = static_cast<char>(random() | (trial % 2 == 0 ? 0x80U : 0U));
    REQUIRE_NOTHROW(test::JsonValue::parse(json_text(bytes)));
  }
}

TEST_CASE("numbers are written for people") {
  CHECK(format_number(0.60484) == "0.605");
  CHECK(format_number(12345.6) == "12346");
  CHECK(format_number(4.8593e-13) == "4.86e-13");
  CHECK(format_number(9.999) == "10");
  for (const auto& [probability, text] : {std::pair{7.86e-4, "0.079 %"},
                                          {0.9941, "99.4 %"},
                                          {1 - 1e-9, "over 99.9 %"},
                                          {2.6e-5, "1 in 38,000"},
                                          {4e-7, "1 in 2.5 million"},
                                          {8.97e-11, "under 1 in a billion"}})
    CHECK(format_percent(probability) == text);
  CHECK(format_estimate({2.959e-12, 1.71e-12, 5.13e-12}) == "3e-12 (1.7e-12 to 5.1e-12)");
  CHECK(format_estimate({62.47, 61.12, 63.91}) == "62.5 (61.1 to 63.9)");
  CHECK(format_duration(65 * models::day) == "65 days");
  CHECK(format_duration(models::year) == "1 year");
  CHECK(format_distribution(models::Distribution::lognormal({0.04, 0.013}),
                            models::Dimension::length) == "lognormal, mean 40 mm, sd 13 mm");
  CHECK(format_distribution(models::Distribution::student({0, 0.002}, 4),
                            models::Dimension::length) == "student with dof 4, mean 0 mm, sd 2 mm");
  CHECK_THAT(format_distribution(models::Distribution::gev(1, 1, 0.1).truncated(0, 9),
                                 models::Dimension::none),
             Says("truncated gev with shape 0.1 from 0"));
}

TEST_CASE("a spreadsheet takes no text for a formula") {
  std::ostringstream out;
  write_csv(
      out,
      to_csv("", {"",
                  {"core", "@x"},
                  {{"=1+1", -2.5}, {"a,\"b\"", std::nan("")}, {" -1+A1", "-3"}, {"a;=1", "+x"}}}));
  CHECK(out.str() == "core,'@x\n'=1+1,-2.5\n\"a,\"\"b\"\"\",\n' -1+A1,-3\n\"a;=1\",'+x\n");
}

TEST_CASE("users' text stays text in every file and on the terminal") {
  const std::string name = "<b>&\"\x1b[2J/../x";
  const Table table{name, {name}, {{name}}};
  const Plot plot{
      name,
      {name},
      {name},
      {{.name = name, .style = Series::Style::points, .x = {1}, .y = {1}, .labels = {name}}},
      {{name, 1}}};
  const HeatMap map{name, {name}, {name}, {0}, {0}, {0.5}, name};
  const Document document{.title = name,
                          .answer = name,
                          .summary = {table},
                          .sections = {{name, {Paragraph{name}, Snippet{name}, plot, map}}},
                          .inputs = {{name, name, {name}}},
                          .warnings = {{name, name}}};
  const test::TempFolder folder;
  write_results(folder.path(), document, {"fit", name, 7});
  CHECK(visible_files(folder) == std::set<std::string>{"plot-01-b-2j-x.svg", "plot-02-b-2j-x.svg",
                                                       "report.html", "result.json",
                                                       "tables.xlsx"});
  for (const char* file : {"report.html", "plot-01-b-2j-x.svg", "plot-02-b-2j-x.svg"}) {
    CHECK_THAT(folder.read(file), Says("&lt;b&gt;&amp;&quot;") && !Says("<b>") && !Says("\x1b"));
  }
  CHECK_THAT(folder.read("report.html"), Says("seed 7") && !Says("http:") && !Says("<script"));
  CHECK(test::JsonValue::parse(folder.read("result.json"))["answer"].text() == name);
  std::ostringstream terminal;
  write_summary(terminal, document);
  CHECK_THAT(terminal.str(), Says("<b>") && !Says("\x1b"));
}

TEST_CASE("ticks are round and cover the data") {
  using Labels = std::vector<std::string>;
  CHECK(tick_labels({{}, {0.02, 0.57}, 6}) ==
        Labels{"0", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6"});
  CHECK(tick_labels({{}, {1.2e-12, 5.5e-12}, 2}) == Labels{"0", "2e-12", "4e-12", "6e-12"});
  CHECK(tick_labels({{.logarithmic = true}, {3e-6, 0.02}, 6}) ==
        Labels{"1e-5", "0.0001", "0.001", "0.01"});

  std::mt19937 random(2);
  std::uniform_real_distribution<double> power(-15, 15);
  for (int trial = 0; trial < 1000; ++trial) {
    const Axis axis{.logarithmic = trial % 2 == 0};
    const double low = std::pow(10, power(random)) * (trial % 4 == 1 ? -1 : 1);
    const double high = low + std::abs(low) * std::pow(10, power(random));
    const svg::Scale scale(axis, {low, high}, 6);
    CAPTURE(low, high, axis.logarithmic);
    const auto labels = tick_labels(scale);
    REQUIRE((scale.shows(low) && scale.shows(high)));
    REQUIRE((labels.size() >= 2 && labels.size() <= 12));
    REQUIRE(std::set<std::string>(labels.begin(), labels.end()).size() == labels.size());
  }
}

TEST_CASE("values that an axis cannot show leave a picture valid") {
  const std::vector<double> awkward{0, -1, std::nan(""), HUGE_VAL, 2, 2};
  for (const bool logarithmic : {false, true}) {
    Plot plot{.x = {"x", logarithmic, 0}, .y = {"y", logarithmic}, .rules = {{"r", HUGE_VAL}}};
    CHECK_THAT(svg::draw(plot).body, !Says("nan") && !Says("inf"));
    using enum Series::Style;
    for (const auto style : {line, points, band, bars}) {
      plot.series = {{"s", style, {1, 2, 3, 4, 5, 0}, awkward, awkward},
                     {"t", style, awkward, awkward, awkward}};
      CHECK_THAT(svg::draw(plot).body, !Says("nan") && !Says("inf"));
    }
    const HeatMap map{"", plot.x, plot.y, awkward, awkward, awkward, "", 1, 1};
    CHECK_THAT(svg::draw(map, 100).body.substr(0, svg::draw(map, 100).body.find("data:")),
               !Says("nan") && !Says("inf"));
  }
}

TEST_CASE("lines can be told apart without colour, and counts have whole ticks") {
  Plot plot;
  for (int i = 0; i < 6; ++i) plot.series.push_back({.x = {0, 1}, .y = {0, 1.0 * i}});
  plot.series[1].style = Series::Style::dashed;
  const std::string body = svg::draw(plot).body;
  std::set<std::string> dashes;
  for (auto at = body.find("dasharray"); at != std::string::npos;
       at = body.find("dasharray", at + 1))
    dashes.insert(body.substr(at, body.find('/', at) - at));
  CHECK(dashes.size() == plot.series.size());
  CHECK(tick_labels({{.min = -0.5, .max = 2.5, .whole = true}, {}, 8}) ==
        std::vector<std::string>{"0", "1", "2"});
}

TEST_CASE("the worse end of a map is dark, and a gap is explained") {
  HeatMap map = grid_map(2, 2);
  map.max = 3;
  const auto first_cell_red = [&] {
    const std::string body = svg::draw(map, 100).body;
    return std::stoi(body.substr(body.find("fill=\"#") + 7, 2), nullptr, 16);
  };
  CHECK(first_cell_red() > 200);
  map.low_is_worse = true;
  CHECK(first_cell_red() < 50);
  for (HeatMap gapped : {map, grid_map(50, 50)}) {
    CHECK_THAT(svg::draw(gapped, 10000).body, !Says("Hatched"));
    gapped.values[1] = std::nan("");
    CHECK_THAT(svg::draw(gapped, 10000).body, Says("Hatched"));
  }
}

TEST_CASE("a page raises its exponents, and continues a wide table beneath") {
  Table table{"", {"name"}, {{"only"}}};
  for (int i = 1; i <= 12; ++i) {
    table.columns.push_back("c" + std::to_string(i));
    table.rows[0].emplace_back(1.0 * i);
  }
  const test::TempFolder folder;
  write_results(folder.path(), {.answer = "D is 5e-12 m2/s.", .summary = {table}}, {});
  const std::string page = folder.read("report.html");
  CHECK_THAT(page, Says("D is 5×10⁻¹² m²/s."));
  CHECK_THAT(page.substr(page.find("</table>")),
             Says(">only<") && Says(">c9<") && Says(">12<") && !Says(">c8<"));
}

TEST_CASE("the assumptions name what was calibrated, and where a system was inspected") {
  Study study{.system = SystemSettings{9}};
  study.inspections.push_back(
      {.inspection = {"", models::Indication{0.8, 0.1}, {{.time = 25 * models::year}}},
       .components = {{1, 4}, {7, 7}}});
  Calibration calibration{{}, study.prior};
  calibration.parameters.push_back({.name = "initial_chloride"});
  const Document document = study_document("", study, calibration, {});
  CHECK(std::get<Table>(document.given.at(1)).rows.at(0).back() == Cell("calibrated on the cores"));
  CHECK(inspection_table(study).rows.at(0) == std::vector<Cell>{"1. indication",
                                                                "not indicated at 25 years",
                                                                "POD 0.8, PFA 0.1", "1 to 4, 7"});
}

TEST_CASE("a raster keeps each cell in its place, and shows gaps") {
  HeatMap map = grid_map(3, 2);
  map.xs = {0, 1, 3, 0, 1, 3};
  const svg::Raster raster = raster_of(map, 100);
  REQUIRE((raster.width == 4 && raster.height == 2 && raster.most_pooled == 1));
  CHECK((raster.values[0] == 3 && raster.values[3] == 5 && raster.values[4] == 0));
  CHECK(std::isnan(raster.values[2]));
}

TEST_CASE("a pooled map says so, and can keep its worst cell") {
  HeatMap map = grid_map(100, 100);
  const svg::Raster means = raster_of(map, 2500);
  REQUIRE((means.width == 50 && means.most_pooled == 4));
  CHECK(means.values[49] == Approx((9999 + 9998 + 9899 + 9898) / 4.0));
  map.pooling = HeatMap::Pooling::highest;
  CHECK(raster_of(map, 2500).values[49] == 9999);
  CHECK_THAT(svg::draw(map, 2500).body, Says("highest of up to 4 of the 10000 cells"));
  CHECK_THAT(svg::draw(map, 10000).body, !Says("A pixel shows"));
}

TEST_CASE("a new run removes its own old files and no others") {
  const test::TempFolder folder;
  folder.write("notes.csv", "mine");
  write_folder(folder.path(),
               {text_file("a.csv", "1"), text_file("old.csv", "1"), text_file("edited.csv", "1"),
                text_file("reused.csv", "1")},
               {});
  folder.write("edited.csv", "2");
  const Warnings warnings =
      write_folder(folder.path(), {text_file("a.csv", "2"), text_file("notes.csv", "2")},
                   {{folder / "reused.csv"}});
  CHECK(visible_files(folder) == std::set<std::string>{"a.csv", "edited.csv", "notes.csv",
                                                       "notes.kept-1.csv", "reused.csv"});
  CHECK(folder.read("a.csv") == "2");
  CHECK(folder.read("notes.kept-1.csv") == "mine");
  CHECK(warnings.size() == 1);
}

TEST_CASE("a run that fails while writing leaves earlier results whole") {
  const test::TempFolder folder;
  write_folder(folder.path(), {text_file("a.csv", "1"), text_file("b.csv", "1")}, {});
  const auto previous = std::signal(SIGINT, [](int) {});
  const FileContent full_disk = [](std::ostream& out) { out.setstate(std::ios::badbit); };
  const FileContent interrupted = [](std::ostream&) { std::raise(SIGINT); };
  for (const FileContent& failure : {full_disk, interrupted}) {
    CHECK_THROWS_AS(write_folder(folder.path(), {text_file("a.csv", "2"), {"c.csv", failure}}, {}),
                    InputError);
    CHECK_THROWS_AS(
        write_files({text_file(folder / "a.csv", "2"), {folder / "c.csv", failure}}, {}),
        InputError);
  }
  std::signal(SIGINT, previous);
  CHECK(visible_files(folder) == std::set<std::string>{"a.csv", "b.csv"});
  CHECK(folder.read("a.csv") == "1");
}

TEST_CASE("an input is not overwritten under any name") {
  const test::TempFolder folder;
  const std::vector<InputRecord> inputs{{folder.write("cores.csv", "data")}};
  std::filesystem::create_symlink("cores.csv", folder / "link.csv");
  for (const std::string name : {"cores.csv", "link.csv"}) {
    CHECK_THROWS_WITH(write_folder(folder.path(), {text_file(name, "")}, inputs),
                      Says("is an input"));
    CHECK_THROWS_WITH(
        write_files({text_file(folder / "new.csv", ""), text_file(folder / name, "")}, inputs),
        Says("is an input"));
  }
  CHECK_THROWS_WITH(check_folder(folder / "cores.csv/results"), Says("not a folder"));
  CHECK(folder.read("cores.csv") == "data");
  CHECK(visible_files(folder) == std::set<std::string>{"cores.csv", "link.csv"});
}

}  // namespace
}  // namespace brine::report
