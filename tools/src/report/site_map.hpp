#pragma once

#include <optional>
#include <string>
#include <vector>

#include "report/document.hpp"

namespace brine::report {

/// The layout and the labels of the study's survey sheets. Without a sheet, x runs to the right and
/// y upwards.
class SiteMap {
 public:
  explicit SiteMap(const Study& study);

  /// Null if no survey came as a matrix.
  const SiteGrid* grid() const { return grid_ ? &*grid_ : nullptr; }
  bool has_labels() const;
  /// Whether a drawing with x to the right and y upwards is the mirror image of the sheet.
  bool is_mirrored() const;

  /// Such as "B7"; or "x = 3 m, y = 2 m" where the sheet has no labels.
  std::string reference(double x, double y) const;

  /// `map` is in x and y. It is turned as the sheet is, and gets its labels, the cores and the
  /// damage.
  HeatMap as_on_sheet(HeatMap map) const;

 private:
  std::optional<SiteGrid> grid_;
  Series cores_;
  Series damage_;
};

/// Whether its colours differ enough to see.
bool shows_something(const HeatMap& map);

}  // namespace brine::report
