#include "workflows/sharing_checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/survey_checks.hpp"
#include "workflows/core_fit.hpp"

namespace brine {
namespace {

/// The one that makes corrosion patchy.
const char* leading_parameter(const models::Model& model) {
  if (models::as_damage_model(model) != nullptr) return "a parameter";
  for (const char* name : {"carbonation_rate", "inverse_resistance"}) {
    if (model.find_parameter(name)) return name;
  }
  return "surface_chloride";
}

std::string sample_fault(const StudyInspection& given) {
  if (!given.sample.value_or(false)) return "";
  if (given.repeats) return "sample and repeats say the opposite of each other; keep one";
  if (given.inspection.mapped)
    return "its readings have positions, so they are a map; remove sample";
  if (models::target_of(given.inspection.method) != models::Target::parameters &&
      models::exact_range(given.inspection.method) == nullptr) {
    return "";
  }
  if (models::seen_quantity(given.inspection.method) != nullptr)
    return "its readings cannot be a sample; give each its x and y";
  return "only covers, potentials, indications and corrosion rates can be a sample; cores and "
         "depths from different places "
         "belong under [calibrate]";
}

std::string offset_fault(const Study& study, std::size_t inspection) {
  const StudyInspection& given = study.inspections[inspection];
  if (!given.offset) return "";
  const models::InspectionMethod& method = given.inspection.method;
  const auto state = given.fit_populations ? std::nullopt : models::StateModel::of(method);
  if (models::kind_of(method).dimension == models::Dimension::none)
    return "it has no value that an offset could be added to; remove offset";
  if (models::kind_of(method).pointwise && !models::kind_of(method).cored)
    return "readings of this kind take no offset; put their bias in their error";
  if (state && !state->has_densities()) {
    return "a pod and a pfa hold for one threshold, and cannot follow an offset; replace them and "
           "the threshold by active and passive";
  }
  if (given.offset->distribution.is_fixed()) return "its offset must be a distribution";
  if (given.offset->field) given.offset->field->validate("offset", given.offset->correlation);
  if (given.offset->field && !given.inspection.mapped)
    return "its offset has a correlation_length, but its readings have no positions; give x and y";
  if (given.offset->persistence == 0) return "";
  if (models::kind_of(method).cored) return "the offset of a laboratory can have no persistence";
  const auto previous = previous_of_kind(study, inspection);
  if (previous && study.inspections[*previous].offset) return "";
  return "its offset has a persistence, but the inspection of its kind before it has no offset";
}

}  // namespace

std::optional<std::size_t> previous_of_kind(const Study& study, std::size_t inspection) {
  const auto kind = [&](std::size_t i) {
    return models::kind_name(study.inspections[i].inspection.method);
  };
  for (std::size_t i = inspection; i-- > 0;) {
    if (kind(i) == kind(inspection)) return i;
  }
  return std::nullopt;
}

void check_sharing(const Study& study, std::size_t inspection, const std::string& name) {
  const StudyInspection& given = study.inspections[inspection];
  if (study.system && (given.sample.value_or(false) || given.offset || given.scatter)) {
    throw InputError(name +
                     ": sample, offset and scatter are for a spot or a map, and not for the "
                     "components of a [system]; remove them, or use brine update");
  }
  for (const std::string& fault : {sample_fault(given), offset_fault(study, inspection)}) {
    if (!fault.empty()) throw InputError(fmt::format("{}: {}", name, fault));
  }
}

std::optional<std::string> first_field(const models::Prior& prior) {
  for (std::size_t i = 0; i < prior.model().parameters().size(); ++i) {
    if (prior.field(i)) return prior.model().parameters()[i].name;
  }
  return std::nullopt;
}

bool has_positions(const Study& study) {
  if (study.zone_context) return study.zone_context->has_map;
  return std::ranges::any_of(study.inspections,
                             [](const auto& given) { return given.inspection.mapped; });
}

void warn_of_clusters(const Study& study, std::span<const models::Inspection> inspections,
                      Warnings& warnings) {
  const models::Prior& prior = study.prior;
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const models::Inspection& inspection = inspections[i];
    const auto& offset = study.inspections[i].offset;
    if (!inspection.mapped || models::kind_of(inspection.method).pointwise) continue;
    const bool of_state = models::sees_state(inspection.method);
    const bool explained = of_state
                               ? first_field(prior).has_value()
                               : prior.field(prior.model().parameter_index("cover")).has_value();
    if (inspection.readings.empty() || (offset && offset->field)) continue;
    if (const auto alike = explained ? std::nullopt : models::clustering_of_readings(inspection)) {
      warnings.push_back(
          {"readings_cluster",
           fmt::format("{}: its readings lie in patches (neighbours correlate by {:.2f}), but the "
                       "study takes neighbours to be no more alike than any two elements, so the "
                       "interval of the area is too narrow; add correlation_length = \"fit\" to {} "
                       "under [parameters]",
                       inspection.name, *alike,
                       of_state ? leading_parameter(prior.model()) : "cover")});
    } else if (const auto errors = models::clustering_of_errors(inspection)) {
      warnings.push_back(
          {"errors_cluster",
           fmt::format("{}: neighbouring readings err alike (they correlate by {:.2f}), as they do "
                       "on wet patches or beside a strong anode, so the area may be too large and "
                       "its interval too narrow; add offset = {{ dist = \"normal\", mean = 0, sd = "
                       "40, unit = \"mV\", correlation_length = \"fit\" }} to it, with your own sd",
                       inspection.name, *errors)});
    }
  }
}

}  // namespace brine
