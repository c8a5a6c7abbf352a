#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "brine/tools/update.hpp"
#include "report/format.hpp"

namespace brine::report {

/// Corrosion is counted in m2 on a grid, and otherwise in elements.
struct MapExtent {
  bool is_area;
  double per_element;

  explicit MapExtent(const MapUpdate& map)
      : is_area(map.spacing_x * map.spacing_y > 0),
        per_element(is_area ? map.spacing_x * map.spacing_y : 1) {}

  const char* unit() const { return is_area ? "m2" : "elements"; }
  std::vector<double> of(std::vector<double> counts) const {
    for (double& count : counts) count *= per_element;
    return counts;
  }
  /// NaN without a grid.
  double in_m2(double count) const { return is_area ? count * per_element : std::nan(""); }
  /// An expected count, to a tenth of an element at best; and the same with its interval.
  std::string shown(double count) const {
    return format_number(count < 0.05 ? 0 : count * per_element, count < 1 ? 1 : 2);
  }
  std::string shown(const cpt::IntervalEstimate& count) const {
    return shown(count.value) + " (" + shown(count.low) + " to " + shown(count.high) + ")";
  }
};

}  // namespace brine::report
