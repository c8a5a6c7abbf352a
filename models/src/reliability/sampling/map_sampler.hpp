#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/weighted_sampling.hpp"
#include "reliability/sampling/batches.hpp"
#include "reliability/sampling/proposal.hpp"

namespace brine::models {

/// What a map's readings say, given one sample of the shared scores.
struct MapBatch {
  std::vector<BatchWeight> weights;  ///< Of all the readings of each element.
  std::vector<double> probability;   ///< [element][time], at the times that were asked for.
  /// Of the shared scores, with each reading counted once.
  double log_likelihood = 0;
};

/// Weighs one batch of an element's own scores by the readings of every element of a map.
class MapSampler {
 public:
  MapSampler(const Prior& prior, std::span<const ElementReadings> elements,
             const std::vector<double>& times, std::uint64_t key);

  const ScoreSpace& space() const { return space_; }
  std::size_t shared_axes() const { return shared_.size(); }
  std::size_t cases() const { return cases_; }

  /// A batch around case `state` of the `shared` scores.
  MapBatch batch(const Columns& shared, std::size_t state, std::uint64_t key) const;

 private:
  /// Sets of readings with equal covers, contents and bounds share the weighing of each sample.
  struct Group {
    std::vector<Observation> observations;
    std::vector<std::size_t> sets;
    /// Of the free axes, if the readings lie where hardly a sample of the prior does.
    std::optional<Proposal> proposal;
  };
  /// The likelihood of a set's indications and potentials in each state of depassivation.
  struct StateEvidence {
    std::vector<double> likelihood;
    double log_scale = 0;
  };
  /// The cases of a batch, with the log of their prior over the density that they came from.
  struct Cases {
    Columns values;
    std::vector<std::uint32_t> states;
    std::vector<double> log_ratios;
  };

  std::size_t edge_of(double time) const;
  void group_sets(std::span<const std::vector<Observation>> sets);
  StateEvidence state_evidence(std::span<const Observation> observations) const;
  void adapt_to_outliers(std::span<const ElementReadings> elements, std::uint64_t key);
  Columns with_free_scores(Columns scores, const Columns& free) const;
  Cases cases_at(const Columns& scores) const;
  Cases proposed_cases(const Proposal& proposal, const Columns& scores,
                       std::span<const double> common, std::uint64_t key) const;
  void weigh_group(const Group& group, const Cases& cases, MapBatch& batch) const;
  double calibrated_log_evidence(const Columns& scores) const;

  ScoreSpace space_;
  std::size_t elements_;
  std::vector<std::size_t> shared_;  ///< The axes with a correlation.
  std::vector<std::size_t> free_;    ///< Those whose correlation is under 1.
  std::vector<double> edges_;  ///< The times asked for, and those of indications and potentials.
  std::vector<std::size_t> asked_;
  /// The first sets are the elements, with all their readings. An element that borrows some has a
  /// further set of its own readings alone.
  std::vector<StateEvidence> seen_;
  std::vector<Group> groups_;
  std::vector<std::size_t> counted_;  ///< The sets that weigh the shared scores.
  std::vector<std::vector<Observation>> calibrated_;
  std::size_t cases_ = 0;
};

}  // namespace brine::models
