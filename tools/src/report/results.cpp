#include "report/results.hpp"

#include <ostream>

#include "brine/base/execution.hpp"
#include "report/files.hpp"
#include "report/html.hpp"
#include "report/plain_text.hpp"
#include "report/workbook.hpp"

namespace brine::report {

Json result_json(const Document& document, const Provenance& provenance) {
  Json json = document.result;
  json["answer"] = document.answer;
  if (!document.job.empty()) json["title"] = document.job;
  if (!document.next_steps.empty()) json["next_steps"] = document.next_steps;
  for (const auto& [key, remarks] :
       {std::pair{"warnings", &document.warnings}, {"notes", &document.notes}}) {
    Json& list = json[key] = Json::Array{};
    for (const Warning& remark : *remarks)
      list.push_back(Json::Object{{"code", remark.code}, {"message", remark.message}});
  }
  Json& inputs = json["inputs"] = Json::Array{};
  for (const InputRecord& input : document.inputs) {
    inputs.push_back(Json::Object{
        {"file", input.file.string()}, {"summary", input.summary}, {"left_out", input.left_out}});
  }
  json["command"] = provenance.command;
  json["version"] = std::string(version());
  json["seed"] = provenance.seed;
  json["settings"] = document.settings;
  json["settings"]["seed"] = provenance.seed;
  return json;
}

Warnings write_results(const std::filesystem::path& folder, const Document& document,
                       const Provenance& provenance) {
  const std::vector<Figure> figures = draw_figures(document);
  std::vector<OutputFile> files;
  files.reserve(3 + figures.size() + document.csv_files.size() + document.drawings.size());
  files.push_back(
      {"report.html", [&](std::ostream& out) { write_html(out, document, figures, provenance); }});
  for (const Figure& figure : figures) {
    files.push_back(
        {figure.file_name, [&figure](std::ostream& out) { out << figure.picture.file(); }});
  }
  files.push_back(
      {"result.json", [&](std::ostream& out) { result_json(document, provenance).write(out); }});
  for (const CsvFile& file : document.csv_files) {
    files.push_back({file.name, [&file](std::ostream& out) { write_csv(out, file); }});
  }
  files.push_back({"tables.xlsx", [&](std::ostream& out) { write_workbook(out, document); }});
  files.insert(files.end(), document.drawings.begin(), document.drawings.end());
  return write_folder(folder, files, document.inputs);
}

}  // namespace brine::report
