#include "structure/written_nodes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/units.hpp"

namespace brine::cpt {

std::vector<std::string> interval_names(const std::vector<double>& edges, const char* brackets) {
  std::vector<std::string> written(edges.size());
  for (int digits = 4; digits <= 17; ++digits) {
    std::ranges::transform(edges, written.begin(),
                           [&](double edge) { return fmt::format("{:.{}g}", edge, digits); });
    if (std::ranges::adjacent_find(written) == written.end()) break;
  }
  std::vector<std::string> names;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    std::string name =
        fmt::format("{}{},{}{}", brackets[0], written[i], written[i + 1], brackets[1]);
    // Far out in a bounded distribution, different scores give one value.
    if (std::ranges::find(names, name) != names.end()) name += std::to_string(i);
    names.push_back(std::move(name));
  }
  return names;
}

bn::VariableId add_time_variable(bn::Network& network, const TimeNode& node,
                                 const std::string& ending) {
  const auto add_stage = [&](Stage stage) {
    std::vector<double> edges{-HUGE_VAL};
    for (const double time : node.times(stage)) edges.push_back(time / models::year);
    edges.push_back(HUGE_VAL);
    return network.add_variable("time_to_" + models::stage_name(stage) + ending,
                                interval_names(edges, "(]"));
  };
  if (node.is_plain()) return add_stage(node.stage());
  std::vector<std::string> names(node.states());
  for (std::size_t k = 0; k < names.size(); ++k) {
    names[k] =
        fmt::format("d{}_c{}_s{}", node.interval(k, Stage::depassivation) + 1,
                    node.interval(k, Stage::cracking) + 1, node.interval(k, Stage::spalling) + 1);
  }
  const auto joint = network.add_variable("stages" + ending, std::move(names));
  for (const Stage stage : {Stage::depassivation, Stage::cracking, Stage::spalling}) {
    if (node.times(stage).empty()) continue;
    const std::size_t intervals = node.times(stage).size() + 1;
    std::vector<double> table(node.states() * intervals);
    for (std::size_t k = 0; k < node.states(); ++k)
      table[k * intervals + node.interval(k, stage)] = 1;
    network.set_table(add_stage(stage), {joint}, std::move(table));
  }
  return joint;
}

bn::VariableId add_evidence_node(bn::Network& network, const std::string& name,
                                 std::vector<bn::VariableId> parents,
                                 const std::vector<double>& as_read) {
  const auto id = network.add_variable(name, {"as_read", "otherwise"});
  std::vector<double> table;
  table.reserve(2 * as_read.size());
  for (const double probability : as_read)
    table.insert(table.end(), {probability, 1 - probability});
  network.set_table(id, std::move(parents), std::move(table));
  return id;
}

void subtract_as_read(std::span<double> cell_rows, std::size_t states, double as_read) {
  const std::size_t half = cell_rows.size() / 2;
  for (std::size_t first = 0; first < half; first += states) {
    const auto row = cell_rows.subspan(half + first, states);
    for (std::size_t k = 0; k < states; ++k) {
      row[k] = std::max(0.0, row[k] - as_read * cell_rows[first + k]);
    }
    const double total = std::reduce(row.begin(), row.end());
    for (double& value : row) value /= total;
  }
}

void check_network_memory(double bytes, std::size_t max_bytes, const std::string& nodes) {
  if (bytes <= static_cast<double>(max_bytes)) return;
  throw InputError(
      fmt::format("the network needs {}, which is past the memory limit of {}. Raise "
                  "--max-memory, or coarsen {}",
                  describe_bytes(bytes), describe_bytes(static_cast<double>(max_bytes)), nodes));
}

}  // namespace brine::cpt
