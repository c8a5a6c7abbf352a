#include <algorithm>

#include "math/chebyshev.hpp"
#include "probability/sobol_scrambling.hpp"

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "probability/sobol_scrambling_simd.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace brine::models::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Each bit is flipped by a hash of the bits below it, which on reversed bits is Owen's scrambling.
HWY_INLINE void scramble(SobolBlock& block, std::uint64_t key) {
  for (std::uint32_t& point : block.points) {
    std::uint32_t x = point;
    x ^= x * 0x9e3779b8U;
    x += static_cast<std::uint32_t>(key);
    x *= static_cast<std::uint32_t>(key >> 32U) | 1U;
    x ^= x * 0x85ebca6aU;
    x ^= x * 0xc2b2ae34U;
    point = reverse_bits(x);
  }
}

void uniform_all(SobolBlock& block, std::uint64_t key, std::span<double> out) {
  scramble(block, key);
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = (block.points[i] + 0.5) * 0x1p-32;
}

void scores_all(SobolBlock& block, std::uint64_t key, std::span<double> out) {
  scramble(block, key);
  // Each point is measured from its nearer end, where a float keeps its digits.
  alignas(64) std::array<float, SobolBlock::size> values;
  alignas(64) std::array<float, SobolBlock::size> gaps;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::uint32_t point = block.points[i];
    const auto tail = static_cast<std::int32_t>(std::min(point, ~point));
    const float twice = (static_cast<float>(tail) + 0.5F) * 0x1p-31F;
    values[i] = twice * (2 - twice);
    gaps[i] = (1 - twice) * static_cast<float>(static_cast<int>(point >> 31U) * 2 - 1);
  }
  const hn::CappedTag<float, SobolBlock::size> tag;
  for (std::size_t i = 0; i < values.size(); i += hn::Lanes(tag)) {
    const auto root = hn::Sqrt(hn::Abs(hn::Log(tag, hn::Load(tag, &values[i]))));
    hn::Store(hn::MulSub(root, hn::Set(tag, quick_quantile_slope), hn::Set(tag, 1)), tag,
              &values[i]);
  }
  // With the terms outermost, the packs of a block do not wait for one another.
  alignas(64) std::array<float, SobolBlock::size> sums{};
  for (const float coefficient : quick_quantile_polynomial()) {
    for (std::size_t i = 0; i < sums.size(); i += hn::Lanes(tag)) {
      hn::Store(
          hn::MulAdd(hn::Load(tag, &sums[i]), hn::Load(tag, &values[i]), hn::Set(tag, coefficient)),
          tag, &sums[i]);
    }
  }
  for (std::size_t i = 0; i < out.size(); ++i) out[i] = gaps[i] * sums[i];
}

}  // namespace brine::models::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace brine::models {

HWY_EXPORT(uniform_all);
HWY_EXPORT(scores_all);

void scramble_to_uniform(SobolBlock& block, std::uint64_t key, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(uniform_all)(block, key, out);
}

void scramble_to_scores(SobolBlock& block, std::uint64_t key, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(scores_all)(block, key, out);
}

}  // namespace brine::models
#endif
