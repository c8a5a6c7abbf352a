#pragma once

#include <cstddef>
#include <filesystem>
#include <string>

#include "brine/base/internal/decoding.hpp"

namespace brine::io {

/// The file's bytes, decoded.
std::string read_text(const std::filesystem::path& file, std::size_t max_bytes);

/// By its name, where a command takes a study or something else.
bool is_study_file(const std::filesystem::path& file);

/// With a space for each line end.
std::string on_one_line(std::string text);

}  // namespace brine::io
