#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/tools/predict.hpp"

namespace brine {

struct CoverDesign {
  /// Empty for the study's own concrete.
  std::string name;
  /// The mean cover that just meets the target; nothing if none up to 200 mm does.
  std::optional<double> required_cover;
  /// Increasing mean covers, and the probability of the limit state within the life at each.
  std::vector<double> covers;
  std::vector<double> probabilities;
  /// The study of this concrete at the required cover, or else at the greatest, and its prediction.
  /// The life is among its times.
  Study study;
  Prediction prediction;
};

struct Design {
  /// In the study's order.
  std::vector<CoverDesign> concretes;
  Warnings warnings;
};

/// For the study's `design`. The cover keeps its sd. Throws NoAnswerError, with what would help, if
/// no concrete can meet the target.
Design design(const Study& study, const Execution& execution = {});

}  // namespace brine
