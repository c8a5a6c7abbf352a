#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "brine/models/internal/cored_model.hpp"
#include "brine/models/internal/linkage.hpp"
#include "workflows/calibrated_prior.hpp"
#include "workflows/resolved_inspections.hpp"
#include "workflows/samples.hpp"

namespace brine {

/// A study of a spot or a map, as the networks and their checks take it.
struct Situation {
  /// Before any inspection, and with what a sample of covers has shown.
  models::Prior before;
  models::Prior prior;
  /// The study's inspections, and then the cores of its calibration that lie on the map. A sample
  /// of covers is in the prior, and has no readings left here.
  ResolvedInspections evidence;
  MapLayout layout;
  SampledCovers covers;
  std::vector<models::CoreScatter> scatter;
  /// The model of both priors, if cores scatter or laboratories have offsets.
  std::shared_ptr<const models::CoredModel> cored_model;
  /// Set if there are fields, or errors that readings share.
  std::optional<models::Linkage> linkage;
  /// Whether the uncertainty of fitted populations is all that the linkage adds.
  bool links_only_populations = false;
  Warnings warnings;

  /// A map, a sample or one spot. The inspections and the elements are moved into it.
  cpt::Structure take_structure();
};

/// `planned_cores` are those that a plan may add at one place.
Situation situation_of(const Study& study, ResolvedInspections evidence,
                       const CalibratedPrior& start, const Execution& execution,
                       std::size_t planned_cores = 0);

/// The steps of situation_of(), in their order.
void place_calibration_cores(const Study& study, const Calibration& calibration,
                             Situation& situation);
/// Sets the scatter and the model. `population` is what the scatter is a part of.
void separate_cores(const Study& study, const models::Population& population,
                    std::size_t planned_cores, Situation& situation);
/// The spot's own values scatter by what is left of a population's variance.
models::Population less_scatter(models::Population population,
                                const std::vector<models::CoreScatter>& scatter);

}  // namespace brine
