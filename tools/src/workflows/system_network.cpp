#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/cpt/internal/star.hpp"
#include "brine/models/internal/counts.hpp"
#include "workflows/curve.hpp"
#include "workflows/forecast.hpp"
#include "workflows/network_curves.hpp"
#include "workflows/system_parts.hpp"

namespace brine {
namespace {

/// One time of probabilities that are laid out as [kind][time].
std::vector<models::AlikeComponents> components_at(const models::ComponentSystem& system,
                                                   std::span<const double> probabilities,
                                                   std::size_t time) {
  const std::size_t times = probabilities.size() / system.kinds.size();
  std::vector<models::AlikeComponents> components(system.kinds.size());
  for (std::size_t kind = 0; kind < components.size(); ++kind) {
    components[kind] = {system.kinds[kind].count, probabilities[kind * times + time]};
  }
  return components;
}

std::vector<cpt::Element> star_elements(const models::ComponentSystem& system) {
  std::vector<cpt::Element> elements;
  for (const models::ComponentKind& kind : system.kinds) {
    cpt::Element& element = elements.emplace_back(cpt::Element{kind.prior, kind.count});
    for (const std::size_t inspection : kind.inspections) {
      for (std::uint32_t i = 0; i < system.inspections[inspection].readings.size(); ++i) {
        element.readings.push_back({static_cast<std::uint32_t>(inspection), i});
      }
    }
  }
  return elements;
}

ComponentCount count_components(const models::ComponentSystem& system, const cpt::Star& star,
                                double time, double& lump) {
  const std::size_t k = time_number(star.problem().times, time);
  ComponentCount count{time, {}, std::vector<double>(system.priors.size())};
  const auto overall = components_at(system, star.probabilities(), k);
  for (std::size_t kind = 0; kind < overall.size(); ++kind) {
    count.group_means[system.kinds[kind].prior] += overall[kind].count * overall[kind].probability;
  }
  std::vector<std::size_t> order(star.shared_probabilities().size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(
      order, {}, [&](std::size_t i) -> const auto& { return star.shared_scores()[i]; });
  std::vector<models::SharedCountState> states;
  states.reserve(order.size());
  for (const std::size_t i : order) {
    states.push_back(
        {star.shared_probabilities()[i], components_at(system, star.probabilities_given(i), k)});
  }
  if (star.shared_names().size() == 1 && star.shared_names()[0] != "calibration") {
    states = models::overlapping_states(std::move(states));
  } else {
    lump = models::largest_count_lump(states);
  }
  count.distribution = models::mixed_count_distribution(states);
  return count;
}

}  // namespace

cpt::StarProblem system_problem(const models::ComponentSystem& system, const Study& study) {
  const auto failure = [&system](std::span<const double> probabilities) {
    std::vector<double> outcome(probabilities.size() / system.kinds.size());
    for (std::size_t k = 0; k < outcome.size(); ++k) {
      outcome[k] = models::probability_of_at_least(system.fails_when,
                                                   components_at(system, probabilities, k));
    }
    return outcome;
  };
  return {system.priors, system.inspections, star_elements(system), merged_times(study.times, {}),
          failure,       study.tolerance};
}

SystemAnswer system_by_network(const models::ComponentSystem& system, const Study& study,
                               const std::vector<double>& counted, const Execution& execution) {
  constexpr double largest_quiet_lump = 0.005;
  const cpt::Star star(system_problem(system, study), execution);
  SystemAnswer answer{
      {}, std::vector<ComponentCount>(counted.size()), star.last_change(), star.warnings()};
  // A network's cost grows with its times, so the curve has a coarser one than the study's times.
  const ProbabilityCurve rough = outcome_curve(study, star.problem(), execution, answer.warnings);
  answer.forecast = {
      forecast_from(anchored_curve(rough, {star.problem().times, star.outcome()}), study)};

  std::vector<double> lumps(counted.size() + 1);
  parallel_for(counted.size(), [&](std::size_t i) {
    answer.counts[i] = count_components(system, star, counted[i], lumps[i]);
  });
  if (const double lump = std::ranges::max(lumps); lump > largest_quiet_lump) {
    answer.warnings.push_back(
        {"lumpy_count",
         fmt::format(
             "the distribution of the number of depassivated components has a lump for each "
             "state of the shared node, so its cumulative probabilities may be off by {:.2g}. "
             "Its mean and the system's probability are not affected; mc gives it smooth",
             lump)});
  }
  return answer;
}

}  // namespace brine
