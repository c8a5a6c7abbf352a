#include "report/workbook.hpp"

#include <fmt/core.h>
#include <unistd.h>
#include <xlsxwriter.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <memory>

#include "report/escape.hpp"

namespace brine::report {
namespace {

/// A longer sheet would take seconds to write, and nobody checks it by eye.
constexpr std::size_t most_sheet_rows = 20000;

/// The library writes only to a file that has a name.
class ScratchFile {
 public:
  ScratchFile() : name_((std::filesystem::temp_directory_path() / "brine-XXXXXX").string()) {
    const int descriptor = mkstemp(name_.data());
    if (descriptor < 0)
      throw InputError(name_ + " cannot be written; set TMPDIR to a folder that can");
    close(descriptor);
  }
  ScratchFile(const ScratchFile&) = delete;
  ~ScratchFile() { unlink(name_.c_str()); }

  const std::string& name() const { return name_; }

 private:
  std::string name_;
};

void require_success(lxw_error error) {
  if (error != LXW_NO_ERROR)
    throw InputError(fmt::format("tables.xlsx cannot be written: {}", lxw_strerror(error)));
}

std::string spreadsheet_text(std::string_view written) {
  // What a cell can hold. The CSV files have the whole text.
  constexpr std::size_t longest = 32000;
  std::string text = printable(written.substr(0, longest));
  // Excel would take "_x0041_" for the code of a letter.
  for (auto at = text.find("_x"); at != std::string::npos; at = text.find("_x", at + 1)) {
    if (text.find_first_not_of("0123456789abcdefABCDEF", at + 2) != at + 6 || text[at + 6] != '_')
      continue;
    text.insert(at, "_x005F");
    at += 6;
  }
  return written.size() > longest ? text + "..." : text;
}

class SheetWriter {
 public:
  SheetWriter(lxw_workbook* book, const std::string& name, double column_width)
      : sheet_(workbook_add_worksheet(book, name.c_str())),
        bold_(workbook_add_format(book)),
        decimal_(workbook_add_format(book)),
        scientific_(workbook_add_format(book)) {
    if (sheet_ == nullptr) require_success(LXW_ERROR_MEMORY_MALLOC_FAILED);
    format_set_num_format(decimal_, "0.0##");
    format_set_num_format(scientific_, "0.00E+00");
    format_set_bold(bold_);
    format_set_text_wrap(bold_);
    worksheet_set_column(sheet_, 0, LXW_COL_MAX - 1, column_width, nullptr);
  }

  void add_row(const std::vector<Cell>& cells, bool is_heading = false) {
    for (std::size_t i = 0; i < std::min<std::size_t>(cells.size(), LXW_COL_MAX); ++i) {
      const auto column = static_cast<lxw_col_t>(i);
      if (const auto* text = std::get_if<std::string>(&cells[i])) {
        require_success(worksheet_write_string(
            sheet_, row_, column, spreadsheet_text(*text).c_str(), is_heading ? bold_ : nullptr));
      } else if (std::isfinite(std::get<double>(cells[i]))) {
        require_success(worksheet_write_number(sheet_, row_, column, std::get<double>(cells[i]),
                                               format_of(std::get<double>(cells[i]))));
      }
    }
    ++row_;
  }

  void add_headings(const std::vector<std::string>& headings) {
    add_row(std::vector<Cell>(headings.begin(), headings.end()), true);
  }

  void add_list(const std::string& heading, const std::vector<std::string>& lines) {
    if (lines.empty()) return;
    add_headings({heading});
    for (const std::string& line : lines) add_row({line});
    add_row({});
  }

 private:
  /// It changes only how the number is shown.
  lxw_format* format_of(double value) const {
    return value == std::round(value) ? nullptr : std::abs(value) < 0.01 ? scientific_ : decimal_;
  }

  lxw_worksheet* sheet_;
  lxw_format* bold_;
  lxw_format* decimal_;
  lxw_format* scientific_;
  lxw_row_t row_ = 0;
};

void add_finding(lxw_workbook* book, const Document& document) {
  SheetWriter sheet(book, "Finding", 120);
  sheet.add_list(document.job.empty() ? document.title : document.job, {document.answer});
  sheet.add_list("What to do next", document.next_steps);
  std::vector<std::string> lines(document.warnings.size());
  std::ranges::transform(document.warnings, lines.begin(), &Warning::message);
  sheet.add_list("Warnings", lines);
  lines.clear();
  for (const CsvFile& file : document.csv_files) {
    if (file.rows > most_sheet_rows)
      lines.push_back(fmt::format("{}, with {} rows", file.name, file.rows));
  }
  sheet.add_list("Too long for this workbook, and beside it as CSV", lines);
}

void add_shown_tables(lxw_workbook* book, const Document& document) {
  SheetWriter sheet(book, "Report tables", 26);
  std::vector<const Table*> written;
  for_each_block(document, [&](const Block& block) {
    const auto* table = std::get_if<Table>(&block);
    const auto is_same = [&](const Table* other) {
      return other->title == table->title && other->rows == table->rows;
    };
    if (table == nullptr || table->rows.size() > most_sheet_rows ||
        std::ranges::any_of(written, is_same))
      return;
    written.push_back(table);
    if (!table->title.empty()) sheet.add_headings({table->title});
    sheet.add_headings(table->columns);
    for (const auto& row : table->rows) sheet.add_row(row);
    sheet.add_row({});
  });
}

/// Excel allows 31 letters. A zone's number comes first and the table's name last, so the middle
/// goes.
std::string sheet_name(const std::string& file_name) {
  constexpr std::size_t head = 15;
  constexpr std::size_t tail = 15;
  std::string name = std::filesystem::path(file_name).stem().string();
  if (name.starts_with("zone-")) name.erase(0, name.find('-') + 1);
  return name.size() > head + tail + 1 ? name.replace(head, name.size() - head - tail, "~") : name;
}

}  // namespace

void write_workbook(std::ostream& out, const Document& document) {
  const ScratchFile scratch;
  std::string folder = std::filesystem::path(scratch.name()).parent_path().string();
  lxw_workbook_options options{.tmpdir = folder.data()};
  std::unique_ptr<lxw_workbook, decltype(&lxw_workbook_free)> book(
      workbook_new_opt(scratch.name().c_str(), &options), lxw_workbook_free);
  if (!book) require_success(LXW_ERROR_MEMORY_MALLOC_FAILED);
  // With a fixed date, 1 January 2000, the same results give the same file.
  lxw_doc_properties properties{.created = 946684800};
  workbook_set_properties(book.get(), &properties);
  add_finding(book.get(), document);
  add_shown_tables(book.get(), document);
  for (const CsvFile& file : document.csv_files) {
    if (file.rows > most_sheet_rows) continue;
    SheetWriter sheet(book.get(), sheet_name(file.name), 20);
    sheet.add_headings(file.columns);
    for (std::size_t row = 0; row < file.rows; ++row) sheet.add_row(file.row(row));
  }
  require_success(workbook_close(book.release()));
  out << std::ifstream(scratch.name(), std::ios::binary).rdbuf();
}

}  // namespace brine::report
