#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "brine/models/model.hpp"
#include "brine/tools/infer.hpp"
#include "brine/tools/study.hpp"

/// Input from memory. It passes through the readers and checks of files.
namespace brine {

/// A cell holds its number, or its text where the number is NaN. With neither it is blank.
struct DataColumn {
  std::string heading;
  std::vector<double> numbers;
  /// One for each number, or none at all.
  std::vector<std::string> texts = {};
};

/// It is read as a sheet whose first line holds the headings, if any column has one.
using DataTable = std::vector<DataColumn>;

/// What a name stands for in place of a file.
struct Sources {
  /// In TOML, or as a JSON object with the same keys.
  std::map<std::string, std::string> studies;
  std::map<std::string, DataTable> tables;
  /// In place of the built-in models.
  std::shared_ptr<const models::Model> model;
};

Study read_study(const std::filesystem::path& file, const Sources& sources);

/// A case for each row: a column is a variable, and a blank is not observed. `name` is for
/// messages.
std::vector<InferCase> read_cases(const DataTable& table, const std::string& name,
                                  const bn::Network& network);

}  // namespace brine
