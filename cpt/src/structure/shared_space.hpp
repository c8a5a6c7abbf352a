#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/cpt/internal/structure.hpp"
#include "element/element_sampler.hpp"

namespace brine::cpt {

/// One state of the shared node: a point, since all elements must see the same values.
struct SharedState {
  std::vector<double> scores;
  /// Its prior probability, up to a constant.
  double log_prior = 0;
  /// In a sample, its replicate. On a lattice, bit i is set if it belongs to the coarser lattice
  /// that tests axis i.
  unsigned subset = 0;
  /// For each prior; empty if the state is impossible.
  std::vector<Gaussian> laws;
  /// The plate's table in this state, and the product of its messages.
  std::vector<double> slices;
  double log_likelihood = 0;
  /// The probabilities that the tolerance holds for.
  std::vector<double> watched;

  double log_posterior() const { return log_prior + log_likelihood; }
};

/// What the elements of a structure share, as normal scores: first those of the calibration's
/// posterior, or one that picks a draw of it, and then one for each correlated parameter.
class SharedSpace {
 public:
  SharedSpace(Structure structure, Execution execution);

  const Structure& structure() const { return structure_; }
  const Execution& execution() const { return execution_; }
  const ParameterSpace& parameters(std::size_t prior) const { return spaces_.at(prior); }

  std::size_t dimensions() const { return calibration_scores_ + correlated_.size(); }
  bool is_calibrated() const { return calibration_scores_ > 0; }
  /// A lattice would be too large.
  bool needs_sampled_node() const { return is_calibrated() || dimensions() > 3; }
  /// "calibration", and the correlated parameters.
  std::vector<std::string> names() const;
  /// If nothing is shared but a list of draws: a state for each. Otherwise none.
  std::vector<SharedState> listed_states() const;

  /// Sets the laws from the scores, and adds the calibration's importance weight to the prior.
  void complete(std::span<SharedState> states) const;

  /// Made once for each set of readings.
  FoldedFit fit(std::size_t prior, const ElementModel& element) const;

 private:
  Structure structure_;
  Execution execution_;
  std::deque<ParameterSpace> spaces_;
  std::shared_ptr<const models::PopulationPosterior> posterior_;
  const models::Population* population_ = nullptr;
  std::size_t calibration_scores_ = 0;
  std::vector<std::size_t> correlated_;
  mutable std::mutex mutex_;
  mutable std::map<std::string, FoldedFit> fits_;
};

/// The posterior probabilities of the states, or of those in the `coarser` lattices; all 0 if the
/// evidence is impossible.
std::vector<double> state_probabilities(const std::vector<SharedState>& states,
                                        unsigned coarser = 0);

/// The number of equally likely states that would be as good.
double effective_states(const std::vector<SharedState>& states);

/// Each state's slices, as the plate takes them.
std::vector<const double*> tables_of(std::span<const SharedState> states);

/// The mean of the watched probabilities over the same states.
std::vector<double> watched_mean(const std::vector<SharedState>& states, unsigned coarser = 0);

struct WeightedState {
  const SharedState* state;
  double weight;
};

/// At most `most` states that stand for all, by systematic resampling in the order of severity.
std::vector<WeightedState> thinned_states(const std::vector<SharedState>& states,
                                          std::span<const double> probabilities, std::size_t most);

}  // namespace brine::cpt
