#include "brine/tools/study_network.hpp"

#include <fmt/core.h>

#include "brine/base/internal/warnings.hpp"
#include "brine/cpt/internal/assessment.hpp"
#include "brine/models/internal/stages.hpp"
#include "workflows/calibrated_prior.hpp"
#include "workflows/forecast.hpp"
#include "workflows/situation.hpp"
#include "workflows/system_layout.hpp"

namespace brine {
namespace {

StudyNetwork written(const Study& study, cpt::Structure structure, cpt::Question question,
                     const std::vector<std::string>& labels, Warnings warnings,
                     const Execution& execution) {
  question.other_stages = common_stages(structure.priors);
  for (models::Prior& prior : structure.priors) prior = at_limit_state(prior, study);
  const cpt::Posterior posterior = cpt::Assessment(std::move(structure), execution).solve(question);
  append(warnings, posterior.warnings());
  return {posterior.network(labels), std::move(warnings)};
}

StudyNetwork network_of_system(const Study& study, const Execution& execution) {
  check_system(study);
  CalibratedPrior start = system_prior(study, execution);
  const auto [system, structure] = lay_out_system(study, start.prior, start.warnings);
  std::vector<std::string> labels;
  for (std::size_t kind = 0; kind < system.kinds.size(); ++kind) {
    for (std::size_t i = 1; i <= system.kinds[kind].count; ++i) {
      labels.push_back(fmt::format("{}_{}", kind + 1, i));
    }
  }
  return written(study, structure,
                 {study.times, study.tolerance, cpt::system_failure(structure, system.fails_when)},
                 labels, start.warnings, execution);
}

}  // namespace

StudyNetwork study_network(const Study& study, const Execution& execution) {
  if (!study.zones.empty()) {
    throw InputError(
        "each zone has a network of its own; to write one, replace zones by where beside each "
        "table");
  }
  require_times(study);
  if (study.system) return network_of_system(study, execution);
  ResolvedInspections evidence = resolve_inspections(study);
  const CalibratedPrior start = calibrated_prior(study, execution);
  Situation situation = situation_of(study, std::move(evidence), start, execution);
  if (situation.linkage && !situation.links_only_populations) {
    throw InputError(
        "fields, offsets and trends over a map are continuous nodes, which no network file can "
        "hold; remove correlation_length, offset and the covariates x and y to write the rest");
  }
  Warnings warnings = situation.warnings;
  append(warnings, start.warnings);
  std::vector<std::string> labels;
  for (std::size_t i = 0; i < situation.layout.elements.size(); ++i) {
    const bool is_off_map = situation.layout.has_place_off_map && i == situation.layout.counted();
    labels.push_back(is_off_map ? "unpositioned" : std::to_string(i + 1));
  }
  return written(study, situation.take_structure(), {study.times, study.tolerance}, labels,
                 warnings, execution);
}

}  // namespace brine
