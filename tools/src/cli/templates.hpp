#pragma once

#include <string_view>
#include <vector>

namespace brine::cli {

struct TemplateFile {
  std::string_view command;
  std::string_view name;
  std::string_view content;
};

/// The files under tools/templates, which CMake builds into the program. The study of each folder
/// is NAME/NAME.toml, and its head says how to run it.
std::vector<TemplateFile> template_files();

}  // namespace brine::cli
