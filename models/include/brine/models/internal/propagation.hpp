#pragma once

#include <span>
#include <vector>

#include "brine/models/internal/time_curves.hpp"

namespace brine::models {

/// What follows depassivation, in each case of a batch. The bar loses radius at corrosion_rate. The
/// cover cracks at a loss of cracking_factor (7.53 + 9.32 cover / bar_diameter) um (Alonso and
/// others, 1998), and spalls at spalling_loss more.
class Propagation {
 public:
  /// `values` must outlive it. Times after `latest` are rough, but are after it.
  Propagation(const Model& model, const Columns& values, double latest);

  /// When each case reaches the stage, which may be never.
  std::vector<double> times(Stage stage) const;
  /// As Model::front, for cracking or spalling. A thicker cover depassivates later and holds
  /// longer, so these too have a greatest cover that has reached them.
  void fronts(Stage stage, std::span<const double> times, Columns& out) const;

 private:
  /// Beside the front's advance, the stage takes column 0, plus column 1 times the cover.
  Columns delays(Stage stage) const;
  TimeCurves advance_of_front(double latest);
  TimeCurves advance_under_build_up(const IngressModel& model, double latest);

  const Model* model_;
  const Columns* values_;
  /// When the front appears; where, or infinite if it never moves; and how far it has moved since.
  std::vector<double> waits_;
  std::vector<double> starts_;
  TimeCurves advance_;
};

}  // namespace brine::models
