#pragma once

#include <limits>
#include <string>
#include <vector>

#include "report/document.hpp"

namespace brine::report::svg {

struct Tick {
  double value = 0;
  std::string label;  ///< Empty for a minor tick.
};

/// The values that an axis has to show.
struct Extent {
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();

  /// Passes over what the axis cannot show.
  void include(double value, const Axis& axis);
};

/// Maps values to shares of an axis's length, and chooses its ticks.
class Scale {
 public:
  enum class Ends { rounded, exact };

  /// The axis's own limits win over the extent. About `ticks` are labelled.
  Scale(const Axis& axis, Extent extent, int ticks, Ends ends = Ends::rounded);

  /// 0 at the start of the axis and 1 at its end; NaN for what the axis cannot show.
  double share(double value) const;
  bool shows(double value) const;
  double min() const { return min_; }
  double max() const { return max_; }
  const std::vector<Tick>& ticks() const { return ticks_; }

 private:
  void choose_named_ticks(const Axis& axis, int wanted);
  void choose_linear_ticks(double step);
  void choose_logarithmic_ticks(int wanted);

  bool logarithmic_;
  bool reversed_;
  double min_;
  double max_;
  std::vector<Tick> ticks_;
};

}  // namespace brine::report::svg
