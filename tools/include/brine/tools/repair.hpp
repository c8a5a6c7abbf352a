#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "brine/cpt/population_fit.hpp"
#include "brine/models/model.hpp"

namespace brine {

/// The `[repair]` section of a study: which elements of a map are joined into areas to repair.
struct RepairSettings {
  /// By default the study's limit state.
  std::optional<models::Stage> stage;
  /// By default today; or else the first of the study's times that is not before its evidence.
  std::optional<double> time;
  double threshold = 0.5;
  double margin = 0;
  /// Smaller areas are left out. It includes the margin.
  double least_area = 0;
};

/// Sizes are counted in elements of the map, and a margin may take part of one.
struct RepairArea {
  using Ring = std::vector<std::array<double, 2>>;

  /// Corners in the map's x and y. The first is not repeated.
  Ring outline;
  std::vector<Ring> holes;
  double size = 0;
  /// Of the centres of the elements past the threshold: the least x and y, and the greatest.
  std::array<Ring::value_type, 2> reach{};
  /// The mean over those elements.
  double probability = 0;
  /// When the first of them passes the threshold. It is never before Repair::now.
  double due = 0;
};

struct RepairTotal {
  double time = 0;
  /// Of the areas that the same settings would give at this time.
  double size = 0;
  /// What has reached the stage by then: on the whole map, and outside Repair::areas.
  cpt::IntervalEstimate reached;
  cpt::IntervalEstimate outside;
};

struct Repair {
  /// Those of the settings, or their defaults.
  models::Stage stage = models::Stage::depassivation;
  double time = 0;
  /// Today, or else the time of the latest evidence.
  double now = 0;
  /// The largest first.
  std::vector<RepairArea> areas;
  /// How many more were smaller than the least area.
  std::size_t too_small = 0;
  /// In order of time, at `time`, today and the study's later times.
  std::vector<RepairTotal> totals;
  /// For each element: its probability at `time`, and the number from 1 of its area, or 0.
  std::vector<double> probability;
  std::vector<std::size_t> area_numbers;
};

}  // namespace brine
