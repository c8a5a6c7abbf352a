#pragma once

#include <span>
#include <vector>

#include "brine/cpt/internal/star.hpp"
#include "brine/tools/update.hpp"

namespace brine {

struct UpdateProblem {
  const Study& study;
  models::Prior prior;
  UpdateOptions options;
  const Execution& execution;
  std::vector<cpt::ReadingIndex> calibrated;  ///< As in ResolvedInspections.
};

/// Each sets the curves, the updated service life, and whatever else its method gives.
void update_spot(const UpdateProblem& problem, const std::vector<models::Inspection>& inspections,
                 Update& result);
void update_map(const UpdateProblem& problem, std::vector<models::Inspection> inspections,
                Update& result);

void update_map_by_network(const UpdateProblem& problem,
                           std::vector<models::Inspection> inspections,
                           std::vector<cpt::Element> elements, MapUpdate& map, Update& result);

/// Of the first `elements` rows of a table laid out as [element][time].
std::vector<double> mean_over_elements(std::span<const double> table, std::size_t elements,
                                       std::size_t times);

/// `table` has a row for each element of the layout, at `times`, which hold the study's.
void set_elements(const Study& study, std::span<const double> table,
                  const std::vector<double>& times, MapUpdate& map);

CorrodingElements corroding_elements(std::span<const models::CountInState> counts,
                                     std::size_t elements);

/// The tail probability below which one of so many readings is reported.
double conflict_level(std::size_t readings);

/// Finds the readings that the prior makes unlikely, and warns of maps that it does as a whole.
void find_prior_conflicts(const UpdateProblem& problem,
                          std::span<const models::Inspection> inspections, Update& result);

}  // namespace brine
