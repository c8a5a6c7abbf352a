#include "brine/bn/internal/interpolated_table.hpp"

#include <utility>

namespace brine::bn {
namespace {

template <std::size_t Parents>
float blend(const float* corner, const std::size_t* strides, const float* shares) {
  if constexpr (Parents == 0) {
    return *corner;
  } else {
    const float low = blend<Parents - 1>(corner, strides + 1, shares + 1);
    return low + *shares * (blend<Parents - 1>(corner + *strides, strides + 1, shares + 1) - low);
  }
}

}  // namespace

template <std::size_t Parents>
void InterpolatedTable::look_up(const double* values, double* out) const {
  std::array<float, Parents> shares{};
  const float* corner = cumulative_.data();
  for (std::size_t i = 0; i != Parents; ++i) {
    const int last = static_cast<int>(parents_[i].states) - 1;
    const double place = std::min(std::max(0.0, (values[i] + parents_[i].reach) * per_step_[i]),
                                  static_cast<double>(last));
    const int state = std::min(static_cast<int>(place), last - 1);
    shares[i] = static_cast<float>(place - state);
    corner += state * strides_[i];
  }
  for (std::size_t edge = 0; edge < edges_; ++edge)
    out[edge] = blend<Parents>(corner + edge, strides_.data(), shares.data());
}

InterpolatedTable::InterpolatedTable(std::vector<Parent> parents, std::size_t edges,
                                     std::vector<float> cumulative)
    : parents_(std::move(parents)), edges_(edges), cumulative_(std::move(cumulative)) {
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
}

InterpolatedTable InterpolatedTable::coarsened(std::span<const std::size_t> edges) const {
  std::vector<float> kept;
  for (std::size_t row = 0; row < cumulative_.size(); row += edges_) {
    for (const std::size_t edge : edges) kept.push_back(cumulative_[row + edge]);
  }
  return {parents_, edges.size(), std::move(kept)};
}

void InterpolatedTable::sharpen(std::size_t parent) {
  // Linear interpolation adds a twelfth of the second difference, on average over a step.
  constexpr float blur = 1.0F / 12;
  const std::vector<float> before = cumulative_;
  const std::size_t stride = strides_[parent];
  const std::size_t span = stride * parents_[parent].states;
  for (std::size_t first = 0; first < before.size(); first += span) {
    for (std::size_t i = first + stride; i + stride < first + span; ++i) {
      const float bend = before[i - stride] - 2 * before[i] + before[i + stride];
      cumulative_[i] = std::clamp(before[i] - blur * bend, 0.0F, 1.0F);
    }
  }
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
