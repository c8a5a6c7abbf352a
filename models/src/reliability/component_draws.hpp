#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "brine/models/internal/likelihood.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/system_sampling.hpp"

namespace brine::models {

/// One component in a run of consecutive samples of the system.
struct DrawnComponent {
  std::size_t kind = 0;
  /// Candidate m of sample i is case `m * samples + i`.
  const Columns& values;
  /// For each sample, a uniform number to choose a candidate by. Empty without inspections.
  std::span<const double> lots;
};

/// Weights multiply over the inspected components, and would soon leave one sample with them all.
/// So such a component has several candidates in each sample. One is chosen by its likelihood and
/// the sample is weighted by their mean likelihood, which is unbiased for any number of them.
class ComponentDraws {
 public:
  static constexpr std::size_t run_length = 256;

  ComponentDraws(const ComponentSystem& system, std::uint64_t key);

  const ScoreSpace& space(std::size_t kind) const { return spaces_[system_.kinds[kind].prior]; }
  const Model& model(std::size_t kind) const { return space(kind).prior().model(); }
  const std::vector<Observation>& observations(std::size_t kind) const {
    return observations_[kind];
  }
  std::size_t candidates(std::size_t kind) const { return candidates_[kind]; }

  /// From scores that are all independent, for trials of one kind.
  Columns trial_values(std::size_t kind) const;

  /// Sets the candidates from the likelihoods that `log_likelihoods(kind, values)` gives a trial.
  void plan_candidates(
      const std::function<std::vector<double>(std::size_t, const Columns&)>& log_likelihoods);
  /// The same for the inspections as they are.
  void plan_candidates();

  /// Those of the system's draws of the calibration, for the samples from `first` on.
  void add_draw_weights(std::size_t first, std::span<double> log_weights) const;

  void for_each_component(std::size_t first, std::size_t samples,
                          const std::function<void(const DrawnComponent&)>& visit) const;

 private:
  Columns shared_scores(std::size_t first, std::size_t samples) const;
  void correlate(std::size_t kind, const Columns& shared, Columns& scores) const;

  const ComponentSystem& system_;
  std::uint64_t key_;
  std::vector<ScoreSpace> spaces_;
  std::vector<std::string> shared_names_;
  std::vector<std::vector<Observation>> observations_;
  std::vector<std::size_t> candidates_;
};

/// Throws InputError if samples of this size do not fit.
void require_sample_memory(std::size_t samples, double bytes_each, const Execution& execution);

}  // namespace brine::models
