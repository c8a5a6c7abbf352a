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

enum class SystemMethod { bn, mc, enhanced_mc };

struct SystemOptions {
  SystemMethod method = SystemMethod::bn;
  /// Of the whole system. By default a million for mc and 100,000 for enhanced_mc, and fewer for a
  /// large system.
  std::optional<std::size_t> samples;
};

struct SystemForecast : Forecast {
  /// Kish's, if the method samples.
  std::optional<double> effective_samples;
  /// Of enhanced_mc at the study's times; nothing where the plain sample's estimate was kept.
  std::vector<std::optional<models::TailFit>> tails;
};

/// The components that have reached the limit state at one time, given the inspections.
struct ComponentCount {
  double time = 0;
  models::CountDistribution distribution;
  /// The mean count in each of the study's groups, or in the whole if it has none.
  std::vector<double> group_means;
};

struct SystemReliability {
  SystemMethod method = SystemMethod::bn;
  /// Of at least `fails_when` components past the limit state, without and with the inspections.
  SystemForecast prior;
  SystemForecast posterior;
  /// At each of the study's times, increasing; at the last alone if there are more than 20.
  std::vector<ComponentCount> counts;
  std::optional<std::size_t> samples;
  /// Of `bn`: how far the last refinement moved a probability.
  std::optional<double> last_change;
  std::optional<Calibration> calibration;
  Warnings warnings;
  WholeLife whole_life = {};
};

/// The reliability of the study's `system`. Every inspection must name its components.
SystemReliability assess_system(const Study& study, const SystemOptions& options = {},
                                const Execution& execution = {});

/// "bn", "mc" or "enhanced-mc".
std::string method_name(SystemMethod method);

}  // namespace brine
