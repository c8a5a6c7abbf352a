#include "brine/bn/evidence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/text.hpp"

namespace brine::bn {

using Kind = Observation::Kind;

Evidence& Evidence::observe(VariableId variable, std::size_t state) {
  return add({variable, Kind::hard, state, state, {}});
}

Evidence& Evidence::observe_interval(VariableId variable, std::size_t first, std::size_t last) {
  return add({variable, Kind::interval, first, last, {}});
}

Evidence& Evidence::observe_likelihood(VariableId variable, std::vector<double> likelihoods) {
  return add({variable, Kind::likelihood, 0, 0, std::move(likelihoods)});
}

Evidence& Evidence::observe_jeffrey(VariableId variable, std::vector<double> probabilities) {
  return add({variable, Kind::jeffrey, 0, 0, std::move(probabilities)});
}

Evidence& Evidence::add(Observation observation) {
  if (observation.kind == Kind::hard) observation.last = observation.first;
  observations_.push_back(std::move(observation));
  return *this;
}

std::string describe(const Network& network, const Observation& observation) {
  check_observation(network, observation);
  const auto& [name, states] = network.variable(observation.variable);
  if (observation.kind == Kind::hard) return name + " = " + states[observation.first];
  if (observation.kind == Kind::interval) {
    return fmt::format("{} = {}..{}", name, states[observation.first], states[observation.last]);
  }
  constexpr std::size_t most_shown = 6;
  std::vector<std::string> shown(std::min(most_shown, states.size()));
  for (std::size_t i = 0; i < shown.size(); ++i) {
    shown[i] = fmt::format("{:.4g}", observation.weights[i]);
  }
  return fmt::format("{} with the {} [{}{}]", name,
                     observation.kind == Kind::jeffrey ? "probabilities" : "likelihoods",
                     join(shown), states.size() > most_shown ? ", ..." : "");
}

void check_observation(const Network& network, const Observation& observation) {
  const auto& [name, states] = network.variable(observation.variable);
  const auto refuse = [&name = name](const std::string& rule) {
    throw InputError(fmt::format("the evidence on \"{}\" {}", name, rule));
  };
  const auto& weights = observation.weights;
  if (observation.kind == Kind::hard || observation.kind == Kind::interval) {
    if (observation.last >= states.size()) {
      refuse(fmt::format("names state {}; its states are 0 to {}", observation.last,
                         states.size() - 1));
    }
    if (observation.first > observation.last) refuse("is an interval that ends before it starts");
    return;
  }
  if (weights.size() != states.size()) {
    refuse(fmt::format("has {} numbers; it needs one for each of the {} states", weights.size(),
                       states.size()));
  }
  for (const double weight : weights) {
    if (!(weight >= 0) || std::isinf(weight)) {
      refuse(fmt::format("holds {}; each number must be finite and not negative", weight));
    }
  }
  if (observation.kind != Kind::jeffrey) return;
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (std::abs(sum - 1) > 1e-6) {
    refuse(fmt::format("sums to {:.9g}; Jeffrey evidence must sum to 1", sum));
  }
}

}  // namespace brine::bn
