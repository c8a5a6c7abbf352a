#include "tables/files/workbook.hpp"

#include <random>

#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/program.hpp"
#include "tools/table_listing.hpp"

namespace brine::io {

TEST_CASE("workbooks give the same profiles as text") {
  const auto file =
      test::source_file(GENERATE("tests/tables/cores.xlsx", "tests/tables/cores.xls"));
  const ProfileTable named = read_profiles(read_table(file, {.sheet = "pier 1"}), {});
  CHECK(listed(named) == clean_listed);
  CHECK(named.warnings.empty());
  const ProfileTable first = read_profiles(read_table(file), {});
  CHECK(listed(first) == clean_listed);
  CHECK_THAT(warning_text(first.warnings), Says("sheet_not_named"));
  CHECK_THROWS_WITH(read_table(file, {.sheet = "Pier 9"}),
                    Says("no sheet \"Pier 9\"") && Says("Pier 1"));

  const test::TempFolder folder;
  const std::string bytes = test::read_file(file);
  CHECK_THROWS_WITH(read_table(folder.write("cut", bytes.substr(0, bytes.size() / 2))),
                    Says("save it again"));
}

TEST_CASE("a sheet of notes is passed over") {
  struct NotesFirst : Workbook {
    std::vector<Sheet> sheets() const override { return {{"Notes"}, {"Data"}}; }
    void read(std::size_t sheet, Grid& grid) const override {
      grid.add_cell(sheet == 0 ? "Survey" : "41");
      grid.add_cell("2020");
      grid.end_row(1);
    }
  };
  const Grid grid = read_sheet(NotesFirst{}, "t.xlsx", {});
  CHECK(grid.source.sheet == "Data");
  CHECK(grid.source.other_sheets == std::vector<std::string>{"Notes"});
}

TEST_CASE("what a workbook hides is reported") {
  const auto read = [](const char* file, const char* sheet) {
    return read_profiles(read_table(test::source_file(file), {.sheet = sheet}), {});
  };
  CHECK_THROWS_WITH(read("tests/tables/cores.xlsx", "Dated slices"),
                    Says("[Dated slices]:3") && Says("turned it into a date"));
  // Their writers saved a blank and a 0 for formulas that they could not calculate.
  CHECK_THROWS_WITH(read("tests/tables/cores.xls", "Formula"),
                    Says(":3: ") && Says("so that formulas have values"));
  CHECK_THROWS_WITH(read("tests/tables/uncalculated.xlsx", "Cores"),
                    Says(":3: ") && Says("so that formulas have values"));
  CHECK_THROWS_WITH(read_table(test::source_file("tests/tables/cores.xlsx")).require("cover"),
                    Says("another sheet") && Says("--sheet"));
}

TEST_CASE("an old workbook gives its formulas, percentages and dates as they are shown") {
  // The first has a hidden sheet of texts that run over several records, and an empty sheet.
  const auto file =
      test::source_file(GENERATE("tests/tables/formulas.xls", "tests/tables/formulas-95.xls"));
  const Table table = read_table(file);
  const ProfileTable profiles = read_profiles(table, {});
  CHECK(listed(profiles) == clean_listed);
  CHECK(warning_text(profiles.warnings).empty());
  CHECK(table.grid().source.sheet == "Données");
  CHECK(table.text(0, table.require("Found")) == "TRUE");
  CHECK(table.text(2, table.require("Found")) == "FALSE");
  CHECK(table.text(0, table.require("Half")) == "#DIV/0!");
  CHECK(table.number(1, table.require("Half")) == -0.75);
}

TEST_CASE("long texts of an old workbook stay whole") {
  const Grid grid = read_grid(test::source_file("tests/tables/formulas.xls"), "Hidden");
  CHECK(grid.cell(2, 0) == replaced(std::string(2500, 'o'), "o", "Ω"));
  CHECK(grid.cell(3, 0) == std::string(9000, 'y'));
}

TEST_CASE("a mangled old workbook is read or refused") {
  const std::string whole = test::read_file(test::source_file("tests/tables/formulas-95.xls"));
  std::mt19937_64 random(1);
  std::size_t refused = 0;
  constexpr std::size_t rounds = 2000;
  for (std::size_t round = 0; round < rounds; ++round) {
    std::string bytes = whole;
    for (int i = 0; i < 8; ++i)
      bytes[random() % bytes.size()] = static_cast<char>(random() >> round % 64);
    try {
      read_sheet(*open_xls(bytes, "t.xls"), "t.xls", {});
    } catch (const InputError&) {
      ++refused;
    }
  }
  CHECK((refused > 0 && refused < rounds));
}

}  // namespace brine::io
