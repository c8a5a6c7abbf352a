#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "report/document.hpp"

namespace brine::report {

/// What it takes to get a document again.
struct Provenance {
  /// Such as "update".
  std::string command;
  /// Without the flags that change no number. None for input from memory.
  std::string command_line;
  std::uint64_t seed = 1;
};

/// The object that --json prints and result.json holds.
Json result_json(const Document& document, const Provenance& provenance);

/// Writes report.html, its plots as SVG, result.json and the CSV files, as write_folder does.
Warnings write_results(const std::filesystem::path& folder, const Document& document,
                       const Provenance& provenance);

}  // namespace brine::report
