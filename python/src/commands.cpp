#include "brine/tools/commands.hpp"

#include <sstream>

#include "bindings.hpp"

namespace brine::python {
namespace {

Output run(const std::vector<nb::bytes>& encoded, std::map<std::string, std::string> studies,
           const std::map<std::string, std::vector<Column>>& tables, nb::object adapter,
           nb::handle on_progress) {
  std::vector<std::string> words;
  words.reserve(encoded.size());
  for (const nb::bytes& word : encoded) words.push_back(to_string(word));
  Sources sources{std::move(studies)};
  for (const auto& [name, columns] : tables) sources.tables[name] = to_table(columns);
  if (!adapter.is_none()) sources.model = to_model(std::move(adapter));
  std::optional<Output> output;
  run_interruptibly(words.at(0), on_progress, [&](const Progress& progress) {
    output = run_command(words, sources, progress);
  });
  return output.value();
}

template <void (Output::*write)(std::ostream&) const>
nb::str written(const Output& output) {
  std::ostringstream out;
  run_interruptibly("", nb::none(), [&](const Progress&) { (output.*write)(out); });
  return to_text(out.view());
}

nb::list table_of(const Output& output, const std::string& name) {
  DataTable table;
  run_interruptibly("", nb::none(), [&](const Progress&) { table = output.table(name); });
  nb::list columns;
  for (DataColumn& column : table) {
    nb::list texts;
    for (const std::string& text : column.texts) texts.append(to_text(text));
    columns.append(
        nb::make_tuple(to_text(column.heading), to_array(std::move(column.numbers)), texts));
  }
  return columns;
}

nb::list save(const Output& output, const nb::bytes& encoded) {
  const std::string folder = to_string(encoded);
  Warnings warnings;
  run_interruptibly("", nb::none(), [&](const Progress&) { warnings = output.save(folder); });
  return to_list(warnings);
}

}  // namespace

void bind_commands(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Output>(module, "Output")
      .def("warnings", [](const Output& output) { return to_list(output.warnings()); })
      .def("json", written<&Output::write_json>)
      .def("summary", written<&Output::write_summary>)
      .def("report", written<&Output::write_report>)
      .def("table_names", &Output::table_names)
      .def("table", table_of)
      .def("save", save);
  module.def("run", run, "words"_a, "studies"_a, "tables"_a, "adapter"_a.none(),
             "on_progress"_a.none());
}

}  // namespace brine::python
