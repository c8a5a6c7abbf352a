#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace brine::io {

inline constexpr std::string_view compound_file_mark = "\xD0\xCF\x11\xE0";

/// The little-endian number of `size` bytes at `at`. Bytes past the end count as 0.
std::size_t little_endian(std::string_view bytes, std::size_t at, std::size_t size);

/// A top-level stream of a compound file, the container of an .xls workbook. Nothing if there is
/// none of that name, or the container is damaged.
std::optional<std::string> compound_stream(std::string_view file, std::string_view name);

}  // namespace brine::io
