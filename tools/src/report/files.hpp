#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "report/document.hpp"

/// Files are written whole or not at all, and never over an input. Failures are InputErrors.
namespace brine::report {

using FileContent = decltype(OutputFile::content);

/// Replaces all of `files`, whose names are paths, or none. None may be one of `inputs` under any
/// name.
void write_files(const std::vector<OutputFile>& files, const std::vector<InputRecord>& inputs);

/// Throws if results plainly cannot go to `folder`, so that no work is done in vain.
void check_folder(const std::filesystem::path& folder);

/// Replaces the results in `folder`: all of `files` arrive, or nothing changes. A hidden list of
/// names and checksums tells the files of an earlier run, which are removed, from a user's, which
/// stay. A user's file with a name that is needed is renamed, with a warning.
Warnings write_folder(const std::filesystem::path& folder, const std::vector<OutputFile>& files,
                      const std::vector<InputRecord>& inputs);

}  // namespace brine::report
