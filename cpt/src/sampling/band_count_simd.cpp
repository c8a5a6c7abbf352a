#include <limits>

#include "sampling/band_count.hpp"

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sampling/band_count_simd.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace brine::cpt::band_kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, 16>;

HWY_INLINE std::size_t count_under(std::span<const float> values, hn::Vec<Tag> limit) {
  std::size_t under = 0;
  for (std::size_t i = 0; i < values.size(); i += hn::Lanes(Tag())) {
    under += hn::CountTrue(Tag(), hn::LoadU(Tag(), &values[i]) < limit);
  }
  return under;
}

/// A band is a few states wide, so counting under each of its edges beats placing each value.
void count(std::span<const float> values, std::size_t points, std::span<const float> edges,
           std::vector<std::uint16_t>& firsts, std::vector<std::uint16_t>& counts,
           std::vector<std::uint32_t>& ends) {
  const Tag tag;
  for (std::size_t start = 0; start < values.size(); start += points) {
    const auto row = values.subspan(start, points);
    auto lowest = hn::LoadU(tag, row.data());
    auto highest = lowest;
    for (std::size_t i = hn::Lanes(tag); i < points; i += hn::Lanes(tag)) {
      lowest = hn::Min(lowest, hn::LoadU(tag, &row[i]));
      highest = hn::Max(highest, hn::LoadU(tag, &row[i]));
    }
    const auto finite = hn::Set(tag, std::numeric_limits<float>::max());
    lowest = hn::Min(hn::MinOfLanes(tag, lowest), finite);
    highest = hn::Min(hn::MaxOfLanes(tag, highest), finite);
    std::size_t first = 0;
    std::size_t last = 0;
    for (std::size_t i = 0; i < edges.size(); i += hn::Lanes(tag)) {
      first += hn::CountTrue(tag, hn::LoadU(tag, &edges[i]) <= lowest);
      last += hn::CountTrue(tag, hn::LoadU(tag, &edges[i]) <= highest);
    }
    std::size_t counted = 0;
    for (std::size_t state = first; state < last; ++state) {
      const std::size_t under = count_under(row, hn::Set(tag, edges[state]));
      counts.push_back(under - counted);
      counted = under;
    }
    counts.push_back(points - counted);
    firsts.push_back(first);
    ends.push_back(counts.size());
  }
}

}  // namespace brine::cpt::band_kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace brine::cpt {

namespace band_kernel {
HWY_EXPORT(count);
auto widest() { return &HWY_DYNAMIC_DISPATCH(count); }
}  // namespace band_kernel

std::vector<float> padded_inner_edges(std::span<const double> edges) {
  std::vector<float> inner(edges.begin() + 1, edges.end() - 1);
  inner.resize((inner.size() / 16 + 1) * 16, std::numeric_limits<float>::infinity());
  return inner;
}

void count_bands(std::span<const float> values, std::size_t points,
                 std::span<const float> inner_edges, std::vector<std::uint16_t>& firsts,
                 std::vector<std::uint16_t>& counts, std::vector<std::uint32_t>& ends) {
  band_kernel::widest()(values, points, inner_edges, firsts, counts, ends);
}

}  // namespace brine::cpt
#endif
