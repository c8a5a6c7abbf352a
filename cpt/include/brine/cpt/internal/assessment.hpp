#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/cpt/internal/structure.hpp"
#include "brine/cpt/resolution.hpp"
#include "brine/models/internal/counts.hpp"
#include "brine/models/internal/steel_loss.hpp"
#include "brine/models/reliability.hpp"

namespace brine::bn {
class Network;
}

/// The one network of spots, maps and systems: a structure and its evidence in, a posterior out.
/// Where this says depassivation, a prior from models::at_stage() puts its own stage.
namespace brine::cpt {

/// From the probabilities of depassivation in one shared state ([element][time], flat) to the
/// probability that is wanted at each time.
using Outcome = std::function<std::vector<double>(std::span<const double> probabilities)>;

/// That at least `fails_when` of a structure's components have depassivated.
Outcome system_failure(const Structure& structure, std::size_t fails_when);

/// Of the first `elements` rows of a table laid out as [element][time].
std::vector<double> mean_over_elements(std::span<const double> table, std::size_t elements,
                                       std::size_t times);

struct Question {
  std::vector<double> times;
  Tolerance tolerance;
  /// What the tolerance holds for. If empty, it holds for the elements' own probabilities.
  Outcome outcome;
  /// Smaller probabilities are held to this one's tolerance, if it is above the usual limit.
  double floor = 0;
  /// The inspections to leave out.
  std::vector<std::size_t> without;
  /// Other stages that the network is to hold at the same times.
  std::vector<models::Stage> other_stages = {};
  /// Whether the answer is only shown beside another. Its curve between the times is then rougher.
  bool is_aside = false;
  /// Whether to find the rare events of each element of a map, as those of a spot are found.
  bool rare_elements = false;
};

struct DensitySummary {
  double mean = 0;
  double sd = 0;
  std::vector<double> quantiles;  ///< At 5 %, 50 % and 95 %.
  std::vector<double> values;     ///< Where the density is given.
  std::vector<double> density;    ///< Per library unit.
};

struct ParameterUpdate {
  std::size_t parameter = 0;  ///< In Model::parameters().
  DensitySummary prior;
  DensitySummary posterior;
};

struct InspectionEffect {
  /// At Posterior::times(), given every other inspection.
  std::vector<double> probability_without;
  /// For each reading, the chance of one at least as extreme given all the other readings.
  std::vector<double> tail_probability;
};

/// What a reading not yet taken may show.
struct OutcomeModel {
  /// The reading at the middle of each outcome, increasing.
  std::vector<double> values;
  /// The chance of each outcome (rows) in each state of the time node (columns).
  std::vector<std::vector<double>> given_state;

  /// When the states have these probabilities.
  std::vector<std::vector<double>> joint(const std::vector<double>& probabilities) const;
};

struct PlannedReading {
  models::InspectionMethod method;
  /// Its value is unused. The time of an indication or potential must be an edge of the time node.
  models::Reading reading;
};

/// One state of what the elements share, and the answer at each time if that state is the true one.
struct Scenario {
  double weight = 0;
  std::vector<double> answer;
};

struct SystemCount {
  models::CountDistribution distribution;
  std::vector<double> mean_by_prior;
  /// The most by which the discrete shared states move a cumulative probability of the count.
  double lump = 0;
};

struct Solution;

/// A network refined to the tolerance of one question. It is cheap to copy.
class Posterior {
 public:
  explicit Posterior(std::shared_ptr<const Solution> solution) : solution_(std::move(solution)) {}

  /// Those of the question, increasing and without repeats.
  const std::vector<double>& times() const;
  /// Of depassivation: [element][time], flat.
  const std::vector<double>& probabilities() const;
  /// At each time: the question's outcome, or else the mean over a map, or else the first element.
  const std::vector<double>& answer() const;
  /// The largest error that refinement found in a probability.
  double last_change() const;
  Warnings warnings() const;

  /// Of a spot, or of a question with an outcome.
  std::vector<Scenario> scenarios() const;
  /// How many elements of a map have depassivated, in some likely shared states.
  std::vector<models::CountInState> map_counts() const;
  /// The same at other times, from fewer states, points and elements.
  std::vector<models::CountInState> rough_map_counts(const std::vector<double>& times) const;
  SystemCount system_count(double time) const;

  /// Of a spot, each uncertain parameter. Of a map, those that its elements share, at a place that
  /// was not inspected.
  std::vector<ParameterUpdate> parameters() const;
  /// The parameters of an element that is picked at random, given all the evidence.
  models::WeightedValues cases() const;
  /// Of a spot: one for each inspection.
  std::vector<InspectionEffect> effects() const;
  /// Given all the evidence so far. The time node has an edge at each of times() and at each
  /// indication or potential, and its last state is "later or never".
  std::vector<OutcomeModel> outcomes(std::size_t element,
                                     std::span<const PlannedReading> planned) const;

  /// The network written out. Evidence nodes have the states "as_read" and "otherwise". `labels`
  /// has a name for each of the `count` members of each element in turn, which ends the names of
  /// its nodes; a spot has none.
  bn::Network network(const std::vector<std::string>& labels = {}) const;

 private:
  std::shared_ptr<const Solution> solution_;
};

class SharedSpace;

/// Any number of threads may ask questions of it.
class Assessment {
 public:
  Assessment(Structure structure, Execution execution);

  const Structure& structure() const;
  bool is_calibrated() const;

  /// Throws NoAnswerError, naming the inspection, for evidence that the model cannot produce, and
  /// InputError for a network past the memory limit.
  Posterior solve(const Question& question) const;

 private:
  std::shared_ptr<const SharedSpace> space_;
};

}  // namespace brine::cpt
