#include "brine/bn/internal/interpolated_table.hpp"

#include <cmath>
#include <utility>

namespace brine::bn {
namespace {

/// `corner` is an index, and `at` gives the value at one.
template <std::size_t Parents, typename At>
float blend(std::size_t corner, const std::size_t* strides, const float* shares, const At& at) {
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

double InterpolatedTable::place_of(double distance) const {
  return (1 + distance / (std::abs(distance) + scale_)) * (cells / 2.0);
}

template <std::size_t Parents>
void InterpolatedTable::look_up(const double* values, double threshold, double* out) const {
  std::array<float, Parents> shares{};
  std::size_t corner = 0;
  for (std::size_t i = 0; i != Parents; ++i) {
    const int last = static_cast<int>(parents_[i].states) - 1;
    const double place = std::min(std::max(0.0, (values[i] + parents_[i].reach) * per_step_[i]),
                                  static_cast<double>(last));
    const int state = std::min(static_cast<int>(place), last - 1);
    shares[i] = static_cast<float>(place - state);
    corner += state * strides_[i];
  }
  for (std::size_t edge = 0; edge < edges_; ++edge) {
    const auto blended = [&](const auto& at) {
      return blend<Parents>(corner + edge, strides_.data(), shares.data(), at);
    };
    const float centre = blended([&](std::size_t i) { return centres_[i]; });
    const double place = std::min(std::max(0.0, place_of(threshold - centre) - 0.5), cells - 1.0);
    const int cell = std::min(static_cast<int>(place), static_cast<int>(cells) - 2);
    const auto share = static_cast<float>(place - cell);
    out[edge] = blended([&](std::size_t i) {
      const float* pair = &chances_[i * cells + cell];
      return pair[0] + share * (pair[1] - pair[0]);
    });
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
  double sum = 0;
  double below = 0;
  for (std::size_t edge = 0; edge < cumulative.size(); ++edge) {
    sum += likelihood[edge] * std::max(cumulative[edge] - below, least_state_probability);
    below = std::exchange(cumulative[edge], sum / message);
  }
}

}  // namespace brine::bn
