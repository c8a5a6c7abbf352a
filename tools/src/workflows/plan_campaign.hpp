#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "brine/tools/plan.hpp"
#include "workflows/calibrated_prior.hpp"

namespace brine {

inline constexpr const char* service_life_name = "service_life";
/// Longer service lives count as this.
inline constexpr double longest_planned_life = 1000 * models::year;

/// What one simulated campaign found of one quantity, named as in Accuracy.
struct Finding {
  std::string name;
  std::string statistic;
  double truth = 0;
  cpt::IntervalEstimate estimate;
};

/// Draws a truth, simulates the cores of a schedule from it, and calibrates them.
class CampaignTrial {
 public:
  /// Throws InputError if the truth is incomplete or the error of the readings is not known.
  CampaignTrial(const Study& study, const LaboratoryPlan& laboratory,
                const CalibratedPrior& current);

  /// Whether the study gives all that a service life needs.
  bool has_service_life() const { return has_service_life_; }

  /// One key gives one truth, whatever the schedule. Throws as calibrate() does.
  std::vector<Finding> run(const PlannedSchedule& schedule, std::uint64_t key,
                           const Execution& execution) const;

 private:
  models::Prior beliefs_;
  /// What the calibration is told, and the cores that it already has.
  Study analyst_;
  models::Campaign measurement_;
  bool has_service_life_ = true;
};

}  // namespace brine
