#include <algorithm>
#include <cmath>
#include <set>

#include "structure/shared_node.hpp"

namespace brine::cpt {
namespace {

/// The heights that a state must reach for the lattice to grow around it: in the posterior, or in
/// its product with an outcome, whose mass may lie far out.
class GrowthLevels {
 public:
  GrowthLevels(const std::vector<SharedState>& states, bool for_outcome)
      : outcome_tops_(for_outcome ? states[0].watched.size() : 0, -HUGE_VAL) {
    // In logarithms: 6.3 sds where that is cheap and an outcome may be rare, and otherwise 4.5.
    depth_ = for_outcome && states[0].scores.size() < 3 ? 20 : 10;
    for (const SharedState& state : states) {
      top_ = std::max(top_, state.log_posterior());
      for (std::size_t k = 0; k < outcome_tops_.size(); ++k) {
        outcome_tops_[k] = std::max(outcome_tops_[k], outcome_height(state, k));
      }
    }
  }

  bool reached_by(const SharedState& state) const {
    // What lies so far under an outcome's top is 1e-4 of it, and outcomes under 1e-14 are let be.
    constexpr double outcome_depth = 9;
    constexpr double negligible_outcome = 32;
    // Where nothing tried is possible, keep looking.
    if (std::isinf(top_) || state.log_posterior() > top_ - depth_) return true;
    for (std::size_t k = 0; k < outcome_tops_.size(); ++k) {
      const double top = std::max(outcome_tops_[k], top_ - negligible_outcome);
      if (outcome_height(state, k) > top - outcome_depth) return true;
    }
    return false;
  }

 private:
  static double outcome_height(const SharedState& state, std::size_t k) {
    return state.log_posterior() + std::log(state.watched[k]);
  }

  double top_ = -HUGE_VAL;
  double depth_;
  std::vector<double> outcome_tops_;
};

class LatticeNode final : public SharedNode {
 public:
  explicit LatticeNode(const PlateLayout& layout) : layout_(layout) {
    // In sds. Every other state must still integrate a Gaussian to 0.05 %, and one score can afford
    // more.
    const std::size_t dimensions = layout.space->dimensions();
    steps_.assign(dimensions, dimensions == 1 ? 0.5 : 0.8);
  }

  bool is_sampled() const override { return false; }

  /// How far leaving out every other state moves the answers, along the axis where that is most.
  Movement error(const Criterion& criterion, const std::vector<SharedState>& states) override {
    constexpr double least_effective = 2.5;
    const auto whole = watched_mean(states);
    Movement worst;
    for (std::size_t axis = 0; axis < steps_.size(); ++axis) {
      const Movement movement = criterion.compare(watched_mean(states, 1U << axis), whole);
      if (movement.excess < worst.excess) continue;
      worst = movement;
      coarsest_ = axis;
    }
    if (!steps_.empty()) doubt_few_states(states, least_effective, worst);
    return worst;
  }

  std::vector<SharedState> place(Messages& messages) override {
    if (!frame_) frame_ = locate_posterior(messages);
    return grow(messages, *frame_);
  }

  void resend(Messages& messages, const std::vector<bool>& kinds,
              std::vector<SharedState>& states) override {
    // Under many readings, finer tables may move the posterior by more than its own width.
    if (layout_.has_readings && !steps_.empty()) {
      states = place(messages);
    } else {
      messages.send(states, kinds);
    }
  }

  void refine(Messages& messages, std::vector<SharedState>& states) override {
    steps_[coarsest_] /= 2;
    states.clear();
    states = place(messages);
  }

 private:
  void evaluate(Messages& messages, std::span<SharedState> states) const {
    layout_.space->complete(states);
    messages.send(states);
  }

  Gaussian locate_posterior(Messages& messages) const {
    const std::size_t dimensions = steps_.size();
    if (dimensions == 0 || !layout_.has_readings) return Gaussian::round(dimensions);
    const auto log_likelihood = [&](const models::Columns& scores, std::span<double> out) {
      std::vector<SharedState> states(out.size());
      for (std::size_t i = 0; i < out.size(); ++i) {
        for (std::size_t axis = 0; axis < dimensions; ++axis)
          states[i].scores.push_back(scores[axis][i]);
      }
      evaluate(messages, states);
      std::ranges::transform(states, out.begin(), &SharedState::log_likelihood);
    };
    // Enough for a mean and a covariance; the lattice then finds its own way.
    const std::size_t points = std::size_t{16} << dimensions;
    const auto fit =
        fit_posterior(log_likelihood, {dimensions, points, 1}, layout_.space->execution().seed);
    return fit ? fit->whole : Gaussian::round(dimensions);
  }

  std::vector<SharedState> grow(Messages& messages, const Gaussian& frame) const {
    // A prior probability of 1e-20.
    constexpr double outermost_squared = 9.5 * 9.5;
    constexpr std::size_t most_states = 100000;
    std::vector<SharedState> states;
    std::vector<std::vector<int>> indices;
    std::set<std::vector<int>> seen;
    const auto add = [&](const std::vector<int>& index) {
      if (!seen.insert(index).second) return;
      SharedState state{std::vector<double>(index.size())};
      for (std::size_t axis = 0; axis < index.size(); ++axis) {
        state.scores[axis] = index[axis] * steps_[axis];
        if (index[axis] % 2 == 0) state.subset |= 1U << axis;
      }
      state.scores = frame.point(state.scores);
      for (const double score : state.scores) state.log_prior -= score * score / 2;
      if (!states.empty() && -2 * state.log_prior > outermost_squared) return;
      states.push_back(std::move(state));
      indices.push_back(index);
    };
    add(std::vector<int>(steps_.size()));
    for (std::size_t first = 0; first < states.size();) {
      if (states.size() > most_states) {
        throw NoAnswerError(
            "the shared node reached brine's limit of 100,000 states before it held the posterior "
            "of the correlated parameters; lower a correlation that is close to 1");
      }
      check_states_fit(layout_, states.size());
      evaluate(messages, std::span(states).subspan(first));
      const std::size_t end = states.size();
      const GrowthLevels levels(states, layout_.is_relative());
      for (; first < end; ++first) {
        if (!levels.reached_by(states[first])) continue;
        for (std::size_t axis = 0; axis < steps_.size(); ++axis) {
          for (const int move : {-1, 1}) {
            auto neighbour = indices[first];
            neighbour[axis] += move;
            add(neighbour);
          }
        }
      }
    }
    return states;
  }

  const PlateLayout& layout_;
  std::optional<Gaussian> frame_;
  std::vector<double> steps_;
  std::size_t coarsest_ = 0;
};

}  // namespace

std::unique_ptr<SharedNode> lattice_node(const PlateLayout& layout) {
  return std::make_unique<LatticeNode>(layout);
}

}  // namespace brine::cpt
