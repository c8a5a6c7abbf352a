#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace brine::models {

inline std::uint32_t reverse_bits(std::uint32_t x) {
  x = (x & 0x55555555U) << 1U | (x >> 1U & 0x55555555U);
  x = (x & 0x33333333U) << 2U | (x >> 2U & 0x33333333U);
  x = (x & 0x0f0f0f0fU) << 4U | (x >> 4U & 0x0f0f0f0fU);
  return __builtin_bswap32(x);
}

/// Sobol points with their bits reversed, which are scrambled a whole block at a time.
struct alignas(64) SobolBlock {
  static constexpr std::size_t size = 64;
  std::array<std::uint32_t, size> points;
};

/// Each scrambles the block in place, and writes as many points as `out` holds.
void scramble_to_uniform(SobolBlock& block, std::uint64_t key, std::span<double> out);
void scramble_to_scores(SobolBlock& block, std::uint64_t key, std::span<double> out);

}  // namespace brine::models
