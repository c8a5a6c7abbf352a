#include "tables/table.hpp"

#include <fmt/core.h>

#include <random>

#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/program.hpp"
#include "tables/limits.hpp"
#include "tables/surveys/readings.hpp"
#include "tools/table_listing.hpp"

namespace brine::io {
namespace {

std::string as_utf16(const std::string& ascii, bool big_endian) {
  std::string bytes;
  for (const char letter : ascii)
    bytes += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return bytes;
}

const std::string header = "core,time [day],depth [mm],chloride [% binder]\n";
const std::string body =
    "A,100,2.5,2.125\nA,100,7.5,1.5\nA,100,15,0.25\nB,100,2.5,3\nB,100,7.5,1.75\nB,100,15,0.5\n";
const std::string clean = header + body;
}  // namespace

TEST_CASE("a table reads the same however it was saved") {
  const std::string semicolons = replaced(clean, ",", ";");
  const std::string tabs = replaced(clean, ",", "\t");
  const std::vector<std::string> ways{
      clean,
      "\xEF\xBB\xBF" + clean,
      "\xFF\xFE" + as_utf16(tabs, false),
      "\xFE\xFF" + as_utf16(clean, true),
      as_utf16(clean, false),
      replaced(clean, "\n", "\r\n"),
      replaced(clean, "\n", "\r"),
      replaced(clean, "\n", "\r\r\n"),
      semicolons,
      replaced(semicolons, ".", ","),
      replaced(tabs, ".", ","),
      "sep=;\n" + semicolons,
      replaced(clean, ",", "  "),
      replaced(replaced(clean, ",", " "), ".", ","),
      replaced(clean, ",", " , "),
      replaced(clean, ",", " | "),
      replaced(clean, "\n", ",\n") + ",,,,\n",
      header + replaced(body, "\n", ",\n"),
      "\"" + replaced(replaced(clean, ",", "\",\""), "\n", "\"\n\"") + "\"",
      "Br\xFC"
      "cke 12, pier 3\n\nOperator:,J\xF6rg\nDate,2020-06-15\n" +
          clean,
      "Sample,,Result,\n" + clean + "\n* Tested by titration, 2020\nSource: own data\n",
      clean + "Mean,100,8.3,1.5\nSD,0,5,1\n",
      clean + "Total,,50,9.125\n",
      replaced(clean, "B,100,2.5", "\n,,,\n# second core\n" + header + "B,100,2.5"),
      "CORE,Time (Days),DEPTH_MM,Chloride (% Binder)\n" + body,
      "Specimen,days,\"Depth, mm\",Cl- [% by mass of cement]\n" + body,
      "sample,Age (d),depth in mm,Cl⁻ wt.% cement\n" + body,
      "Core No.,Exposure [days],x/mm,chloride_pct_binder\n" + body,
      "core,age,depth,Cl\n,days,mm,% binder\n" + body,
      "core,t,depth,Cl [%]\n[-],[d],(mm),binder\n" + body,
      "core,time,depth,chloride\n" +
          replaced(replaced(replaced(replaced(body, "100", "100 days"), "5,", "5 mm,"), "\n",
                            " % binder\n"),
                   "15 mm", "1.5 cm"),
      header + "A,100,2.5,2.125\n,,7.5,1.5\n,,15,0.25\nB,100,2.5,3\n,,7.5,1.75\n,,15,0.5\n",
      std::string("time [day],depth [mm],A [% binder],B [% binder],elevation "
                  "[m]\n100,2.5,2.125,3,1\n100,7.5,1.5,1.75,1\n100,15,0.25,0.5,1\n"),
      std::string("Chloride (% binder)\nDepth (mm),A,B,C\nAge "
                  "(days),100,100,100\n2.5,2.125,3,\n7.5,1.5,1.75,\n15,0.25,0.5,\n"),
      std::string("core,days,2.5 mm,7.5 mm,15 mm\n,,% binder,% binder,% "
                  "binder\nA,100,2.125,1.5,0.25\nB,100,3,1.75,0.5\n"),
      std::string("core,t [d],x [mm],C [% binder]\n") + body,
      "core,days,depth_mm,Measured chloride ions (% binder)\n" + body,
      std::string(
          "Chloride (% "
          "binder)\nDepth,A,B\nmm,,\ndays,100,100\n2.5,2.125,3\n7.5,1.5,1.75\n15,0.25,0.5\n"),
      clean + "Min,100,2.5,0.25\nMax,100,15,3\nSt. dev.,0,5,1\n",
      std::string("Days,Depth (mm),Chloride (% binder),,,\n,,A,B,Min,Max\n100,2.5,2.125,3,2.125,3\n"
                  "100,7.5,1.5,1.75,1.5,1.75\n100,15,0.25,0.5,0.25,0.5\n"),
      std::string("Core,Days,Chloride (% binder) at depth (mm),,\n,,2.5,7.5,15\n"
                  "A,100,2.125,1.5,0.25\nB,100,3,1.75,0.5\n"),
      std::string("Chloride (1e-2 % binder)\nCore,Time,Depth (cm),,\n,days,0.25,0.75,1.5\n"
                  "A,100,212.5,150,25\nB,100,300,175,50\n"),
      std::string("core;days;Cl 2,5 mm [% binder];Cl 7,5 mm [% binder];Cl 15 mm [% "
                  "binder]\nA;100;2,125;1,5;0,25\nB;100;3;1,75;0,5\n")};
  const std::string& saved = ways[GENERATE_COPY(range(std::size_t{0}, ways.size()))];
  INFO(saved);
  const ProfileTable table = profiles_of(saved);
  CHECK(listed(table) == clean_listed);
  CHECK(warning_text(table.warnings).empty());
}

TEST_CASE("dates give the time of exposure") {
  const auto days = [](const std::string& exposed, const std::string& sampled,
                       const TableOptions& options = {}) {
    const std::string row = "\"" + exposed + "\",\"" + sampled + "\",5,1\n";
    return profiles_of("exposed,sampled,depth_mm,cl\n" + row, options).profiles[0].time /
           models::day;
  };
  CHECK(days("2020-01-02", "2020-04-11") == 100);
  CHECK(days("2.1.2020", "11.04.2020") == 100);
  CHECK(days("2 Jan 2020", "April 11, 2020") == 100);
  CHECK(days("2020/01/02 06:00", "2020-04-11T18:00:00") == 100.5);
  CHECK(days("43832", "2020-04-11") == 100);
  CHECK(days("02/01/2020", "13/01/2020") == 11);
  CHECK(days("1/2/2020", "1/13/2020") == 11);
  CHECK(days("2010", "2020") == 3652.5);
  CHECK_THROWS_WITH(days("02/01/2020", "11/04/2020"), Says("ambiguous") && Says("dmy"));
  CHECK(days("02/01/2020", "11/04/2020", {.units = {{"sampling_date", "dmy"}}}) == 100);
  CHECK(days("01/02/2020", "04/11/2020", {.units = {{"sampling_date", "mdy"}}}) == 100);
  CHECK_THROWS_WITH(days("13/01/2020", "01/14/2020"), Says("another order"));
  CHECK_THROWS_WITH(days("2020-04-11", "2020-01-02"), Says("before the exposure date"));
  CHECK_THROWS_WITH(days("2020-02-30", "2020-04-11"), Says("cannot be read"));
  CHECK(listed(profiles_of(
            "age [day],exposed,sampled,depth_mm,cl\n128,2020-01-02,2020-04-11,5,1\n")) ==
        "1@100: 5=1; ");
  CHECK_THROWS_WITH(profiles_of("age,depth_mm,cl\n28,5,1\n90,5,2\n", {}, {.time = 1e6}),
                    Says("holds several times"));
  CHECK_THROWS_WITH(days("2/1/20", "13/4/20"), Says("four digits"));
}

TEST_CASE("slices, detection limits and accelerated tests are kept") {
  const std::string expected = "A@100: 2.5~5=1 10~10<0.01; % binder";
  CHECK(listed(profiles_of(header + "A,100,5–15,< 0.01\nA,100,0 to 5,1\n")) == expected);
  CHECK(listed(profiles_of(
            "core,days,from,to (mm),Cl (% binder)\nA,100,0,5,1\nA,100,5,15,≤0.01\n")) == expected);
  CHECK(listed(profiles_of("core,days,0-5,5-15\nA,100,1,<0.01\n",
                           {.units = {{"depth", "mm"}, {"chloride", "% binder"}}})) == expected);
  CHECK(listed(profiles_of(
            "core,days,depth_mm,cl,Test\nA,9,5,1,Accelerated\nA,9,5,−0.002,natural\n")) ==
        "A@9!: 5=1; A@9: 5=-0.002; ");
  CHECK(listed(profiles_of(
            "Core,Days,Depth (mm),,Cl (% binder)\n,,from,to,\nA,100,0,5,1\nA,100,5,15,<0.01\n")) ==
        expected);
  CHECK(listed(profiles_of("depth_mm,28 days,1 year\n5,1,2\n")) == "1@28: 5=1; 1@365.25: 5=2; ");
}

TEST_CASE("settings name columns and units, and convert contents") {
  const TableOptions table{.columns = {{"depth", "Tiefe"}, {"chloride", "Gehalt"}},
                           .units = {{"depth", "cm"}, {"chloride", "kg/m3"}}};
  const ProfileOptions options{.chloride = {"% binder", 350}, .time = 100 * models::day};
  CHECK(listed(profiles_of("Tiefe;Gehalt\n0,5;7\n", table, options)) == "1@100: 5=2; % binder");
  CHECK_THROWS_WITH(
      profiles_of("Tiefe;Gehalt\n1;7\n", table, {.chloride = {"% binder"}, .time = 1e6}),
      Says("binder_content"));
  CHECK_THROWS_WITH(profiles_of("Tiefe [mm];Gehalt\n1;7\n", table, options), Says("two units"));
  CHECK_THROWS_WITH(profiles_of("depth;Gehalt\n1;7\n", table, options),
                    Says("no column \"Tiefe\""));
  CHECK_THROWS_WITH(profiles_of("depth_mm,Cl (%)\n5,1\n", {}, options),
                    Says("binder or of concrete"));
  CHECK_THAT(warning_text(profiles_of("depth_mm,Cl\n5,1\n", {}, options).warnings),
             Says("chloride_unit_assumed"));

  const Table coefficients = table_of("days,D [10⁻¹² m²/s]\n28,4.5\n");
  CHECK(coefficients.unit(coefficients.require("diffusion")) == "m2/s");
  CHECK(coefficients.number(0, 1) == 4.5 * 1e-12);
  CHECK(table_of("t [day],D [m2/s]\n28,4e-12\n").require("time") == 0);
}

TEST_CASE("a decimal mark is never guessed") {
  const auto second = [](const std::string& text, std::optional<char> decimal = {}) {
    return table_of(text, {.decimal = decimal}).number(0, 1).value_or(0);
  };
  CHECK(second("a,b\n1,1.234\n") == 1.234);
  CHECK(second("a;b\n0,5;1,234\n") == 1.234);
  CHECK(second("a;b\n1;1.234,5\n") == 1234.5);
  CHECK(second("a;b\n1;1 234,5\n") == 1234.5);
  CHECK(second("a;b\n1;1.234\n", ',') == 1234);
  CHECK(second("a;b\n1;1,234\n", ',') == 1.234);
  CHECK(second("core;b\n1.1;1,5\n") == 1.5);
  for (const char* text :
       {"a;b\n1;1.234\n", "a;b\n1;1,234\n", "a,b\n0.5,\"1,234\"\n", "a;b\n0,5;1.234\n"}) {
    CHECK_THROWS_WITH(second(text), Says("ambiguous") && Says("--decimal"));
  }
  CHECK_THROWS_WITH(second("a;b\n1;1,5\n1;2.5\n1;3.5\n"),
                    Says("t.csv:2") && Says("also uses \".\""));
  CHECK_THROWS_WITH(second("a;b\n1;1.5\n", ','), Says("set as the decimal mark"));
  CHECK(table_of("cover [mm]\n41,5\n39\n").number(0, 0) == 41.5);
  CHECK(table_of("41\n39\n").rows() == 2);
  for (const std::string first : {"NA", "#DIV/0!", "about 40"}) {
    CHECK(table_of("cover [mm]\n" + first + "\n41\n39\n").text(0, 0) == first);
  }
  CHECK(table_of("Deckung\nNA\n41\n39\n").heading(0) == "Deckung");
  CHECK(parse_delimited("# Saved: 2020-06-15\nsalt,rust\nyes,no\n", "t.csv").source.separator ==
        ',');
  CHECK(table_of("Survey 2020, north\ncover mm\n41\n39\n").unit(0) == "mm");
  CHECK(second("size,signal\n6,192\n7,137\n") == 192);
}

TEST_CASE("a bad table is refused with its line, value and rule") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {clean + "B,100,deep,1\n", "t.csv:8: the depth \"deep\" is not a number"},
      {clean + "B,100,20,#DIV/0!\n", "t.csv:8: the chloride \"#DIV/0!\" is not a number"},
      {clean + "B,100,inf,1\n", "t.csv:8: the depth \"inf\""},
      {clean + "B,100,20,ND\n", "as in <0.01"},
      {clean + "B,100,05-Oct,1\n", "turned it into a date"},
      {"core,depth_mm,cl,days\nPier 2 north,5,1,9\nPier 2 north,deep,ND,9\n", "t.csv:3"},
      {clean + "B,100,>20,1\n", "is a limit"},
      {clean + "B,100,20,-999\n", "t.csv:8: the chloride content is -999"},
      {clean + "B,100,-20,1\n", "t.csv:8: the depth is -20; it cannot be negative"},
      {clean + "B,100,20-10,1\n", "t.csv:8: the depth \"20-10\""},
      {clean + "B,0,20,1\n", "t.csv:8: the time is 0"},
      {clean + "B,100,20,0,5\n", "t.csv:8: the row has 5 cells"},
      {clean + "B,100,20,1 kg/m3\n", "not in the unit of its column"},
      {clean + "\"B,100,20,1\n", "t.csv:8: a quote"},
      {"days,depth_mm,cl,note\n9,5,1,\"\n9,10,1,\"\n", "closed only rows later"},
      {"days,depth_mm,cl,note\n9,5,1,a\n9,6,1,b\n9,7,1,\n9,10,0,5,c\n",
       "t.csv:5: the row has 5 cells"},
      {"depth_mm,cl,days\nabc,1,9\n5,1,9\n", "t.csv:2: the depth \"abc\""},
      {"days,depth,cl\n9,5,1\n", "--unit \"depth=mm\""},
      {"days,depth [furlong],cl\n9,5,1\n", "\"furlong\" is not a unit of length"},
      {"days,depth_mm,depth_in,cl\n9,5,1,1\n", "could each be \"depth\""},
      {"core,days,depth_mm,Gehalt\nA,9,5,1\n", "no column \"chloride\""},
      {"core,x_m,y_m,years,Tiefe\nA,1,2,9,5\n", "no column \"depth\""},
      {"depth_mm,cl\n5,1\n", "the time of exposure is missing"},
      {"days,depth_mm,cl,exposure\n9,5,1,fast\n", "natural or accelerated"},
      {"1,2\n3,4\n", "no row of headings"},
      {header, "no rows of data"},
      {"<html><table>", "web page"},
  }));
  INFO(text);
  CHECK_THROWS_WITH(profiles_of(text), Says(message));
}

TEST_CASE("the record says what was read and left out") {
  const ProfileTable table =
      profiles_of("Pier 3\n" + clean + "B,100,20,NA\nB,100,,1\nB,100,30,\nTested in May.\n", {},
                  {.skip_depth = 7.5e-3});
  CHECK(
      table.record.summary ==
      "2 cores at 100 days, 4 readings; depth in mm, chloride in % binder; columns: \"core\" as "
      "core, \"time [day]\" as time, \"depth [mm]\" as depth, \"chloride [% binder]\" as chloride");
  CHECK(table.record.left_out ==
        std::vector<std::string>{"line 1: above the header, \"Pier 3\"",
                                 "line 12: a footnote, \"Tested in May.\"",
                                 "lines 9, 11: no chloride content", "line 10: no depth",
                                 "lines 3, 6: nearer the surface than the skip depth, 7.5 mm"});
  CHECK_THAT(warning_text(table.warnings), Says("rows_left_out: t.csv: left out of lines 9, 11"));
  CHECK(listed(profiles_of(clean, {}, {.skip_first = 2})) ==
        "A@100: 15=0.25; B@100: 15=0.5; % binder");
}

TEST_CASE("likely slips draw a warning") {
  const auto warnings = [](const std::string& from, const std::string& to) {
    return warning_text(profiles_of(replaced(clean, from, to)).warnings);
  };
  CHECK_THAT(warnings("[mm]", "[m]"), Says("greatest depth is 15 m") && Says("is its unit mm"));
  CHECK_THAT(warnings(",3\n", ",3000\n"), Says("t.csv:5") && Says("is its unit ppm"));
  CHECK_THAT(warnings("B,", "A,"), Says("repeated_depth"));
  CHECK_THAT(warnings("B,", "a,"), Says("similar_core_names"));
}

TEST_CASE("what might be data is never passed over or made up in silence") {
  const auto warnings = [](const std::string& text) {
    return warning_text(profiles_of(text, {}, {.time = 100 * models::day}).warnings);
  };
  CHECK_THAT(warnings("depth_mm,cl\n5,1\n10,0.5\nabout 20 mm,0.1\n"), Says("line 4: a footnote"));
  CHECK_THAT(warnings("core,depth_mm,cl\nZ,5,1\n" + clean), Says("line 2: above the header"));
  CHECK_THAT(warnings(header + "A,100,5,2\n,,9,1\nB,,5,2\n,,9,1\n"),
             Says("filled_from_above: t.csv:4"));
  CHECK(listed(profiles_of(header + "S,9,5,2\nMean,9,5,2\nN,9,5,3\nN,9,8,1\n")) ==
        "S@9: 5=2; N@9: 5=3 8=1; % binder");
}

TEST_CASE("names keep their letters, and one core its spellings") {
  CHECK(table_of("name,n\nL\xEB D\xC3\xB4 \x80,1\n").text(0, 0) == "Lë Dô €");
  CHECK(listed(profiles_of(header + "P 1,9,5,2\nP\u00a01,9,10,1\n")) ==
        "P 1@9: 5=2 10=1; % binder");
  CHECK(table_of("size,found\n1,TRUE\n2,FALSE\n").heading(1) == "found");
}

TEST_CASE("random numbers survive every separator and decimal mark") {
  std::mt19937_64 random(1);
  for (int round = 0; round < 60; ++round) {
    const char separator = ",;\t |"[round % 5];
    const bool comma = separator != ',' && round % 2 == 1;
    std::vector<double> values;
    std::string text = fmt::format("first{0}second{0}third\n", separator);
    for (int i = 0; i < 3 * (1 + round); ++i) {
      values.push_back(std::uniform_real_distribution(-1.0, 1.0)(random) *
                       std::pow(10.0, i % 17 - 8));
      text += replaced(fmt::format("{}", values.back()), ".", comma ? "," : ".") +
              (i % 3 == 2 ? '\n' : separator);
    }
    const Table table = table_of(text);
    std::vector<double> read;
    for (std::size_t i = 0; i < 3 * table.rows(); ++i)
      read.push_back(table.number(i / 3, i % 3).value_or(0));
    CHECK(read == values);
  }
}

TEST_CASE("a mangled table is read soundly or refused") {
  std::vector<std::string> seeds;
  for (const auto& item :
       std::filesystem::directory_iterator(test::source_file("tests/fuzz/seeds/table"))) {
    if (!item.path().string().ends_with("workbook"))
      seeds.push_back(test::read_file(item.path()).substr(1));
  }
  std::ranges::sort(seeds);
  const std::vector<std::string> kinds{"cover", "chloride", "indication", "potential"};
  std::mt19937_64 random(1);
  std::size_t accepted = 0;
  std::size_t unsound = 0;
  for (int round = 0; round < 2000; ++round) {
    std::string text = seeds[random() % seeds.size()];
    for (auto edits = 1 + random() % 4; edits > 0; --edits) {
      const std::string& donor = seeds[random() % seeds.size()];
      const std::string piece = donor.substr(random() % donor.size(), round % 9);
      text.replace(random() % (text.size() + 1), round % 7, piece);
    }
    ReadingOptions options{kinds[random() % 4], {"% binder", 350, 2300}, 9 * models::year};
    if (random() % 2 == 0) options.spacing = {0.25, 0.5};
    options.table.units = {{"cover", "mm"}, {"potential", "mV"}, {"depth", "mm"}};
    try {
      const auto grid = std::make_shared<const Grid>(parse_delimited(text, "t.csv"));
      if (grid->rows() == 0) continue;
      const auto readings =
          round % 5 == 0 ? read_profiles(Table(grid, options.table), {}).profiles.at(0).readings
                         : read_readings(grid, options).readings;
      for (const auto& r : readings) {
        if (!std::isfinite(r.value + r.x + r.y) || !(r.time >= 0 && r.depth >= 0)) ++unsound;
      }
      ++accepted;
    } catch (const InputError&) {
      // A refusal is a right answer.
    }
  }
  CHECK(unsound == 0);
  CHECK(accepted > 50);
}

TEST_CASE("files past a limit are refused before they are read") {
  const test::TempFolder folder;
  std::filesystem::resize_file(folder.write("huge.csv", clean), limits::table_bytes + 1);
  CHECK_THROWS_WITH(read_table(folder / "huge.csv"), Says("limit of 512 MB"));
  CHECK_THROWS_WITH(table_of(std::string(limits::columns, ',') + "1\n"), Says("16384 columns"));
  CHECK_THROWS_WITH(read_table(folder / "absent.csv"), Says("absent.csv: there is no such file"));
  CHECK_THROWS_WITH(read_table(folder.write("empty.csv", "")), Says("it is empty"));

  // The last directory entry for a sheet is made to claim 2 GB.
  std::string bytes = test::read_file(test::source_file("tests/tables/cores.xlsx"));
  constexpr std::size_t from_size_to_name = 22;
  bytes.replace(bytes.rfind("xl/worksheets/sheet2.xml") - from_size_to_name, 4, "\xFF\xFF\xFF\x7F");
  CHECK_THROWS_WITH(read_table(folder.write("large.xlsx", bytes)),
                    Says("unpacked") && Says("limit of 512 MB"));
}

}  // namespace brine::io
