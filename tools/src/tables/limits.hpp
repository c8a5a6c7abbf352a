#pragma once

#include <cstddef>

/// What the readers refuse, all far above real use. docs/tables.md states them.
namespace brine::io::limits {

inline constexpr std::size_t megabyte = std::size_t{1} << 20U;

inline constexpr std::size_t study_bytes = 16 * megabyte;
inline constexpr std::size_t table_bytes = 512 * megabyte;
inline constexpr std::size_t unpacked_bytes = 512 * megabyte;
inline constexpr std::size_t rows = 5'000'000;
inline constexpr std::size_t columns = 16'384;
inline constexpr std::size_t cells = 50'000'000;
/// In one inspection: a matrix can hold more of them than a table has rows.
inline constexpr std::size_t readings = 5'000'000;
inline constexpr std::size_t components = 10'000'000;
inline constexpr std::size_t times = 1'000;

}  // namespace brine::io::limits
