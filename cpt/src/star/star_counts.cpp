#include "star/star_counts.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/sobol.hpp"

namespace brine::cpt {
namespace {

struct WeightedState {
  const SharedState* state;
  double weight;
};

/// Those left out hold under 1e-4 of the probability together.
std::vector<WeightedState> likely_states(const StarSolution& solution) {
  const double negligible = 1e-4 / solution.states.size();
  std::vector<WeightedState> likely;
  for (std::size_t i = 0; i < solution.states.size(); ++i) {
    const double weight = solution.probabilities[i];
    if (weight >= negligible) likely.push_back({&solution.states[i], weight});
  }
  return likely;
}

/// At most `most` states, at even quantiles of their severity.
std::vector<WeightedState> thinned_states(std::vector<WeightedState> states, std::size_t most) {
  if (states.size() <= most) return states;
  std::ranges::stable_sort(states, {}, [](const WeightedState& one) {
    return std::reduce(one.state->watched.begin(), one.state->watched.end());
  });
  std::vector<WeightedState> thinned;
  double below = 0;
  for (const auto& [state, weight] : states) {
    const double quantiles = std::round((below + weight) * most) - std::round(below * most);
    if (quantiles > 0) thinned.push_back({state, quantiles / most});
    below += weight;
  }
  return thinned;
}

/// At most `most` rows of a table, at even quantiles of their sums.
std::vector<std::size_t> typical_rows(std::span<const double> table, std::size_t columns,
                                      std::size_t most) {
  std::vector<std::pair<double, std::size_t>> ranked(table.size() / columns);
  for (std::size_t row = 0; row < ranked.size(); ++row) {
    const auto values = table.subspan(row * columns, columns);
    ranked[row] = {std::reduce(values.begin(), values.end()), row};
  }
  std::ranges::sort(ranked);
  std::vector<std::size_t> rows(std::min(most, ranked.size()));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    rows[i] = ranked[(2 * i + 1) * ranked.size() / (2 * rows.size())].second;
  }
  return rows;
}

/// Some elements of a problem, with their readings alone.
StarProblem part_of(const StarProblem& whole, const std::vector<std::size_t>& elements,
                    std::vector<double> times) {
  constexpr std::uint32_t unused = -1;
  StarProblem part{.priors = whole.priors, .times = std::move(times)};
  std::vector<std::uint32_t> new_number(whole.inspections.size(), unused);
  for (const std::size_t element : elements) {
    for (auto& [inspection, reading, borrowed] :
         part.elements.emplace_back(whole.elements[element]).readings) {
      const models::Inspection& source = whole.inspections[inspection];
      if (new_number[inspection] == unused) {
        new_number[inspection] = part.inspections.size();
        part.inspections.push_back({source.name, source.method, {}, source.mapped});
      }
      inspection = new_number[inspection];
      auto& readings = part.inspections[inspection].readings;
      readings.push_back(source.readings[reading]);
      reading = readings.size() - 1;
    }
  }
  return part;
}

}  // namespace

std::vector<models::CountInState> star_counts(const StarModel& model, const StarSolution& solution,
                                              std::size_t elements) {
  const auto states = likely_states(solution);
  const std::size_t times = model.asked.size();
  std::vector<models::CountInState> counts(states.size());
  // Each state holds a copy of the whole table, so a large map takes them two at a time.
  const std::size_t chunk = elements > 10'000 ? (states.size() + 1) / 2 : 1;
  parallel_chunks(states.size(), chunk, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const auto given = element_probabilities(model, states[i].state->message);
      counts[i] = {states[i].weight,
                   models::count_elements(std::span(given).first(elements * times), times)};
    }
  });
  return counts;
}

std::vector<models::CountInState> rough_star_counts(const StarModel& model,
                                                    const StarSolution& solution,
                                                    std::span<const double> probabilities,
                                                    std::vector<double> times,
                                                    const Execution& execution) {
  constexpr std::size_t most_states = 128;
  constexpr std::size_t most_elements = 32768;
  constexpr std::size_t all_points = 65536;
  const auto states = thinned_states(likely_states(solution), most_states);
  const auto chosen = typical_rows(probabilities, model.asked.size(), most_elements);
  const double scale = 1.0 * probabilities.size() / (model.asked.size() * chosen.size());
  const StarProblem problem = part_of(*model.problem, chosen, std::move(times));
  const StarModel rough(problem, execution);
  const std::size_t points = std::bit_floor(all_points / std::max<std::size_t>(states.size(), 4));

  std::vector<models::CountInState> counts(states.size());
  parallel_for(states.size(), [&](std::size_t i) {
    const StarMessage message = collect_messages(rough, states[i].state->scores,
                                                 {points, models::mix_keys(execution.seed, i)});
    counts[i] = {states[i].weight,
                 models::count_elements(element_probabilities(rough, message), rough.asked.size())};
    for (models::ElementCount& count : counts[i].by_time) {
      count.mean *= scale;
      count.variance *= scale;
      count.third_cumulant *= scale;
    }
  });
  return counts;
}

}  // namespace brine::cpt
