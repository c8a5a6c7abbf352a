#include "brine/bn/network.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "engine/blocks.hpp"
#include "engine/labels.hpp"
#include "engine/noisy_max.hpp"

namespace brine::bn {
namespace {

template <typename Name>
void check_shape(const Network& network, const std::vector<VariableId>& scope, std::size_t entries,
                 const Name& name) {
  const double expected = joint_states(network, scope);
  if (const auto twice = repeated_item(scope)) {
    throw InputError(fmt::format("{} names \"{}\" twice; a variable may appear only once", name(),
                                 network.variable(*twice).name));
  }
  if (expected != static_cast<double>(entries)) {
    throw InputError(
        fmt::format("{} has {} entries; its variables need {}", name(), entries, expected));
  }
}

/// The place of the first entry that is negative or not finite.
std::optional<std::size_t> bad_entry(const std::vector<double>& values) {
  if (block_kernels().all_valid(values.data(), values.size())) return std::nullopt;
  return std::find_if(values.begin(), values.end(),
                      [](double value) { return !(value >= 0) || std::isinf(value); }) -
         values.begin();
}

void check_names(const std::string& variable_name, const std::vector<std::string>& states,
                 bool name_is_taken) {
  if (variable_name.empty()) throw InputError("a variable has no name; each needs one");
  if (states.empty()) {
    throw InputError(fmt::format("\"{}\" has no states; it needs at least one", variable_name));
  }
  if (std::find(states.begin(), states.end(), "") != states.end()) {
    throw InputError(fmt::format("a state of \"{}\" has no name; each needs one", variable_name));
  }
  if (const auto twice = repeated_item<std::string_view>({states.begin(), states.end()})) {
    throw InputError(fmt::format("\"{}\" has the state \"{}\" twice; states must differ",
                                 variable_name, *twice));
  }
  if (name_is_taken) {
    throw InputError(
        fmt::format("there are two variables named \"{}\"; names must differ", variable_name));
  }
}

}  // namespace

double joint_states(const Network& network, std::span<const VariableId> variables) {
  double count = 1;
  for (const VariableId id : variables) count *= static_cast<double>(network.state_count(id));
  return count;
}

std::string describe_row(const Network& network, VariableId child,
                         std::span<const VariableId> parents, std::size_t row) {
  const std::string& name = network.variable(child).name;
  if (parents.empty()) return fmt::format("the table of \"{}\"", name);
  std::vector<std::string> labels(parents.size());
  for (std::size_t i = parents.size(); i-- > 0;) {
    const Variable& parent = network.variable(parents[i]);
    labels[i] = parent.name + " = " + parent.states[row % parent.states.size()];
    row /= parent.states.size();
  }
  return fmt::format("the row ({}) of \"{}\"", join(labels), name);
}

VariableId Network::add_variable(std::string variable_name, std::vector<std::string> states) {
  check_names(variable_name, states, ids_.contains(variable_name));
  ids_.emplace(variable_name, size());
  variables_.push_back({std::move(variable_name), std::move(states)});
  table_places_.emplace_back();
  return size() - 1;
}

VariableId Network::add_numbered_variable(std::string variable_name, std::size_t states) {
  std::vector<std::string> names(states);
  for (std::size_t i = 0; i < states; ++i) names[i] = std::to_string(i);
  return add_variable(std::move(variable_name), std::move(names));
}

void Network::rename(VariableId id, Variable names) {
  if (names.states.size() != state_count(id)) {
    throw InputError(fmt::format("\"{}\" has {} states, so it cannot take {} names for them",
                                 variable(id).name, state_count(id), names.states.size()));
  }
  check_names(names.name, names.states, find(names.name).value_or(id) != id);
  ids_.erase(variables_[id].name);
  ids_.emplace(names.name, id);
  variables_[id] = std::move(names);
}

void Network::set_table(VariableId child, std::vector<VariableId> parents,
                        std::vector<double> probabilities) {
  const std::size_t width = state_count(child);
  std::vector<VariableId> scope = std::move(parents);
  scope.push_back(child);
  check_shape(*this, scope, probabilities.size(),
              [&] { return describe_row(*this, child, {}, 0); });
  const auto row_name = [&](std::size_t entry) {
    return describe_row(*this, child, {scope.data(), scope.size() - 1}, entry / width);
  };
  if (const auto bad = bad_entry(probabilities)) {
    throw InputError(fmt::format("{} holds {}; a probability lies between 0 and 1", row_name(*bad),
                                 probabilities[*bad]));
  }
  // Leaving alone what is exact to the last digits lets a table survive writing and reading.
  const double last_digits = 4 * std::numeric_limits<double>::epsilon() * std::sqrt(width);
  const auto sum_of = block_kernels().sum;
  for (std::size_t start = 0; start < probabilities.size(); start += width) {
    double* row = probabilities.data() + start;
    const double sum = sum_of(row, width);
    if (std::abs(sum - 1) <= last_digits) continue;
    if (std::abs(sum - 1) > 1e-6) {
      throw InputError(fmt::format("{} sums to {:.9g}; it must sum to 1", row_name(start), sum));
    }
    for (std::size_t i = 0; i < width; ++i) row[i] /= sum;
  }
  Factor factor(std::move(scope), width, std::move(probabilities), true);
  gates_.erase(child);
  if (const auto place = table_places_[child]) {
    factors_[*place] = std::move(factor);
  } else {
    table_places_[child] = factors_.size();
    factors_.push_back(std::move(factor));
  }
}

void Network::set_noisy_max(VariableId child, NoisyMax gate) {
  const auto refuse = [&](const std::string& fault) {
    throw InputError(fmt::format("the gate of \"{}\" {}", variable(child).name, fault));
  };
  if (table(child) != nullptr) refuse("would stand beside a table; a node has one or the other");
  std::vector<VariableId> scope = gate.parents;
  scope.push_back(child);
  if (const auto twice = repeated_item(std::move(scope))) {
    refuse(
        fmt::format("names \"{}\" twice; a variable may appear only once", variable(*twice).name));
  }
  const std::size_t width = state_count(child);
  const std::size_t rows = cause_rows(*this, gate.parents).back() + 1;
  if (gate.causes.size() != rows * width) {
    refuse(fmt::format("has {} entries; it needs {}", gate.causes.size(), rows * width));
  }
  if (const auto bad = bad_entry(gate.causes)) {
    refuse(fmt::format("holds {}; a probability lies between 0 and 1", gate.causes[*bad]));
  }
  for (std::size_t row = 0; row < rows; ++row) {
    const std::span<double> cause(&gate.causes[row * width], width);
    const double sum = block_kernels().sum(cause.data(), width);
    if (std::abs(sum - 1) > 1e-6) {
      refuse(fmt::format("has a row that sums to {:.9g}; it must sum to 1", sum));
    }
    for (double& value : cause) value /= sum;
  }
  const std::vector<std::size_t> idle = states_without_effect(*this, child, gate);
  for (std::size_t i = 0; i < idle.size(); ++i) {
    if (idle[i] < state_count(gate.parents[i])) continue;
    refuse(fmt::format("needs a state of \"{}\" without effect, whose row is 0 ... 0 1",
                       variable(gate.parents[i]).name));
  }
  gates_[child] = std::move(gate);
}

void Network::add_factor(std::vector<VariableId> scope, std::vector<double> values) {
  const auto factor_name = [&] { return fmt::format("factor {}", factors_.size()); };
  check_shape(*this, scope, values.size(), factor_name);
  if (const auto bad = bad_entry(values)) {
    throw InputError(fmt::format("{} holds {}; entries must be finite and not negative",
                                 factor_name(), values[*bad]));
  }
  const std::size_t width = scope.empty() ? 1 : state_count(scope.back());
  factors_.push_back(Factor(std::move(scope), width, std::move(values), false));
}

const Variable& Network::variable(VariableId id) const {
  if (id >= size()) {
    throw InputError(fmt::format("there is no variable {}; the network has {}", id, size()));
  }
  return variables_[id];
}

std::optional<VariableId> Network::find(std::string_view variable_name) const {
  const auto found = ids_.find(std::string(variable_name));
  return found == ids_.end() ? std::nullopt : std::optional(found->second);
}

VariableId Network::id(std::string_view variable_name) const {
  if (const auto found = find(variable_name)) return *found;
  std::vector<std::string> names;
  names.reserve(size());
  for (const Variable& known : variables_) names.push_back(known.name);
  throw InputError(fmt::format("the network has no variable \"{}\"; {}", variable_name,
                               suggestion(variable_name, names)));
}

std::size_t Network::state(VariableId id, std::string_view state_name) const {
  const auto& states = variable(id).states;
  const auto found = std::find(states.begin(), states.end(), state_name);
  if (found != states.end()) return found - states.begin();
  throw InputError(fmt::format("\"{}\" has no state \"{}\"; {}", variable(id).name, state_name,
                               suggestion(state_name, states)));
}

const Factor* Network::table(VariableId child) const {
  variable(child);
  const auto place = table_places_[child];
  return place ? &factors_[*place] : nullptr;
}

std::vector<VariableId> Network::parents(VariableId child) const {
  const Factor* own = table(child);
  if (own != nullptr) return {own->scope().begin(), own->scope().end() - 1};
  const auto gate = gates_.find(child);
  return gate == gates_.end() ? std::vector<VariableId>() : gate->second.parents;
}

bool Network::is_bayesian() const {
  return factors_.size() + gates_.size() == size() &&
         std::all_of(factors_.begin(), factors_.end(),
                     [](const Factor& factor) { return factor.is_conditional(); });
}

}  // namespace brine::bn
