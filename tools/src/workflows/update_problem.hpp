#pragma once

#include <span>
#include <vector>

#include "brine/cpt/internal/outlook.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/tools/update.hpp"
#include "workflows/situation.hpp"

namespace brine {

struct UpdateProblem {
  const Study& study;
  /// Its evidence and elements may have been moved into a structure.
  const Situation& situation;
  UpdateOptions options;
  Execution execution;
  models::Stage stage;

  /// Other stages get only their probabilities and lives.
  bool is_limit_state() const { return stage == study.limit_state; }
  models::Prior prior() const { return models::at_stage(situation.prior, stage); }
  models::Prior before() const { return models::at_stage(situation.before, stage); }
  UpdateProblem at(models::Stage other) const {
    return {study, situation, options, {execution.seed, execution.max_bytes}, other};
  }
};

/// Each sets the curves, the service lives, and whatever else its method gives. For a map, a
/// sample or a linked spot, the result already has a map, with its places and readings. The fields
/// give all stages at once, and the other two only the problem's.
void update_by_network(const UpdateProblem& problem, cpt::Structure structure, Update& result);
void update_by_fields(const UpdateProblem& problem, cpt::Structure structure, Update& result);
void update_by_sampling(const UpdateProblem& problem, const cpt::Structure& structure,
                        Update& result);

/// By whichever of those the problem calls for. The other stages go into the result's `whole_life`.
void solve_stages(const UpdateProblem& problem, cpt::Structure structure, Update& result);
/// To be solved for another stage, beside `result`.
Update blank_like(const Update& result);
/// What `solved` says of its stage.
StageForecast stage_forecast(const UpdateProblem& problem, const Update& solved);

/// Sets the curves and the lives from a network's, and the count of a map.
void set_curves(const UpdateProblem& problem, const cpt::Curves& after, Update& result);
void set_parameters(const std::vector<cpt::ParameterUpdate>& changes, bool with_densities,
                    Update& result);
/// Sets `probability_without`, if that is not too much work. Leaving an inspection out is quick
/// only in the `exact` network, which takes fitted populations as known. So its reliability indices
/// are moved by as much as doubting them moved that of the answer.
void add_effects_of_fitted_map(const Study& study, const cpt::Assessment& exact, Update& result);

/// The places of a map and their readings.
MapUpdate described_map(const MapLayout& layout, std::span<const models::Inspection> inspections);
void widen_for_fitted_populations(const Study& study, const std::vector<PotentialSurvey>& surveys,
                                  MapUpdate& map);

/// A table laid out as [element][time], at the study's times, which are among `times`.
std::vector<double> at_study_times(std::span<const double> table, const std::vector<double>& times,
                                   const Study& study);
/// From such a table, with a row for each element of the layout.
void set_elements(std::vector<double> table, const Study& study, MapUpdate& map);

/// The tail probability below which one of so many readings is reported.
double conflict_level(std::size_t readings);

/// Finds the readings that the prior makes unlikely, and warns of maps that it does as a whole.
void find_prior_conflicts(const Study& study, const models::Prior& prior,
                          const ResolvedInspections& evidence, std::uint64_t seed, Update& result);
/// The same for samples of covers, which are judged by the distribution that was fitted to them.
void check_cover_samples(const Study& study, const Situation& situation, std::uint64_t seed,
                         Update& result);

}  // namespace brine
