#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/internal/text.hpp"
#include "cli/execute.hpp"
#include "report/html.hpp"
#include "report/plain_text.hpp"

namespace brine {

const Warnings& Output::warnings() const { return content_->document.warnings; }

void Output::write_json(std::ostream& out) const {
  report::result_json(content_->document, content_->provenance).write(out);
}

void Output::write_summary(std::ostream& out) const {
  report::write_summary(out, content_->document);
}

void Output::write_report(std::ostream& out) const {
  const auto& [document, provenance] = *content_;
  report::write_html(out, document, report::draw_figures(document), provenance);
}

std::vector<std::string> Output::table_names() const {
  std::vector<std::string> names(content_->document.csv_files.size());
  std::ranges::transform(
      content_->document.csv_files, names.begin(),
      [](const report::CsvFile& file) { return file.name.substr(0, file.name.rfind('.')); });
  return names;
}

DataTable Output::table(const std::string& name) const {
  const auto& files = content_->document.csv_files;
  const auto file = std::ranges::find(files, name + ".csv", &report::CsvFile::name);
  if (file == files.end())
    throw InputError(
        fmt::format("the result has no table \"{}\"; {}", name, suggestion(name, table_names())));
  DataTable table;
  table.reserve(file->columns.size());
  for (const std::string& heading : file->columns)
    table.push_back({heading, std::vector(file->rows, std::nan(""))});
  for (std::size_t row = 0; row < file->rows; ++row) {
    std::vector<report::Cell> cells = file->row(row);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      DataColumn& column = table.at(i);
      if (const double* number = std::get_if<double>(&cells[i])) {
        column.numbers[row] = *number;
      } else if (auto& text = std::get<std::string>(cells[i]); !text.empty()) {
        column.texts.resize(file->rows);
        column.texts[row] = std::move(text);
      }
    }
  }
  return table;
}

Warnings Output::save(const std::filesystem::path& folder) const {
  return report::write_results(folder, content_->document, content_->provenance);
}

}  // namespace brine
