#include <zip.h>

#include <map>

#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/program.hpp"
#include "tables/cells/raised_text.hpp"
#include "tables/files/number_format.hpp"
#include "tools/table_listing.hpp"

namespace brine::io {
namespace {

using Parts = std::map<std::string, std::string>;

Grid grid_of_package(const Parts& parts) {
  const test::TempFolder folder;
  zip_t* archive = zip_open((folder / "t.xlsx").c_str(), ZIP_CREATE, nullptr);
  for (const auto& [name, text] : parts) {
    zip_file_add(archive, name.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0), 0);
  }
  zip_close(archive);
  return read_grid(folder / "t.xlsx", {});
}

/// No part is where Excel puts it. Style 1 is struck out.
Parts package_with(const std::string& sheet, const std::string& calculation = "<calcPr/>") {
  return {{"_rels/.rels",
           "<R><Relationship Id='1' Type='a/officeDocument' Target='/a/b/book.xml'/></R>"},
          {"a/b/book.xml", "<w><sheets><sheet name='S' r:id='1'/></sheets>" + calculation + "</w>"},
          {"a/b/_rels/book.xml.rels",
           "<R><Relationship Id='1' Type='a/worksheet' Target='../my%20sheet.xml'/>"
           "<Relationship Id='2' Type='a/styles' Target='looks.xml'/></R>"},
          {"a/b/looks.xml",
           "<s><fonts><font/><font><strike/></font></fonts><cellXfs><xf/><xf "
           "fontId='1'/></cellXfs></s>"},
          {"a/my sheet.xml", "<x:worksheet>" + sheet + "</x:worksheet>"}};
}

/// The grid of one row, which starts with the number 7 and goes on with `cell`.
Grid grid_with(const std::string& cell, const std::string& calculation = "<calcPr/>",
               const std::string& view = "") {
  return grid_of_package(package_with(
      view + "<x:sheetData><x:row><x:c><x:v>7</x:v></x:c>" + cell + "</x:row></x:sheetData>",
      calculation));
}

std::string runs(const std::string& first, const std::string& font, const std::string& second,
                 const std::string& third = "") {
  return fmt::format(
      "<c t='inlineStr'><is><r><t>{}</t></r><r><rPr>{}</rPr><t>{}</t></r><r><t>{}</t></r>"
      "<rPh><t>9</t></rPh></is></c>",
      first, font, second, third);
}

test::Run run_on_workbook(const std::string& command, const std::string& name) {
  return test::run_brine({command, test::source_file("tests/" + name).string(), "--json"});
}

}  // namespace

TEST_CASE("workbooks that were misread give their right values") {
  const auto diffusion = [](const std::string& name) {
    return run_on_workbook("fit", name).json()["profiles"][0]["diffusion_m2_s"].number();
  };
  CHECK(diffusion("faults/workbooks/superscript.xlsx") / 2.01e-13 == Approx(1).epsilon(0.003));
  CHECK(diffusion("tables/shown.xls") / 2.01e-13 == Approx(1).epsilon(0.003));
  CHECK(diffusion("faults/workbooks/hours-format.xlsx") / 3.02e-12 == Approx(1).epsilon(0.003));
  CHECK(diffusion("faults/workbooks/below-format.xlsx") / 3.019e-13 == Approx(1).epsilon(0.001));
  const test::Run manual = run_on_workbook("fit", "faults/workbooks/manual-calc.xlsx");
  CHECK(manual.status == 2);
  CHECK_THAT(manual.err, Says(":5: ") && Says("recalculate"));
  for (const std::string name : {"codename", "workbook-part-name", "utf16-part"}) {
    const Table table = read_table(test::source_file("tests/faults/workbooks/" + name + ".xlsx"));
    double sum = 0;
    for (std::size_t row = 0; row < table.rows(); ++row) sum += table.number(row, 0).value_or(0);
    CHECK(sum / table.rows() == 43.5);
  }
}

TEST_CASE("hidden rows are read with a word, or left out") {
  const auto read = [](Hidden hidden) {
    const TableOptions options{
        .sheet = "Chloride results", .columns = {{"chloride", "#8"}}, .hidden = hidden};
    return read_profiles(
        read_table(test::source_file("tests/faults/workbooks/filtered.xlsx"), options),
        {.time = 32 * models::year});
  };
  const ProfileTable all = read(Hidden::unstated);
  CHECK(all.profiles.size() == 14);
  CHECK_THAT(all.record.summary, Says("48 hidden rows read") && Says("\"Location\" as core"));
  CHECK_THAT(warning_text(all.warnings), Says("hidden_rows"));
  CHECK(read(Hidden::read).warnings.empty());
  CHECK(read(Hidden::skip).profiles.size() == 6);
}

TEST_CASE("an old workbook is read as it is shown") {
  const auto read = [](Hidden hidden) {
    return read_profiles(read_table(test::source_file("tests/tables/shown.xls"),
                                    {.sheet = "Shown", .hidden = hidden}),
                         {});
  };
  const ProfileTable all = read(Hidden::unstated);
  CHECK(listed(all) == "1@100: 5=2 15=1 20<0.1; % binder");
  CHECK_THAT(warning_text(all.warnings),
             Says("line 3: text that is struck out") && Says("hidden (line 4)"));
  const ProfileTable visible = read(Hidden::skip);
  CHECK(listed(visible) == "1@100: 5=2 20<0.1; % binder");
  CHECK_THAT(visible.record.summary, !Says("note"));
}

TEST_CASE("a number is read as its format shows it") {
  const auto [code, number, shown] = GENERATE(table<std::string, double, std::string>({
      {"0.0", 1.234, "1.234"},
      {"#,##0.00_);[Red](#,##0.00)", -1234.5, "-1234.5"},
      {R"(_-* #,##0_-;\-* #,##0_-;_-* "-"??_-;_-@_-)", 0, "0"},
      {"0.00E+00", 2e-12, "2e-12"},
      {R"(0.0"E-12")", 2.5, "2.5E-12"},
      {"# ?/16", 1.5, "1.5"},
      {R"(# ?/?\")", 1.5, "1.5\""},
      {"0.00%", 0.0035, "0.35%"},
      {R"(0.00"%")", 0.35, "0.35%"},
      {R"(\<0.00)", 0.1, "<0.1"},
      {R"([<0.05]"<0.05";0.00)", 0.01, "<0.05"},
      {R"([<0.05]"<0.05";0.00)", 0.3, "0.3"},
      {R"([>=80]">80";[<10]"<10";0)", 40, "40"},
      {R"([>=80]">80";[<10]"<10";0)", 99, ">80"},
      {R"(0.00;-0.00;"ND")", 0, "ND"},
      {"-0", 410, "-410"},
      {"0;0", -410, "-410"},
      {R"(General" days")", 28, "28 days"},
      {"0.0,", 2500, "2.5"},
      {"[h]:mm", 1.5, "36 hour"},
      {"[mm]:ss", 0.5, "43200 s"},
      {"[$-409]d-mmm-yy;@", 43997, "2020-06-15"},
      {"0;-0;;@", 0, ""},
      {";;;", 41, "41"},
      {R"(0"."0)", 125, R"(125 in the format 0"."0)"},
  }));
  INFO(code);
  CHECK(NumberFormat(code).show(number, 0).text == shown);
}

TEST_CASE("raised text is an exponent or a footnote mark, and never more digits") {
  const std::string up = "<vertAlign val='superscript'/>";
  CHECK(grid_with(runs("0.35", up, "a)")).cell(0, 1) == "0.35");
  CHECK(grid_with(runs("15", up, "2", " years")).cell(0, 1) == "15 years");
  CHECK(grid_with(runs("Cl (kg/m", up, "3", ")")).cell(0, 1) == "Cl (kg/m³)");
  CHECK(grid_with(runs("2.5 × 10", up, "−12")).cell(0, 1) == "2.5e-12");
  CHECK(grid_with(runs("D", "<vertAlign val='subscript'/>", "RCM")).cell(0, 1) == "DRCM");
  CHECK(grid_with(runs("42", "<vertAlign val='subscript'/>", "1")).cell(0, 1) == "42");
  CHECK(without_footnote_marks("Depth¹ (mm)²") == "Depth (mm)");
  CHECK(listed(profiles_of("core,days,depth_mm,Cl⁻\nP1¹,9,5,2ᵃ\nP1,9,10¹,1\n")) ==
        "P1@9: 5=2 10=1; ");
  for (const std::string doubtful : {"10²", "12⁵⁰", "²15"}) {
    CHECK_THROWS_WITH(profiles_of("days,depth_mm,cl\n9,5,1\n9," + doubtful + ",1\n9,9,1\n"),
                      Says("not a number"));
  }
}

TEST_CASE("what is struck out or not shown is left out, and marked") {
  const Grid struck = grid_with("<c s='1'><v>45</v></c>");
  CHECK(struck.cell(0, 1) == "NA");
  CHECK(struck.marked_lines().contains(Marking::struck_out));
  CHECK(grid_with(runs("4", "<strike/>", "1", "5")).cell(0, 1) == "45");
  const Grid zero = grid_with("<c><v>0</v></c>", "", "<sheetView showZeros='0'/>");
  CHECK(zero.cell(0, 1).empty());
  CHECK(zero.marked_lines().contains(Marking::unseen_number));
}

TEST_CASE("a formula's 0 counts only if the workbook was calculated") {
  const std::string zero = "<c><f>A1-7</f><v>0</v></c>";
  CHECK(grid_with(zero).cell(0, 1) == "0");
  for (const char* settings :
       {"", "<calcPr fullCalcOnLoad='true'/>", "<calcPr calcMode='manual' calcOnSave='0'/>"}) {
    CHECK(grid_with(zero, settings).cell(0, 1) == "=A1-7");
  }
  CHECK(grid_with("<c><f>AVERAGE(B2:B9)</f><v>3</v></c>")
            .marked_lines()
            .contains(Marking::summary_formula));
  CHECK(grid_with("<c><f>AVERAGE(C1:E1)</f><v>3</v></c>").cell(0, 1) == "3");
  CHECK(grid_with("<c t='str'><f>A1</f></c>").cell(0, 1) == "=A1");
  CHECK(grid_with("<c><f>A1</f><v>3</v></c>", "<calcPr calcCompleted='0'/>").source.stale_formulas);
}

TEST_CASE("a sheet is parsed as XML, however it is written") {
  CHECK(grid_with("<!-- <c><v>1</v></c> --><c><v><![CDATA[4]]>&#49;</v></c>").cell(0, 1) == "41");
  CHECK(grid_with("<c><v>1.1000000000000001</v></c>").cell(0, 1) == "1.1");
  std::string sheet = "<sheetData><row><c><v>41</v></c></row>";
  for (int i = 0; i < 1'000'000; ++i) sheet += "<row/>";
  CHECK(grid_of_package(package_with(sheet + "</sheetData>")).rows() == 1);
  CHECK_THROWS_WITH(grid_with("<c>"), Says("my sheet.xml is not as expected"));
  Parts swelling = package_with("");
  swelling["a/my sheet.xml"] = "<!DOCTYPE w [<!ENTITY a 'b'>]><w>&a;</w>";
  CHECK_THROWS_WITH(grid_of_package(swelling), Says("document type"));
}

TEST_CASE("no cell is lost between the blocks of a large sheet") {
  constexpr std::size_t rows = 100'000;
  std::string sheet = "<sheetData>";
  for (std::size_t row = 1; row <= rows; ++row) {
    sheet += fmt::format("<row r='{0}'><c r='B{0}'><v>{0}.25</v></c></row>", row);
  }
  const Grid grid = grid_of_package(package_with(sheet + "</sheetData>"));
  REQUIRE(grid.rows() == rows);
  std::size_t wrong = 0;
  for (std::size_t row = 0; row < rows; ++row)
    wrong += grid.cell(row, 1) == fmt::format("{}.25", row + 1) ? 0 : 1;
  CHECK(wrong == 0);
}

TEST_CASE("other kinds of workbook are refused by name") {
  CHECK_THROWS_WITH(grid_of_package({{"mimetype", "a"}, {"content.xml", "<a/>"}}),
                    Says(".ods") && Says("save it as .xlsx"));
  CHECK_THROWS_WITH(grid_of_package({{"xl/workbook.bin", "a"}}),
                    Says(".xlsb") && Says("save it as .xlsx"));
}

}  // namespace brine::io
