#include "brine/tools/study_network.hpp"

#include <fmt/core.h>

#include "brine/base/internal/warnings.hpp"
#include "brine/cpt/internal/spot.hpp"
#include "workflows/calibrated_prior.hpp"
#include "workflows/curve.hpp"
#include "workflows/forecast.hpp"
#include "workflows/map_layout.hpp"
#include "workflows/resolved_inspections.hpp"
#include "workflows/system_parts.hpp"

namespace brine {
namespace {

StudyNetwork joined(bn::Network network, Warnings warnings, const Warnings& more) {
  append(warnings, more);
  return {std::move(network), std::move(warnings)};
}

StudyNetwork network_of_system(const Study& study, const Execution& execution) {
  check_system(study);
  CalibratedPrior start = system_prior(study, execution);
  const models::ComponentSystem system = component_system(study, start.prior, start.warnings);
  std::vector<std::string> labels;
  for (std::size_t kind = 0; kind < system.kinds.size(); ++kind) {
    for (std::size_t i = 1; i <= system.kinds[kind].count; ++i) {
      labels.push_back(fmt::format("{}_{}", kind + 1, i));
    }
  }
  const cpt::Star star(system_problem(system, study), execution);
  return joined(star.network(labels, execution), start.warnings, star.warnings());
}

}  // namespace

StudyNetwork study_network(const Study& study, const Execution& execution) {
  require_times(study);
  if (study.system) return network_of_system(study, execution);
  auto [inspections, potentials, warnings, calibrated] = resolve_inspections(study);
  const CalibratedPrior start = calibrated_prior(study, execution);
  append(warnings, start.warnings);
  if (!is_map(inspections)) {
    const cpt::Spot spot({start.prior, inspections, study.times, {}, study.tolerance}, execution);
    return joined(spot.network(), warnings, spot.warnings());
  }
  MapLayout layout = lay_out_map(inspections, start.prior, execution);
  append(warnings, layout.warnings);
  std::vector<std::string> labels(layout.elements.size(), "unpositioned");
  for (std::size_t i = 0; i < layout.x.size(); ++i) labels[i] = std::to_string(i + 1);
  const cpt::Star star({{start.prior},
                        std::move(inspections),
                        std::move(layout.elements),
                        merged_times(study.times, {}),
                        {},
                        study.tolerance},
                       execution);
  return joined(star.network(labels, execution), warnings, star.warnings());
}

}  // namespace brine
