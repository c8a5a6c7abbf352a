#include "brine/models/internal/random.hpp"

#include <bit>
#include <cstring>

#include "brine/models/internal/vector_math.hpp"

namespace brine::models {
namespace {

constexpr std::uint64_t split_mix_stride = 0x9e3779b97f4a7c15U;

std::uint64_t split_mix(std::uint64_t x) {
  x = (x ^ x >> 30U) * 0xbf58476d1ce4e5b9U;
  x = (x ^ x >> 27U) * 0x94d049bb133111ebU;
  return x ^ x >> 31U;
}

/// SplitMix64, whose state is a counter. The standard engines cannot jump to a place.
class SplitMix {
 public:
  SplitMix(std::uint64_t key, std::uint64_t first)
      : state_(mix_keys(key, 0) + first * split_mix_stride) {}

  std::uint64_t next() { return split_mix(state_ += split_mix_stride); }

 private:
  std::uint64_t state_;
};

}  // namespace

std::uint64_t mix_keys(std::uint64_t a, std::uint64_t b) {
  return split_mix(split_mix(a + split_mix_stride) + b);
}

void random_uniforms(std::uint64_t key, std::uint64_t first, std::span<double> out) {
  constexpr std::uint64_t bits_of_one = 0x3ff0000000000000U;
  SplitMix stream(key, first);
  for (double& value : out)
    value = std::bit_cast<double>(stream.next() >> 12U | bits_of_one) - (1 - 0x1p-53);
}

void random_bits(std::uint64_t key, std::span<std::uint32_t> out) {
  SplitMix stream(key, 0);
  for (std::size_t i = 0; i + 1 < out.size(); i += 2) {
    const std::uint64_t bits = stream.next();
    std::memcpy(&out[i], &bits, sizeof bits);
  }
  if (out.size() % 2 == 1) out.back() = static_cast<std::uint32_t>(stream.next());
}

void random_scores(std::uint64_t key, std::uint64_t first, std::span<double> out) {
  random_uniforms(key, first, out);
  vector_math::normal_quantile(out);
}

void random_scores(std::uint64_t key, std::uint64_t first, Columns& out) {
  for (std::size_t column = 0; column < out.columns(); ++column) {
    random_scores(mix_keys(key, column), first, out[column]);
  }
}

}  // namespace brine::models
