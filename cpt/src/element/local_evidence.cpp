#include "element/local_evidence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/units.hpp"

namespace brine::cpt {

void LocalEvidence::add(const Observation& observed) {
  const models::Target target = models::target_of(observed.inspection->method);
  (target == models::Target::state   ? state
   : target == models::Target::cover ? cover
                                     : folded)
      .push_back(observed);
}

void LocalEvidence::clear() {
  cover.clear();
  state.clear();
  folded.clear();
}

std::vector<double> time_edges(std::vector<double> times) {
  if (times.empty()) throw InputError("no time is given at which to find the probability");
  for (const double time : times) {
    if (!(time >= 0) || !std::isfinite(time)) {
      throw InputError(
          fmt::format("a time is {} years; it must be 0 or more, and finite", time / models::year));
    }
  }
  return merged_times(std::move(times), {});
}

std::vector<double> time_log_likelihood(std::span<const Observation> state,
                                        std::span<const double> edges) {
  std::vector<double> sum(edges.size() + 1);
  for (const auto& [inspection, reading] : state) {
    const auto [active, passive] = models::state_log_likelihood(inspection->method, *reading);
    const std::size_t edge = time_index(edges, reading->time);
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += k <= edge ? active : passive;
  }
  return sum;
}

double state_tail_probability(const Observation& observed, double active) {
  return models::StateModel::of(observed.inspection->method)
      .value()
      .tail_probability(*observed.reading, active);
}

double exponentiate(std::span<double> logarithms) {
  const double largest = std::ranges::max(logarithms);
  if (std::isfinite(largest)) {
    for (double& value : logarithms) value -= largest;
  }
  models::vector_math::exp(logarithms);
  return largest;
}

std::string describe(std::span<const Observation> readings) {
  constexpr std::size_t most_named = 8;
  std::vector<std::string> names;
  for (const auto& [inspection, reading] : readings) {
    std::string name = inspection->name;
    if (name.empty()) name = "the " + models::kind_name(inspection->method) + " inspection";
    if (readings.size() <= most_named && inspection->readings.size() > 1 && reading->line > 0) {
      name += fmt::format(" on line {} of its table", reading->line);
    }
    if (readings.size() <= most_named && inspection->mapped) {
      name += fmt::format(" at x = {:g} m, y = {:g} m", reading->x, reading->y);
    }
    if (std::ranges::find(names, name) == names.end()) names.push_back(name);
  }
  return join(names, " together with ");
}

ImpossibleReadings::ImpossibleReadings(std::span<const Observation> readings)
    : NoAnswerError(fmt::format("the model and its parameters cannot produce {}; check the "
                                "value, its unit and the error that it is given",
                                describe(readings))),
      readings_(readings.begin(), readings.end()) {}

}  // namespace brine::cpt
