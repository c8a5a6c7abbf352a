#include "tables/evidence/evidence.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "tables/cells/cell.hpp"

namespace brine::io {

bool has_state(const bn::Network& network, bn::VariableId variable, std::string_view name) {
  const auto& states = network.variable(variable).states;
  return std::find(states.begin(), states.end(), name) != states.end();
}

bn::Observation parse_observation(const bn::Network& network, std::string_view text,
                                  bn::Observation::Kind kind) {
  // Both names may hold the sign, as in `pH=>=7.5`.
  std::size_t sign = text.find('=');
  if (sign == std::string_view::npos) {
    throw InputError(fmt::format("the evidence \"{}\" has no \"=\"; write NAME={}", text,
                                 kind == bn::Observation::Kind::hard ? "STATE" : "NUMBER,NUMBER"));
  }
  for (std::size_t at = sign; at != std::string_view::npos; at = text.find('=', at + 1)) {
    if (network.find(trimmed(text.substr(0, at)))) sign = at;
  }
  const bn::VariableId variable = network.id(trimmed(text.substr(0, sign)));
  const std::string_view value = trimmed(text.substr(sign + 1));
  if (kind == bn::Observation::Kind::hard) return parse_state(network, variable, value);
  bn::Observation observation{variable, kind};
  for (const std::string_view part : comma_parts(value)) {
    const auto number = parse_number(part, '.');
    if (!number) throw InputError(fmt::format("in \"{}\", \"{}\" is not a number", text, part));
    observation.weights.push_back(*number);
  }
  bn::check_observation(network, observation);
  return observation;
}

std::vector<bn::VariableId> parse_variables(const bn::Network& network, std::string_view text) {
  if (const auto whole = network.find(text)) return {*whole};
  std::vector<bn::VariableId> variables;
  for (const std::string_view name : comma_parts(text)) variables.push_back(network.id(name));
  return variables;
}

}  // namespace brine::io

namespace brine {

bn::Observation parse_state(const bn::Network& network, bn::VariableId variable,
                            std::string_view text) {
  const std::size_t dots = text.find("..");
  if (dots == std::string_view::npos || io::has_state(network, variable, text)) {
    const std::size_t state = network.state(variable, text);
    return {variable, bn::Observation::Kind::hard, state, state, {}};
  }
  const std::string_view first = io::trimmed(text.substr(0, dots));
  const std::string_view last = io::trimmed(text.substr(dots + 2));
  bn::Observation interval{
      variable, bn::Observation::Kind::interval, first.empty() ? 0 : network.state(variable, first),
      last.empty() ? network.state_count(variable) - 1 : network.state(variable, last)};
  bn::check_observation(network, interval);
  return interval;
}

}  // namespace brine
