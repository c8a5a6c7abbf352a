#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "brine/models/internal/likelihood.hpp"

namespace brine::cpt {

using models::Stage;

/// For each stage, the times at which it matters whether that has been reached.
class StageTimes {
 public:
  void add(Stage stage, double time);
  void add(const StageTimes& more);
  /// Increasing, and without repeats.
  const std::vector<double>& operator[](Stage stage) const {
    return times_.at(static_cast<std::size_t>(stage));
  }

 private:
  std::array<std::vector<double>, models::stage_names.size()> times_;
};

/// The times to depassivation, cracking and spalling as one node. A state gives each of them an
/// interval: by its first time, by the next, and so on, and last "later or never".
///
/// A thicker cover reaches every stage later. So when the states are sorted by one stage and then
/// by the others, a thicker cover always has a later state, and each edge between two states has a
/// front, just as for one stage. The stage that leads the order is the one that is asked about.
class TimeNode {
 public:
  TimeNode() = default;
  /// Throws InputError if the states are too many.
  TimeNode(Stage leading, StageTimes times);

  Stage stage() const { return leading_; }
  const StageTimes& all_times() const { return times_; }
  const std::vector<double>& times(Stage stage) const { return times_[stage]; }
  const std::vector<double>& times() const { return times_[leading_]; }
  std::size_t states() const { return intervals_.size(); }
  std::size_t edges() const { return states() - 1; }
  /// Whether only the leading stage has times.
  bool is_plain() const { return stages_.size() == 1; }

  std::size_t interval(std::size_t state, Stage stage) const {
    return intervals_[state][static_cast<std::size_t>(stage)];
  }
  /// These two take times of the node. The second is the last state that has reached the leading
  /// stage by then.
  bool has_reached(std::size_t state, Stage stage, double time) const;
  std::size_t edge_of(double time) const;
  /// For each state, the one that holds it in a node with only some of these times.
  std::vector<std::size_t> states_in(const TimeNode& coarser) const;

  /// For each edge, the greatest cover whose state lies before it.
  void fronts(const models::Model& model, const models::Columns& values,
              models::Columns& out) const;
  /// The state of each case, at its own cover.
  std::vector<std::size_t> states_of(const models::Model& model,
                                     const models::Columns& values) const;

  /// Of indications and potentials, in each state.
  std::vector<double> log_likelihood(std::span<const models::Observation> readings) const;

 private:
  using Intervals = std::array<std::uint32_t, models::stage_names.size()>;

  bool is_possible(const Intervals& intervals) const;

  Stage leading_ = Stage::depassivation;
  StageTimes times_;
  /// The leading stage, and then the others that have times.
  std::vector<Stage> stages_;
  std::vector<Intervals> intervals_;
};

/// The same times in order, without repeats. Throws InputError for none, or an impossible one.
std::vector<double> time_edges(std::vector<double> times);

}  // namespace brine::cpt
