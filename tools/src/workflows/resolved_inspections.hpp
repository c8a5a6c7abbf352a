#pragma once

#include <span>
#include <vector>

#include "brine/cpt/internal/structure.hpp"
#include "brine/tools/study.hpp"
#include "brine/tools/update.hpp"
#include "workflows/map_layout.hpp"

namespace brine {

struct ResolvedInspections {
  /// One for each of the study's, in its order. Potentials that hold only one population keep their
  /// readings, under a method whose POD equals its PFA: they tell nothing.
  std::vector<models::Inspection> inspections;
  std::vector<PotentialSurvey> potentials;
  Warnings warnings;
  /// The readings that also stand under [calibrate], by inspection and then by reading. They inform
  /// their own element, but have already had their say on the population: a draw of it is weighed
  /// by P(the element's readings | draw) / P(its calibrated readings | draw).
  std::vector<cpt::ReadingIndex> calibrated;
  /// The profiles that those readings belong to.
  std::vector<std::size_t> inspected_profiles;
  /// The inspections that are samples of the member: of covers, and of anything else.
  std::vector<std::size_t> cover_samples;
  std::vector<std::size_t> state_samples;
  /// Those of the last that are shares of the whole area.
  std::vector<std::size_t> shares;
};

/// The study's inspections as a network takes them: validated, and with populations fitted. Throws
/// InputError for two readings of one place and time that the study does not call repeats.
ResolvedInspections resolve_inspections(const Study& study);

}  // namespace brine
