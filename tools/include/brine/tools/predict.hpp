#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "brine/base/execution.hpp"
#include "brine/tools/calibrate.hpp"
#include "brine/tools/forecast.hpp"
#include "brine/tools/study.hpp"

namespace brine {

enum class PredictMethod { bn, mc, form, sorm, pce };

struct PredictOptions {
  /// The first gives the answer, and any others stand beside it.
  std::vector<PredictMethod> methods{PredictMethod::bn};
  std::size_t samples = 1000000;
  models::ChaosSettings chaos;
};

struct MethodPrediction {
  PredictMethod method = PredictMethod::bn;
  Forecast forecast;
  /// Of `bn`: how far the last refinement moved a probability.
  std::optional<double> last_change;
  /// Of `form` and `sorm` at the study's times; nothing where the search did not converge.
  std::vector<std::optional<models::DesignPoint>> design_points;
  /// Of `sorm`, whose probability is Hohenbichler's.
  std::vector<std::optional<models::SecondOrder>> second_order;
  /// Of `pce`, at the times of the curve. Sobol indices of the event are at the study's last time.
  std::optional<models::ChaosSummary> chaos;
};

struct Prediction {
  /// Those of the options, less any that stands beside the first and has no answer.
  std::vector<MethodPrediction> methods;
  /// The parameter, in Model::parameters(), of each score of a design point and each Sobol index.
  std::vector<std::size_t> variables;
  std::optional<Calibration> calibration;
  Warnings warnings;
  std::vector<LifeTrend> life_trends = {};
  /// By the first method.
  WholeLife whole_life = {};
  /// For the service life, the greatest first.
  std::vector<models::Importance> importance = {};
};

/// The probability of the study's limit state at one spot, before any of its inspections.
Prediction predict(const Study& study, const PredictOptions& options = {},
                   const Execution& execution = {});

/// "bn", "mc", "form", "sorm" or "pce".
std::string method_name(PredictMethod method);

}  // namespace brine
