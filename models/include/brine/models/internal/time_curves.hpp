#pragma once

#include <functional>
#include <span>

#include "brine/models/model.hpp"

namespace brine::models {

/// A quantity that rises with time, such as I(t) or the depth of a front, in each case of a batch.
/// Models give it at times that are common to all cases, and this gives it at a time of each case's
/// own. It interpolates logarithm against logarithm, so a power law is exact.
class TimeCurves {
 public:
  /// Gives a column for each time. Values under 0 count as 0.
  using Evaluate = std::function<void(std::span<const double> times, Columns& out)>;

  /// After `latest`, a curve goes on as a power law. One that `is_dear` gets under half the knots,
  /// and errs by up to about 0.5 %.
  TimeCurves(const Evaluate& evaluate, double latest, bool is_dear = false);

  /// Both are logarithms. The `slopes` of one against the other may be left out.
  void at(std::span<const double> log_times, std::span<double> log_values,
          std::span<double> slopes = {}) const;
  /// Turns each logarithm of a value into that of its time, which may be infinite.
  void invert(std::span<double> logarithms) const;

 private:
  void tabulate(const Evaluate& evaluate, double first, double step, std::size_t count);
  bool is_straight() const;
  void find_bends();

  double first_ = 0;
  double step_ = 0;
  /// A column for each time, and the second difference between it and the next.
  Columns knots_;
  Columns bends_;
};

}  // namespace brine::models
