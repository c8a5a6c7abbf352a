#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace brine::models {

struct DecisionCosts {
  double now = 0;
  double horizon = 0;
  double discount_rate = 0;  ///< A year.
  double repair = 0;
  double corrosion_at_horizon = 0;
  double corrosion_per_year = 0;

  /// What 1 that is due at `time` is worth now.
  double discount(double time) const;
};

/// The joint probability of each outcome of a reading (rows) and each state (columns).
using OutcomeRows = std::vector<std::vector<double>>;

/// Neighbouring outcomes, from the row `first` on, and the action that they call for.
struct OutcomeRange {
  std::size_t first = 0;
  std::vector<double> weights;
  std::size_t action = 0;
};

/// When to repair, if at all. State k is depassivation after edge k - 1 and by edge k, and the last
/// is "later or never". Action i is a repair at the i-th time, and the last is no repair.
class RepairDecision {
 public:
  /// Both lists increase. Now, the horizon and the repair times are among the edges. For the yearly
  /// cost, depassivation between two edges is taken to come half way.
  RepairDecision(const DecisionCosts& costs, std::vector<double> repair_times,
                 const std::vector<double>& edges);

  std::size_t actions() const { return losses_.size(); }
  /// The first action that is still open at `time`.
  std::size_t first_open(double time) const;

  /// `weights` are those of the states; they need not sum to 1.
  double expected_cost(std::size_t action, std::span<const double> weights) const;
  /// As if they did; 0 if there is no weight.
  double mean_cost(std::size_t action, std::span<const double> weights) const;
  /// Of equally good actions, the latest.
  std::size_t best_action(std::span<const double> weights, std::size_t first = 0) const;

  /// The fall in expected cost from choosing after a reading at `time`. To wait for the reading is
  /// to forgo earlier repairs; where that is not worth it, the value is 0.
  double value(const OutcomeRows& joint, double time) const;
  /// The same for a reading that shows the state.
  double perfect_value(std::span<const double> probabilities, double time) const;
  /// What to do after a reading at `time`. The outcomes of a measurement that call for one action
  /// are merged.
  std::vector<OutcomeRange> ranges(const OutcomeRows& joint, double time) const;

 private:
  std::vector<double> repair_times_;
  std::vector<std::vector<double>> losses_;  ///< [action][state], discounted.
};

/// By the horizon. That is the last edge, so only the last state is free of corrosion.
double corroded_share(std::span<const double> weights);

/// The standard error of the first run's values, from how the later runs differ at the places that
/// have any value.
double error_of_values(const std::vector<std::vector<double>>& runs);

}  // namespace brine::models
