#include "brine/models/internal/sobol.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <boost/random/sobol.hpp>

#include "probability/sobol_scrambling.hpp"

namespace brine::models {
namespace {

using Directions = std::array<std::array<std::uint32_t, 32>, sobol_dimensions>;

/// With their bits reversed, as the scrambling wants them.
Directions reversed_directions() {
  boost::random::sobol_engine<std::uint32_t, 32> engine(sobol_dimensions);
  Directions directions{};
  for (unsigned bit = 0; bit < 31; ++bit) {
    // Boost skips point 0, and the Gray code of point 2^(bit + 1) - 1 is that one bit.
    engine.seed((2U << bit) - 2);
    for (auto& dimension : directions) dimension[bit] = reverse_bits(engine());
  }
  return directions;
}

std::uint32_t reversed_point(std::size_t dimension, std::size_t number) {
  static const Directions directions = reversed_directions();
  std::uint32_t point = 0;
  for (auto gray = static_cast<std::uint32_t>(number ^ number >> 1U); gray != 0; gray &= gray - 1) {
    point ^= directions[dimension][std::countr_zero(gray)];
  }
  return point;
}

/// Any other block is the first, with the same bits flipped in every point.
std::array<SobolBlock, sobol_dimensions> first_blocks() {
  std::array<SobolBlock, sobol_dimensions> blocks{};
  for (std::size_t dimension = 0; dimension < blocks.size(); ++dimension) {
    for (std::size_t i = 0; i < SobolBlock::size; ++i) {
      blocks[dimension].points[i] = reversed_point(dimension, i);
    }
  }
  return blocks;
}

template <typename Scramble>
void fill_coordinate(std::size_t dimension, std::uint64_t key, std::size_t first,
                     std::span<double> out, Scramble scramble) {
  static const auto blocks = first_blocks();
  const auto& pattern = blocks.at(dimension).points;
  const std::uint64_t own_key = mix_keys(key, dimension);
  SobolBlock block{};
  while (!out.empty()) {
    const std::size_t skipped = first % SobolBlock::size;
    const std::size_t count = std::min(SobolBlock::size - skipped, out.size());
    const std::uint32_t flipped = reversed_point(dimension, first - skipped);
    for (std::size_t i = 0; i < count; ++i) block.points[i] = pattern[skipped + i] ^ flipped;
    scramble(block, own_key, out.first(count));
    out = out.subspan(count);
    first += count;
  }
}

}  // namespace

void sobol_coordinate(std::size_t dimension, std::uint64_t key, std::size_t first,
                      std::span<double> out) {
  fill_coordinate(dimension, key, first, out, scramble_to_uniform);
}

void sobol_score(std::size_t dimension, std::uint64_t key, std::size_t first,
                 std::span<double> out) {
  fill_coordinate(dimension, key, first, out, scramble_to_scores);
}

void sobol_scores(std::uint64_t key, Columns& scores, std::size_t first,
                  std::size_t first_dimension) {
  for (std::size_t axis = 0; axis < scores.columns(); ++axis) {
    sobol_score(first_dimension + axis, key, first, scores[axis]);
  }
}

}  // namespace brine::models
