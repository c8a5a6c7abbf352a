#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace brine::bn {

/// The table of a node with ordered states and continuous parents. The node is at most its k-th
/// state if an uncertain quantity, the k-th reach, is at least a threshold.
///
/// A parent falls to the two nearest of its even states, in shares by its distance from them.
/// Blending probabilities so would blur a reach that is nearly certain. The table therefore blends
/// the centre of the reach, which is smooth, and apart from that its scatter about the centre.
class InterpolatedTable {
 public:
  static constexpr std::size_t most_parents = 7;
  /// Cells of the distance from a centre. They widen outwards, to cover all distances.
  static constexpr std::size_t cells = 81;

  /// At least two states, from -reach to reach. A value beyond takes the outermost.
  struct Parent {
    std::size_t states = 2;
    double reach = 1;

    double step() const { return 2 * reach / static_cast<double>(states - 1); }
    double value(std::size_t state) const { return static_cast<double>(state) * step() - reach; }
  };

  InterpolatedTable() = default;
  /// It has a row for each set of the parents' states, the last changing fastest, and the node has
  /// one more state than `edges`. Half of the cells lie within `scale` of a centre.
  InterpolatedTable(std::vector<Parent> parents, std::size_t edges, double scale);

  /// From equally likely reaches, which may be infinite. Their centre is their mean, with each held
  /// between `least` and `most`. Threads may set different rows at once.
  void set(std::size_t row, std::size_t edge, std::span<const double> reaches, double least,
           double most);
  /// Once all is set, this takes back the bias of blending, to second order in each parent's step.
  void sharpen();

  /// For a node that has only these of its edges.
  InterpolatedTable coarsened(std::span<const std::size_t> edges) const;

  /// The probability of a state up to each edge, in a case for each threshold. `parents` is
  /// [parent][case] and `out` is [case][edge], both flat.
  void cumulative(const double* parents, std::span<const double> thresholds, double* out) const {
    (this->*look_up_)(parents, thresholds, out);
  }

 private:
  template <std::size_t Parents>
  void look_up(const double* values, std::span<const double> thresholds, double* out) const;
  /// From 0 to `cells`.
  double place_of(double distance) const;

  std::vector<Parent> parents_;
  std::array<double, most_parents> per_step_{};
  std::array<std::size_t, most_parents> strides_{};
  std::size_t edges_ = 0;
  double scale_ = 1;
  /// [row][edge], and the same by cell: the chance of a reach beyond the middle of the cell.
  std::vector<float> centres_;
  std::vector<float> chances_;
  void (InterpolatedTable::*look_up_)(const double*, std::span<const double>,
                                      double*) const = nullptr;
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
