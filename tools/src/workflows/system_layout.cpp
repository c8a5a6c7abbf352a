#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "brine/base/internal/warnings.hpp"
#include "brine/models/internal/population.hpp"
#include "brine/models/internal/stages.hpp"
#include "workflows/covariate_checks.hpp"
#include "workflows/resolved_inspections.hpp"
#include "workflows/sharing_checks.hpp"
#include "workflows/system_layout.hpp"
#include "workflows/unsuited_readings.hpp"

namespace brine {
namespace {

void check_inspected_components(const StudyInspection& given, const std::string& name,
                                std::size_t components) {
  if (given.inspection.mapped) {
    throw InputError(name +
                     ": its readings have positions, which say nothing of components; give each "
                     "component an inspection of its own, or use brine update for a map");
  }
  if (given.components.empty() && components > 1) {
    throw InputError(fmt::format(
        R"({}: it does not say which components it was made on; add components = "1" for the )"
        R"(first, or components = "1-{}" if every one gave this result)",
        name, components));
  }
  for (const auto& [first, last] : given.components) {
    if (first >= 1 && first <= last && last <= components) continue;
    throw InputError(fmt::format("{}: it names components {} to {}, but the system has 1 to {}",
                                 name, first, last, components));
  }
}

/// A group's own parameters stand over the calibration, as they do over [parameters].
models::Prior group_prior(const ComponentGroup& group, const models::Prior& calibrated) {
  models::Prior prior = group.prior;
  if (calibrated.population() == nullptr) return prior;
  auto rest = models::population_without(*calibrated.population(), group.own_parameters);
  if (!rest.members.empty()) prior.set(std::move(rest), calibrated.posterior());
  return prior;
}

void add_group_warnings(const ComponentGroup& group, const models::Prior& prior,
                        Warnings& warnings) {
  try {
    for (const Warning& warning : prior.validate()) {
      if (has_message_of(warning, warnings)) continue;
      warnings.push_back({warning.code, fmt::format("{}: {}", group.name, warning.message)});
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("the group \"{}\": {}", group.name, error.what()));
  }
}

std::vector<models::ComponentKind> component_kinds(const Study& study,
                                                   const SystemSettings& system) {
  // Runs of components between these edges are alike.
  std::vector<std::size_t> group_ends;
  for (const ComponentGroup& group : system.groups) {
    group_ends.push_back((group_ends.empty() ? 0 : group_ends.back()) + group.components);
  }
  std::map<std::size_t, std::vector<std::size_t>> runs{{0, {}}, {system.components, {}}};
  for (const std::size_t end : group_ends) runs.try_emplace(end);
  for (const StudyInspection& given : study.inspections) {
    for (const auto& [first, last] : given.components) runs.insert({{first - 1, {}}, {last, {}}});
  }
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    if (study.inspections[i].components.empty()) runs[0].push_back(i);
    for (const auto& [first, last] : study.inspections[i].components) {
      for (auto run = runs.find(first - 1); run->first < last; ++run) {
        if (run->second.empty() || run->second.back() != i) run->second.push_back(i);
      }
    }
  }
  std::map<std::pair<std::size_t, std::vector<std::size_t>>, std::size_t> counts;
  for (auto run = runs.begin(); run->first < system.components; ++run) {
    const std::size_t group = std::ranges::upper_bound(group_ends, run->first) - group_ends.begin();
    counts[{group, run->second}] += std::next(run)->first - run->first;
  }
  std::vector<models::ComponentKind> kinds;
  kinds.reserve(counts.size());
  for (const auto& [key, count] : counts) kinds.push_back({key.first, count, key.second});
  return kinds;
}

void warn_of_shared_readings(const models::ComponentSystem& system, Warnings& warnings) {
  std::vector<std::size_t> inspected(system.inspections.size());
  for (const models::ComponentKind& kind : system.kinds) {
    for (const std::size_t inspection : kind.inspections) inspected[inspection] += kind.count;
  }
  for (std::size_t i = 0; i < inspected.size(); ++i) {
    const std::size_t readings = system.inspections[i].readings.size();
    if (readings < 2 || inspected[i] < 2) continue;
    warnings.push_back(
        {"readings_on_each_component",
         fmt::format(
             "{}: each of its {} components is taken to have given all {} readings. If they "
             "come from different components, give each an inspection of its own",
             system.inspections[i].name, inspected[i], readings)});
  }
}

}  // namespace

void check_system(const Study& study) {
  if (!study.system) {
    throw InputError("the study needs a [system] section, with a line such as components = 90");
  }
  const SystemSettings& system = *study.system;
  if (system.fails_when < 1 || system.fails_when > system.components) {
    throw InputError(fmt::format("fails_when is {}; it must lie from 1 to components, which is {}",
                                 system.fails_when, system.components));
  }
  std::size_t grouped = 0;
  auto field = first_field(study.prior);
  for (const ComponentGroup& group : system.groups) {
    grouped += group.components;
    if (!field) field = first_field(group.prior);
  }
  if (field) {
    throw InputError(*field +
                     " has a correlation_length, but the components of a [system] have no "
                     "positions; replace it by correlation");
  }
  if (!system.groups.empty() && grouped != system.components) {
    throw InputError(
        fmt::format("components is {}, but the groups hold {}", system.components, grouped));
  }
  for (std::size_t i = 0; i < study.inspections.size(); ++i) {
    const std::string& name = study.inspections[i].inspection.name;
    check_inspected_components(study.inspections[i],
                               name.empty() ? fmt::format("inspection {}", i + 1) : name,
                               system.components);
  }
}

SystemLayout lay_out_system(const Study& study, const models::Prior& calibrated,
                            Warnings& warnings) {
  const SystemSettings& settings = study.system.value();
  ResolvedInspections resolved = resolve_inspections(study);
  append(warnings, resolved.warnings);
  check_place_of_answer(study, {}, warnings);
  models::ComponentSystem system{
      {}, std::move(resolved.inspections), component_kinds(study, settings), settings.fails_when};
  for (const cpt::ReadingIndex& index : resolved.calibrated) {
    system.calibrated.emplace_back(index.inspection, index.reading);
  }
  for (const ComponentGroup& group : settings.groups) {
    add_group_warnings(group, system.priors.emplace_back(group_prior(group, calibrated)), warnings);
  }
  if (settings.groups.empty()) system.priors.push_back(calibrated);
  warn_of_shared_readings(system, warnings);
  if (system.priors.size() == 1)
    warn_of_early_damage(system.inspections, system.priors[0], 0, warnings);
  cpt::Structure structure{.priors = system.priors,
                           .inspections = system.inspections,
                           .calibrated = resolved.calibrated};
  for (const models::ComponentKind& kind : system.kinds) {
    cpt::Element& element = structure.elements.emplace_back(cpt::Element{kind.prior, kind.count});
    for (const std::size_t inspection : kind.inspections) {
      for (std::uint32_t i = 0; i < system.inspections[inspection].readings.size(); ++i) {
        element.readings.push_back({static_cast<std::uint32_t>(inspection), i});
      }
    }
  }
  return {std::move(system), std::move(structure)};
}

std::vector<models::Stage> common_stages(std::span<const models::Prior> priors) {
  auto stages = models::stages_of(priors[0]);
  for (const models::Prior& prior : priors)
    stages.resize(std::min(stages.size(), models::stages_of(prior).size()));
  return stages;
}

models::ComponentSystem without_inspections(const models::ComponentSystem& system) {
  models::ComponentSystem bare{system.priors, {}, {}, system.fails_when};
  for (const models::ComponentKind& kind : system.kinds) {
    if (bare.kinds.empty() || bare.kinds.back().prior != kind.prior)
      bare.kinds.push_back({kind.prior, 0});
    bare.kinds.back().count += kind.count;
  }
  return bare;
}

}  // namespace brine
