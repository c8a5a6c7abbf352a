#include "cli/network_input.hpp"

#include <fmt/core.h>

#include "brine/base/internal/text.hpp"
#include "brine/bn/formats.hpp"
#include "brine/models/internal/wording.hpp"
#include "brine/tools/study_network.hpp"
#include "tables/evidence/evidence.hpp"

namespace brine::cli {
namespace {

NetworkInput load_study(const Study& study, const Execution& execution) {
  auto [network, warnings] = study_network(study, execution);
  network.name = study.inputs.front().file.stem().string();
  warnings.insert(warnings.begin(), study.warnings.begin(), study.warnings.end());
  std::size_t readings = 0;
  for (bn::VariableId id = 0; id < network.size(); ++id) {
    readings += io::has_state(network, id, "as_read") ? 1 : 0;
  }
  if (readings > 0) {
    warnings.push_back(
        {"inspections_not_observed",
         fmt::format("a network holds no evidence: to apply the inspections, observe "
                     "the state \"as_read\" of the {} with that state",
                     models::format_count(readings, "node"))});
  }
  return {std::move(network), study.inputs, std::move(warnings)};
}

}  // namespace

NetworkInput load_network(const Arguments& arguments, const std::string& name,
                          std::size_t largest_gate_table) {
  const Execution& execution = arguments.execution;
  if (arguments.is_study(name)) return load_study(arguments.study(name), execution);
  const std::filesystem::path file = arguments.text(name);
  auto [network, warnings] = bn::read_network(file, {execution.max_bytes, largest_gate_table});
  // What programs call a network that was never named.
  if (network.name == "unknown" || network.name == "network") {
    const bool packed = lower_case(file.extension().string()) == ".gz";
    network.name = (packed ? file.stem() : file).stem().string();
  }
  const std::string summary =
      models::format_count(network.size(), "variable") + ", " +
      models::format_count(network.factors().size() + network.gates().size(), "table");
  return {std::move(network), {{file, summary, {}}}, std::move(warnings)};
}

}  // namespace brine::cli
