#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "brine/models/internal/cover_sample.hpp"
#include "brine/models/internal/population_posterior.hpp"
#include "brine/tools/calibrate.hpp"
#include "workflows/map_layout.hpp"

namespace brine {

/// A calibration of all the cores, before it is moved to one zone and to values of the covariates.
struct CoreFit {
  cpt::PopulationFit fit;
  Procedure procedure = Procedure::joint;
  std::shared_ptr<const models::PopulationPosterior> posterior;
};

struct ZoneContext {
  /// Null without a calibration.
  std::shared_ptr<const CoreFit> cores;
  /// The number among all the cores of each of the zone's profiles.
  std::vector<std::size_t> profiles;
  std::vector<std::string> own_parameters;
  /// The covers that were sampled in the other zones, and the inspections that they point into.
  std::vector<models::CoverSample> other_covers;
  std::shared_ptr<const std::vector<std::vector<models::Inspection>>> cover_inspections;
  /// Whether this zone or another has a map.
  bool has_map = false;
  /// Where any zone has readings, if gaps are to be filled.
  std::shared_ptr<const Places> places;
};

/// Throws InputError for a study that zone_studies() has still to split.
void require_one_zone(const Study& study);

std::shared_ptr<const CoreFit> fit_cores(const Study& study, const Execution& execution);

/// The values that the study's own cores have, which for a zone may be none.
std::vector<double> own_values(const Study& study, const models::Covariate& covariate);

/// Study::at, and for a number that it leaves out the mean of the study's own cores.
models::CovariateValues covariates_at(const Study& study);

struct PopulationPlace {
  models::CovariateValues at;
  /// The draws are then for x = y = 0, and have slopes for each metre along the two.
  bool along_map = false;
  /// The study's profiles that the posterior is to forget.
  std::vector<std::size_t> unseen = {};
};

/// It has no members if the zone sets them all itself.
models::UncertainPopulation population_of(const CoreFit& cores, const Study& study,
                                          const PopulationPlace& place);

/// The study's prior, with a population that may have no members.
models::Prior with_population(models::Prior prior, const models::UncertainPopulation& population);

Calibration calibration_from(const CoreFit& cores, const Study& study, const Execution& execution);

}  // namespace brine
