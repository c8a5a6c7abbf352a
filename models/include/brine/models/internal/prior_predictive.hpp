#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "brine/models/internal/likelihood.hpp"
#include "brine/models/prior.hpp"

/// The prior predictive check (Box 1980): how readings compare with those that the prior expects.
namespace brine::models {

struct UnlikelyReading {
  std::size_t reading = 0;
  /// Of a reading at least as extreme.
  double tail_probability = 0;
};

/// A share of a survey's readings, and the share that the prior expects.
struct SurveyShare {
  /// The readings counted are those below this value; without it, those that raise an alarm.
  std::optional<double> below;
  double observed = 0;
  double expected = 0;
};

struct PredictiveCheck {
  /// Without those that so many readings would hold by chance.
  std::vector<UnlikelyReading> readings;
  /// Those that independent elements would hardly give.
  std::vector<SurveyShare> shares;
};

/// Weighted points of the prior, drawn wider than it so that they reach into its tails.
class PriorPredictive {
 public:
  PriorPredictive(const Prior& prior, std::uint64_t seed);

  /// A reading is unlikely when its tail probability is under `level`. Only a `survey`, whose
  /// readings are of different places, has shares.
  PredictiveCheck check(const Inspection& inspection, double level, bool survey) const;
  /// That the stage has been reached.
  double probability(Stage stage, double time) const;
  /// The low end of a survey of covers, if it holds clearly more readings than the prior expects.
  std::optional<SurveyShare> heavy_low_tail(const Inspection& covers) const;

 private:
  const Model* model_;
  Columns values_;
  std::vector<double> weights_;
};

}  // namespace brine::models
