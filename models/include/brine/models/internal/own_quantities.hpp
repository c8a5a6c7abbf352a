#pragma once

#include <string>

#include "brine/models/damage_model.hpp"
#include "brine/models/inspection.hpp"
#include "brine/models/pod.hpp"

/// The quantities that a DamageModel names for itself, and the inspections that see them.
namespace brine::models {

/// Null for any other model.
inline const DamageModel* as_damage_model(const Model& model) {
  return dynamic_cast<const DamageModel*>(&model);
}

/// Whether the model speaks of steel in concrete.
inline bool is_of_concrete(const Model& model) {
  const DamageModel* own = as_damage_model(model);
  return own == nullptr || own->description().limit_state == stage_names[0];
}

/// Without the cover that stands in for a model that has none.
inline std::span<const ParameterInfo> stated_parameters(const Model& model) {
  const DamageModel* own = as_damage_model(model);
  return std::span(model.parameters())
      .first(own != nullptr ? own->description().parameters.size() : model.parameters().size());
}

/// What converts and shows the values of a parameter or a quantity.
inline ChlorideBasis basis_of(const ParameterInfo& info, const ChlorideBasis& chloride) {
  return info.dimension == Dimension::own ? ChlorideBasis{info.unit} : chloride;
}

/// From the unit that a DamageModel names to the library's.
inline double unit_scale(const ParameterInfo& info) {
  return info.dimension == Dimension::chloride
             ? 1
             : conversion(info.unit, info.dimension, {info.unit}).scale;
}

/// One of a model's observables(). The model must outlive it.
struct SeenQuantity {
  const DamageModel* model = nullptr;
  ParameterInfo info;
};

/// The chance of a hit is pfa + (1 - pfa) POD, with the curve's sizes in the quantity's own unit.
struct SizeDetection {
  PodCurve curve;
  double pfa = 0;
};

/// A reading is the quantity plus `error`, as for a CoverSurvey.
InspectionMethod quantity_measurement(const SeenQuantity& seen, const Distribution& error,
                                      double relative_error);
/// A hit is a reading `above` 0, and a miss is one `below` it.
InspectionMethod quantity_detection(const SeenQuantity& seen, const SizeDetection& detection);

/// Each is null for other methods.
const SeenQuantity* seen_quantity(const InspectionMethod& method);
const SizeDetection* size_detection(const InspectionMethod& method);

}  // namespace brine::models
