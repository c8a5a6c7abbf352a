#include "element/local_evidence.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/base/internal/text.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::cpt {

namespace {

std::string what_to_check(std::span<const Observation> readings) {
  const bool of_damage = std::ranges::any_of(readings, [](const Observation& seen) {
    return models::kind_of(seen.inspection->method).stage != models::Stage::depassivation;
  });
  return of_damage
             ? "steel must depassivate before its cover cracks, and the cover must crack before "
               "it spalls. Check the times, corrosion_rate and the pod and pfa"
             : "check the value, its unit and the error that it is given";
}

}  // namespace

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
    : NoAnswerError(fmt::format("the model and its parameters cannot produce {}; {}",
                                describe(readings), what_to_check(readings))),
      readings_(readings.begin(), readings.end()) {}

}  // namespace brine::cpt
