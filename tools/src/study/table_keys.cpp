#include <fmt/core.h>

#include "brine/base/internal/text.hpp"
#include "brine/base/internal/warnings.hpp"
#include "study/table_keys.hpp"

namespace brine::io {
namespace {

std::map<std::string, std::string> read_by_column(const Section& section, const char* key,
                                                  const std::vector<std::string>& names) {
  std::map<std::string, std::string> values;
  if (const auto entry = section.find(key)) {
    entry->section().allow_only(names);
    for (const Entry& item : entry->section().entries()) values[item.key()] = item.text();
  }
  return values;
}

std::vector<std::string> files_beside(const std::filesystem::path& file) {
  constexpr std::size_t most_compared = 1000;
  std::vector<std::string> names;
  std::error_code error;
  std::filesystem::directory_iterator item(file.has_parent_path() ? file.parent_path() : ".",
                                           error);
  for (; !error && item != end(item) && names.size() < most_compared; item.increment(error)) {
    names.push_back(item->path().filename().string());
  }
  return names;
}

}  // namespace

std::vector<std::string> with_table_keys(std::vector<std::string> keys) {
  keys.insert(keys.end(), {"sheet", "decimal", "columns", "units", "where", "hidden"});
  return keys;
}

std::vector<std::string> read_cell_texts(const Entry& entry) {
  std::vector<std::string> texts;
  for (const Entry& item : entry.list()) {
    if (item.is_list() || item.is_section())
      item.reject("it must be a text or a number, or a list of them");
    texts.push_back(item.is_text() ? item.text() : item.written());
  }
  if (texts.empty()) entry.reject("give at least one");
  return texts;
}

TableOptions read_table_options(const Section& section, const std::vector<std::string>& names) {
  TableOptions options{.sources = section.entry().sources()};
  if (const auto sheet = section.find("sheet")) options.sheet = sheet->text();
  if (const auto decimal = section.find("decimal")) {
    options.decimal = decimal->choice({".", ",", "point", "comma"}) % 2 == 0 ? '.' : ',';
  }
  options.columns = read_by_column(section, "columns", names);
  options.units = read_by_column(section, "units", names);
  if (const auto where = section.find("where")) {
    for (const Entry& column : where->section().entries()) {
      options.where[column.key()] = read_cell_texts(column);
    }
  }
  if (const auto hidden = section.find("hidden")) {
    options.hidden = hidden->choice({"read", "skip"}) == 0 ? Hidden::read : Hidden::skip;
  }
  return options;
}

std::filesystem::path existing_file(const Entry& entry) {
  auto file = entry.path();
  if (entry.sources() != nullptr && entry.sources()->tables.contains(file.string())) return file;
  std::error_code error;
  if (std::filesystem::exists(file, error)) return file;
  const std::string hint = suggestion(file.filename().string(), files_beside(file));
  entry.reject(fmt::format("there is no such file as {}; {}", file.string(),
                           hint.ends_with('?') ? hint : "paths are relative to the study"));
}

void add_input(Study& study, InputRecord record, const Warnings& warnings) {
  study.inputs.push_back(std::move(record));
  append(study.warnings, warnings);
}

}  // namespace brine::io
