#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace brine::bn {

/// The table of a node with ordered states and continuous parents. A parent falls to the two
/// nearest of its even states, in shares by its distance from them, and is summed out.
class InterpolatedTable {
 public:
  static constexpr std::size_t most_parents = 8;

  /// At least two states, from -reach to reach. A value beyond takes the outermost.
  struct Parent {
    std::size_t states = 2;
    double reach = 1;

    double step() const { return 2 * reach / static_cast<double>(states - 1); }
    double value(std::size_t state) const { return static_cast<double>(state) * step() - reach; }
  };

  InterpolatedTable() = default;
  /// `cumulative` is [the parents' states, the last changing fastest][edge]: the probability of a
  /// state up to each edge. The node has one more state than edges.
  InterpolatedTable(std::vector<Parent> parents, std::size_t edges, std::vector<float> cumulative);

  std::size_t edges() const { return edges_; }
  /// For a node that has only these of its edges.
  InterpolatedTable coarsened(std::span<const std::size_t> edges) const;
  /// Sharing a value between two states blurs the table. This takes that back along one parent, to
  /// second order in its step.
  void sharpen(std::size_t parent);

  void cumulative(const double* parents, double* out) const { (this->*look_up_)(parents, out); }

 private:
  template <std::size_t Parents>
  void look_up(const double* values, double* out) const;

  std::vector<Parent> parents_;
  std::array<double, most_parents> per_step_{};
  std::array<std::size_t, most_parents> strides_{};
  std::size_t edges_ = 0;
  std::vector<float> cumulative_;
  void (InterpolatedTable::*look_up_)(const double*, double*) const = nullptr;
};

/// No state is less likely than this, since a sampled table cannot tell that from 0.
inline constexpr double least_state_probability = 1e-9;

/// The message to its parents from a node with these cumulative probabilities, and a likelihood for
/// each of its states.
inline double message_of(std::span<const double> cumulative, const double* likelihood) {
  double message = 0;
  double below = 0;
  for (std::size_t edge = 0; edge < cumulative.size(); ++edge) {
    message += likelihood[edge] * std::max(cumulative[edge] - below, least_state_probability);
    below = cumulative[edge];
  }
  return message + likelihood[cumulative.size()] * std::max(1 - below, least_state_probability);
}

/// Turns those cumulative probabilities into the posterior's. They stay if the message is 0.
void to_posterior(std::span<double> cumulative, const double* likelihood);

}  // namespace brine::bn
