#include "engine/plate_kernels.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <numbers>
#include <utility>

// Vectors are kept in arrays here, which those of unknown length (SVE, RVV) do not allow.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/plate_simd.cpp"
#include <hwy/foreach_target.h>

#include <hwy/aligned_allocator.h>
#include <hwy/cache_control.h>
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace brine::bn::HWY_NAMESPACE::plate {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
constexpr Tag tag;
constexpr hn::RebindToUnsigned<Tag> bits_tag;
constexpr std::size_t lanes = hn::MaxLanes(tag);

/// Two vectors of priors by six columns fill the sixteen registers of AVX2.
constexpr std::size_t tile_columns = 6;
/// In doubles: two cache lines. The processor itself cannot follow so many rows at once.
constexpr std::size_t prefetch_distance = 16;
/// The vectors of shared states that are in flight at once, to hide the latency of each.
constexpr std::size_t block_vectors = 4;

template <typename Step, std::size_t... i>
HWY_INLINE void unroll(std::index_sequence<i...> /*indices*/, const Step& step) {
  (step(i), ...);
}

/// Calls `step(i)` for each i below `count` without a loop, so that arrays stay in registers.
template <std::size_t count, typename Step>
HWY_INLINE void unroll(const Step& step) {
  unroll(std::make_index_sequence<count>(), step);
}

template <std::size_t columns>
void add_tile(std::span<const double* const> rows, const ByPrior* weights, std::size_t prior,
              std::span<ByPrior> sums, std::size_t column) {
  std::array<Vector, 2 * columns> tile;
  const auto place = [&](std::size_t i) { return &sums[column + i / 2][prior + i % 2 * lanes]; };
  unroll<2 * columns>([&](std::size_t i) { tile[i] = hn::Load(tag, place(i)); });
  const std::size_t ahead = std::min(column + prefetch_distance, sums.size() - 1);
  for (const double* row : rows) {
    hwy::Prefetch(row + ahead);
    const Vector first = hn::Load(tag, weights->data() + prior);
    const Vector second = hn::Load(tag, weights->data() + prior + lanes);
    unroll<columns>([&](std::size_t i) {
      const Vector value = hn::Set(tag, row[column + i]);
      tile[2 * i] = hn::MulAdd(value, first, tile[2 * i]);
      tile[2 * i + 1] = hn::MulAdd(value, second, tile[2 * i + 1]);
    });
    ++weights;
  }
  unroll<2 * columns>([&](std::size_t i) { hn::Store(tile[i], tag, place(i)); });
}

void add_weighted_rows(std::span<const double* const> rows, const ByPrior* weights,
                       std::size_t priors, std::span<ByPrior> sums) {
  static constexpr std::array<decltype(&add_tile<1>), tile_columns> tiles{
      add_tile<1>, add_tile<2>, add_tile<3>, add_tile<4>, add_tile<5>, add_tile<6>};
  for (std::size_t column = 0; column < sums.size(); column += tile_columns) {
    const auto add = tiles[std::min(tile_columns, sums.size() - column) - 1];
    for (std::size_t prior = 0; prior < priors; prior += 2 * lanes) {
      add(rows, weights, prior, sums, column);
    }
  }
}

/// A member's two slices for a block of shared states, transposed to [target][state]. Lanes past
/// the last state repeat it.
template <std::size_t vectors>
class StateBlock {
 public:
  static constexpr std::size_t states = vectors * lanes;
  using Values = std::array<Vector, vectors>;

  /// `room` holds 2 * targets * states aligned numbers.
  StateBlock(Plate::Tables tables, std::size_t targets, double* room)
      : targets_(targets), lower_{room}, upper_{room + targets * states} {
    for (std::size_t s = 0; s < states; ++s) tables_[s] = tables[std::min(s, tables.size() - 1)];
  }

  /// Fetches the member's slices, and returns its message in each state.
  HWY_INLINE Values messages(const Plate::Member& member, const double* likelihood) {
    if (member.lower_slice != lower_.index) {
      if (member.lower_slice == upper_.index) {
        std::swap(lower_, upper_);
      } else {
        fetch(lower_, member.lower_slice);
      }
    }
    Values sums = product(lower_, likelihood);
    if (member.upper_share == 0) return sums;
    if (member.upper_slice != upper_.index) fetch(upper_, member.upper_slice);
    const Values upper = product(upper_, likelihood);
    unroll<vectors>([&](std::size_t v) { sums[v] = mix(member, sums[v], upper[v]); });
    return sums;
  }

  /// The sum over the block's vectors of `weights` times one target of the member just fetched.
  HWY_INLINE Vector weighted(const Plate::Member& member, std::size_t target,
                             const Values& weights) const {
    const auto of = [&](const Slice& slice) {
      Vector sum = hn::Zero(tag);
      unroll<vectors>(
          [&](std::size_t v) { sum = hn::MulAdd(weights[v], at(slice, target, v), sum); });
      return sum;
    };
    return member.upper_share == 0 ? of(lower_) : mix(member, of(lower_), of(upper_));
  }

 private:
  struct Slice {
    double* values = nullptr;
    std::size_t index = std::numeric_limits<std::size_t>::max();
  };

  static HWY_INLINE Vector at(const Slice& slice, std::size_t target, std::size_t vector) {
    return hn::Load(tag, slice.values + target * states + vector * lanes);
  }

  static HWY_INLINE Vector mix(const Plate::Member& member, Vector lower, Vector upper) {
    return hn::MulAdd(hn::Set(tag, member.upper_share), upper,
                      hn::Set(tag, 1 - member.upper_share) * lower);
  }

  HWY_INLINE Values product(const Slice& slice, const double* likelihood) const {
    Values sums;
    unroll<vectors>(
        [&](std::size_t v) { sums[v] = hn::Set(tag, likelihood[0]) * at(slice, 0, v); });
    for (std::size_t t = 1; t < targets_; ++t) {
      const Vector factor = hn::Set(tag, likelihood[t]);
      unroll<vectors>(
          [&](std::size_t v) { sums[v] = hn::MulAdd(factor, at(slice, t, v), sums[v]); });
    }
    return sums;
  }

  HWY_INLINE void fetch(Slice& slice, std::size_t index) {
    slice.index = index;
    for (std::size_t t = 0; t < targets_; ++t) {
      double* values = slice.values + t * states;
      const std::size_t entry = index * targets_ + t;
      unroll<states>([&](std::size_t s) { values[s] = tables_[s][entry]; });
    }
  }

  std::array<const double*, states> tables_{};
  std::size_t targets_;
  Slice lower_;
  Slice upper_;
};

/// Calls `visit(block, first state, states)` on full blocks, and on single vectors for the rest.
template <typename Visit>
HWY_INLINE void each_block(Plate::Tables tables, std::size_t targets, const Visit& visit) {
  constexpr std::size_t full = StateBlock<block_vectors>::states;
  const auto room = hwy::AllocateAligned<double>(2 * targets * full);
  std::size_t first = 0;
  for (; first + full <= tables.size(); first += full) {
    visit(StateBlock<block_vectors>(tables.subspan(first), targets, room.get()), first, full);
  }
  for (; first < tables.size(); first += lanes) {
    visit(StateBlock<1>(tables.subspan(first), targets, room.get()), first,
          std::min(lanes, tables.size() - first));
  }
}

/// The product of powers of numbers in each lane, beyond the range of a double. A logarithm costs
/// several times as much as a message, so plain factors have their exponents split off instead.
class LongProduct {
 public:
  LongProduct()
      : mantissa_(hn::Set(tag, 1.0)),
        exponent_(hn::Zero(bits_tag)),
        logarithm_(hn::Zero(tag)),
        smallest_(mantissa_) {}

  HWY_INLINE void multiply(Vector factor) {
    const auto bits = hn::BitCast(bits_tag, mantissa_ * factor);
    exponent_ += hn::ShiftRight<fraction_bits>(bits);
    const auto fraction = hn::And(bits, hn::Set(bits_tag, (std::uint64_t{1} << fraction_bits) - 1));
    mantissa_ = hn::Or(hn::BitCast(tag, fraction), hn::Set(tag, 1.0));
    smallest_ = hn::Min(smallest_, factor);
  }

  HWY_INLINE void multiply(Vector factor, double power) {
    logarithm_ = hn::MulAdd(hn::Set(tag, power), hn::Log(tag, factor), logarithm_);
    smallest_ = hn::Min(smallest_, factor);
  }

  /// Minus infinity after a factor of 0, and NaN after a subnormal one, which has no exponent.
  HWY_INLINE Vector logarithm(std::size_t plain_factors) const {
    using Limits = std::numeric_limits<double>;
    const auto biases = hn::Set(bits_tag, plain_factors * (Limits::max_exponent - 1));
    const Vector exponent =
        hn::ConvertTo(tag, hn::BitCast(hn::RebindToSigned<Tag>(), exponent_ - biases));
    const Vector sum =
        hn::MulAdd(exponent, hn::Set(tag, std::numbers::ln2), hn::Log(tag, mantissa_) + logarithm_);
    const Vector otherwise =
        hn::IfThenElse(smallest_ == hn::Zero(tag), hn::Set(tag, -Limits::infinity()), hn::NaN(tag));
    return hn::IfThenElse(smallest_ < hn::Set(tag, Limits::min()), otherwise, sum);
  }

 private:
  static constexpr int fraction_bits = std::numeric_limits<double>::digits - 1;
  Vector mantissa_;
  hn::Vec<hn::RebindToUnsigned<Tag>> exponent_;
  Vector logarithm_;
  Vector smallest_;
};

template <std::size_t vectors>
void collect_block(StateBlock<vectors> block, const MemberBatch& batch, std::span<double> out) {
  std::array<LongProduct, vectors> products;
  std::size_t plain_factors = 0;
  const double* likelihood = batch.likelihoods.data();
  for (const Plate::Member& member : batch.members) {
    const auto messages = block.messages(member, likelihood);
    if (member.count == 1) {
      unroll<vectors>([&](std::size_t v) { products[v].multiply(messages[v]); });
      ++plain_factors;
    } else {
      unroll<vectors>([&](std::size_t v) { products[v].multiply(messages[v], member.count); });
    }
    likelihood += batch.targets;
  }
  std::array<double, vectors * lanes> logarithms{};
  unroll<vectors>([&](std::size_t v) {
    hn::StoreU(products[v].logarithm(plain_factors), tag, &logarithms[v * lanes]);
  });
  std::copy_n(logarithms.begin(), out.size(), out.begin());
}

void collect(const MemberBatch& batch, Plate::Tables tables, double* log_messages) {
  each_block(tables, batch.targets, [&](auto block, std::size_t first, std::size_t states) {
    collect_block(block, batch, {log_messages + first, states});
  });
}

/// `sums` is [member][targets + 1][lane], and lacks the factor of the likelihood.
template <std::size_t vectors>
void distribute_block(StateBlock<vectors> block, const MemberBatch& batch,
                      std::span<const double> probabilities, double* sums) {
  std::array<double, vectors * lanes> padded{};
  std::copy(probabilities.begin(), probabilities.end(), padded.begin());
  const auto add = [&](Vector value) {
    hn::Store(hn::Load(tag, sums) + value, tag, sums);
    sums += lanes;
  };
  const double* likelihood = batch.likelihoods.data();
  for (const Plate::Member& member : batch.members) {
    auto weights = block.messages(member, likelihood);
    Vector mass = hn::Zero(tag);
    unroll<vectors>([&](std::size_t v) {
      const auto possible = weights[v] > hn::Zero(tag);
      const Vector probability = hn::LoadU(tag, &padded[v * lanes]);
      mass += hn::IfThenElseZero(possible, probability);
      weights[v] = hn::IfThenElseZero(possible, probability / weights[v]);
    });
    for (std::size_t t = 0; t < batch.targets; ++t) add(block.weighted(member, t, weights));
    add(mass);
    likelihood += batch.targets;
  }
}

void distribute(const MemberBatch& batch, Plate::Tables tables, const double* probabilities,
                double* sums) {
  const std::size_t size = batch.members.size() * (batch.targets + 1) * lanes;
  const auto by_lane = hwy::AllocateAligned<double>(size);
  std::fill_n(by_lane.get(), size, 0.0);
  each_block(tables, batch.targets, [&](auto block, std::size_t first, std::size_t states) {
    distribute_block(block, batch, {probabilities + first, states}, by_lane.get());
  });
  const double* next = by_lane.get();
  const double* likelihood = batch.likelihoods.data();
  for (std::size_t member = 0; member < batch.members.size(); ++member) {
    for (std::size_t t = 0; t <= batch.targets; ++t, next += lanes) {
      const double sum = hn::GetLane(hn::SumOfLanes(tag, hn::Load(tag, next)));
      *sums++ = t < batch.targets ? sum * *likelihood++ : sum;
    }
  }
}

}  // namespace brine::bn::HWY_NAMESPACE::plate

namespace brine::bn::HWY_NAMESPACE {

PlateKernels all_plate_kernels() {
  return {plate::add_weighted_rows, plate::collect, plate::distribute};
}

}  // namespace brine::bn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace brine::bn {

HWY_EXPORT(all_plate_kernels);

const PlateKernels& plate_kernels() {
  static const PlateKernels kernels = HWY_DYNAMIC_DISPATCH(all_plate_kernels)();
  return kernels;
}

}  // namespace brine::bn
#endif
