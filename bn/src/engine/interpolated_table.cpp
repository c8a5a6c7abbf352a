#include "brine/bn/internal/interpolated_table.hpp"

#include <cmath>
#include <utility>

namespace brine::bn {
namespace {

/// `corner` is an index, and `at` gives the value at one.
template <std::size_t Parents, typename At>
[[gnu::always_inline]] inline float blend(std::size_t corner, const std::size_t* strides,
                                          const float* shares, const At& at) {
  if constexpr (Parents == 0) {
    return at(corner);
  } else {
    const float low = blend<Parents - 1>(corner, strides + 1, shares + 1, at);
    return low +
           *shares * (blend<Parents - 1>(corner + *strides, strides + 1, shares + 1, at) - low);
  }
}

/// Linear interpolation adds a twelfth of the second difference, on average over a step.
void subtract_bends(std::vector<float>& values, std::size_t stride, std::size_t states) {
  const std::vector<float> before = values;
  for (std::size_t first = 0; first < before.size(); first += stride * states) {
    for (std::size_t i = first + stride; i + stride < first + stride * states; ++i)
      values[i] -= (before[i - stride] - 2 * before[i] + before[i + stride]) / 12;
  }
}

}  // namespace

inline double InterpolatedTable::place_of(double distance) const {
  return (1 + distance / (std::abs(distance) + scale_)) * (cells / 2.0);
}

// In short passes over several cases, whose loads from a large table then overlap.
template <std::size_t Parents>
void InterpolatedTable::look_up(const double* values, std::span<const double> thresholds,
                                double* out) const {
  constexpr std::size_t at_once = 32;
  std::array<std::array<float, Parents>, at_once> shares;
  std::array<std::size_t, at_once> corners;
  std::array<double, at_once> places;
  for (std::size_t first = 0; first < thresholds.size(); first += at_once) {
    const std::size_t count = std::min(at_once, thresholds.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      corners[i] = 0;
      for (std::size_t k = 0; k != Parents; ++k) {
        const int last = static_cast<int>(parents_[k].states) - 1;
        const double value = values[k * thresholds.size() + first + i];
        const double place = std::min(std::max(0.0, (value + parents_[k].reach) * per_step_[k]),
                                      static_cast<double>(last));
        const int state = std::min(static_cast<int>(place), last - 1);
        shares[i][k] = static_cast<float>(place - state);
        corners[i] += state * strides_[k];
      }
    }
    for (std::size_t edge = 0; edge < edges_; ++edge) {
      for (std::size_t i = 0; i < count; ++i) {
        const float centre = blend<Parents>(corners[i] + edge, strides_.data(), shares[i].data(),
                                            [&](std::size_t row) { return centres_[row]; });
        places[i] =
            std::min(std::max(0.0, place_of(thresholds[first + i] - centre) - 0.5), cells - 1.0);
      }
      for (std::size_t i = 0; i < count; ++i) {
        const int cell = std::min(static_cast<int>(places[i]), static_cast<int>(cells) - 2);
        const auto share = static_cast<float>(places[i] - cell);
        out[(first + i) * edges_ + edge] = blend<Parents>(
            corners[i] + edge, strides_.data(), shares[i].data(), [&](std::size_t row) {
              const float* pair = &chances_[row * cells + cell];
              return pair[0] + share * (pair[1] - pair[0]);
            });
      }
    }
  }
}

InterpolatedTable::InterpolatedTable(std::vector<Parent> parents, std::size_t edges, double scale)
    : parents_(std::move(parents)), edges_(edges), scale_(scale) {
  constexpr auto look_ups = []<std::size_t... Count>(std::index_sequence<Count...>) {
    return std::array{&InterpolatedTable::look_up<Count>...};
  }
  (std::make_index_sequence<most_parents + 1>());
  look_up_ = look_ups.at(parents_.size());
  std::size_t stride = edges_;
  for (std::size_t i = parents_.size(); i-- > 0;) {
    per_step_[i] = 1 / parents_[i].step();
    strides_[i] = stride;
    stride *= parents_[i].states;
  }
  centres_.resize(stride);
  chances_.resize(stride * cells);
}

void InterpolatedTable::set(std::size_t row, std::size_t edge, std::span<const double> reaches,
                            double least, double most) {
  const auto count = static_cast<double>(reaches.size());
  double centre = 0;
  for (const double reach : reaches) centre += reach > least ? std::min(reach, most) : least;
  centre /= count;
  centres_[row * edges_ + edge] = static_cast<float>(centre);
  // A reach within a cell passes a part of it, and all of the cells before it.
  std::array<double, cells> within{};
  std::array<double, cells + 1> ended{};
  for (const double reach : reaches) {
    if (!(reach > -HUGE_VAL)) continue;
    const double place = std::isinf(reach) ? cells : place_of(reach - centre);
    const auto cell = static_cast<std::size_t>(place);
    ++ended[cell];
    if (cell < cells) within[cell] += place - static_cast<double>(cell);
  }
  double beyond = 0;
  for (std::size_t cell = cells; cell-- > 0;) {
    beyond += ended[cell + 1];
    chances_[(row * edges_ + edge) * cells + cell] =
        static_cast<float>((beyond + within[cell]) / count);
  }
}

void InterpolatedTable::sharpen() {
  for (std::size_t i = 0; i < parents_.size(); ++i) {
    subtract_bends(centres_, strides_[i], parents_[i].states);
    subtract_bends(chances_, strides_[i] * cells, parents_[i].states);
  }
  for (float& chance : chances_) chance = std::clamp(chance, 0.0F, 1.0F);
}

InterpolatedTable InterpolatedTable::coarsened(std::span<const std::size_t> edges) const {
  InterpolatedTable kept(parents_, edges.size(), scale_);
  for (std::size_t i = 0; i < kept.centres_.size(); ++i) {
    const std::size_t from = i / edges.size() * edges_ + edges[i % edges.size()];
    kept.centres_[i] = centres_[from];
    std::copy_n(&chances_[from * cells], cells, &kept.chances_[i * cells]);
  }
  return kept;
}

void to_posterior(std::span<double> cumulative, const double* likelihood) {
  const double message = message_of(cumulative, likelihood);
  if (!(message > 0)) return;
  const double scale = 1 / message;
  double sum = 0;
  double below = 0;
  for (std::size_t edge = 0; edge < cumulative.size(); ++edge) {
    sum += likelihood[edge] * std::max(cumulative[edge] - below, least_state_probability);
    below = std::exchange(cumulative[edge], std::min(sum * scale, 1.0));
  }
}

}  // namespace brine::bn
