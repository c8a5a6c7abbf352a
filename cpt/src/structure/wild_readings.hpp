#pragma once

#include <map>
#include <vector>

#include "brine/cpt/internal/structure.hpp"
#include "element/cover_cells.hpp"

namespace brine::cpt {

/// Readings that the model cannot produce. They are refused, unless they are a few on a map: one
/// slip of the pen should not cost the answer for all the other elements.
class WildReadings {
 public:
  explicit WildReadings(const Structure& structure);

  /// Looks at one element's cover readings.
  void screen(const models::Distribution& cover, std::span<const Observation> readings);
  void leave_out(std::span<const Observation> readings);

  bool is_left_out(const models::Reading* reading) const;
  /// Such a reading is not counted towards what the elements share.
  bool is_wild(const models::Reading* reading) const {
    return !kept_.empty() && kept_.contains(reading);
  }
  const Warnings& warnings() const { return warnings_; }

 private:
  struct Credible {
    CoverCells cells;
    std::vector<double> prior;
    /// Readings in this range are known to be credible.
    double low;
    double high;
  };

  void add(std::span<const Observation> readings, bool kept);

  bool tolerant_;
  /// By prior, inspection and censored side.
  std::map<std::tuple<const void*, const void*, int>, Credible> credible_;
  /// Whether each wild reading still informs its own element.
  std::map<const models::Reading*, bool> kept_;
  std::map<const models::Inspection*, std::size_t> counts_;
  Warnings warnings_;
};

}  // namespace brine::cpt
