#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <filesystem>

#include "brine/base/internal/text.hpp"
#include "cli/command.hpp"
#include "cli/templates.hpp"
#include "study/presets.hpp"

namespace brine::cli {
namespace {

std::vector<TemplateFile> all_templates() {
  std::vector<TemplateFile> files = template_files();
  files.push_back({"presets", "presets.toml", io::built_in_presets()});
  return files;
}

/// The command that a study's own head says to run it with; nothing for a file that is no study.
std::string first_command(std::string_view text) {
  constexpr std::string_view mark = "#     brine ";
  const auto start = text.find(mark);
  if (start == std::string_view::npos) return "";
  text.remove_prefix(start + mark.size());
  return "brine " + std::string(text.substr(0, text.find('\n')));
}

std::vector<std::string> commands_with_templates() {
  std::vector<std::string> names;
  for (const TemplateFile& file : all_templates()) {
    if (names.empty() || names.back() != file.command) names.emplace_back(file.command);
  }
  return names;
}

/// Adds the name to `created` as soon as the file exists. Mode "x" never opens one that is there.
void create_file(const TemplateFile& file, std::vector<std::string>& created) {
  const std::string name(file.name);
  const auto refuse = [&] {
    if (errno == EEXIST) {
      return InputError(name +
                        " is already here, so nothing was written; move it, or use another folder");
    }
    return InputError(
        fmt::format("{} cannot be written: {}", name, std::generic_category().message(errno)));
  };
  std::FILE* out = std::fopen(name.c_str(), "wx");
  if (out == nullptr) throw refuse();
  created.push_back(name);
  const bool whole =
      std::fwrite(file.content.data(), 1, file.content.size(), out) == file.content.size();
  if (std::fclose(out) != 0 || !whole) throw refuse();
}

report::Document run_init(const Arguments& arguments) {
  const std::string command = arguments.text("COMMAND");
  if (const auto known = commands_with_templates(); std::ranges::count(known, command) == 0) {
    throw InputError(fmt::format("\"{}\" is nothing that init can write; {}", command,
                                 suggestion(command, known)));
  }
  std::vector<std::string> created;
  std::string next;
  try {
    for (const TemplateFile& file : all_templates()) {
      if (file.command == command) create_file(file, created);
      if (file.name == command + ".toml") next = first_command(file.content);
    }
  } catch (const InputError&) {
    std::error_code ignored;
    for (const std::string& name : created) std::filesystem::remove(name, ignored);
    throw;
  }
  report::Document document{
      .title = "A new study",
      .answer = fmt::format("Wrote {}. {} it with:", join(created), next.empty() ? "Name" : "Run"),
      .summary = {report::Snippet{next.empty() ? "[concrete]\npresets = \"presets.toml\"" : next}}};
  if (!next.empty()) document.result["study"] = command + ".toml";
  if (!next.empty()) document.result["run"] = next;
  document.result["files"] = created;
  return document;
}

}  // namespace

Command init_command() {
  return {.name = "init",
          .help = "Write a commented study, with sample tables, into the current folder",
          .example = "brine init update\nbrine update update.toml --out results",
          .options = {{"COMMAND", "One of " + join(commands_with_templates())}},
          .run = run_init};
}

}  // namespace brine::cli
