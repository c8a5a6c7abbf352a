// How many elements have depassivated. They are independent in each shared state, so a count is a
// mixture over those states.
#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/counts.hpp"
#include "structure/refinement.hpp"

namespace brine::cpt {
namespace {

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

/// Of the first `counted` elements of the layout, each of which stands for `scale`.
std::vector<models::CountInState> count_in_states(const PlateLayout& layout,
                                                  std::span<const WeightedState> states,
                                                  std::size_t counted, double scale) {
  const std::size_t times = layout.asked.size();
  std::vector<models::CountInState> counts(states.size());
  parallel_for(states.size(), [&](std::size_t i) {
    const auto given = probabilities_given(layout, *states[i].state);
    counts[i] = {states[i].weight,
                 models::count_elements(std::span(given).first(counted * times), times)};
    for (models::ElementCount& count : counts[i].by_time) {
      count.mean *= scale;
      count.variance *= scale;
      count.third_cumulant *= scale;
    }
  });
  return counts;
}

/// One time of probabilities that are laid out as [element][time].
std::vector<models::AlikeComponents> components_at(std::span<const std::size_t> counts,
                                                   std::span<const double> probabilities,
                                                   std::size_t time) {
  const std::size_t times = probabilities.size() / counts.size();
  std::vector<models::AlikeComponents> components(counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i)
    components[i] = {counts[i], probabilities[i * times + time]};
  return components;
}

std::vector<std::size_t> element_counts(const Structure& structure) {
  std::vector<std::size_t> counts(structure.elements.size());
  std::ranges::transform(structure.elements, counts.begin(), &Element::count);
  return counts;
}

}  // namespace

std::vector<double> mean_over_elements(std::span<const double> table, std::size_t elements,
                                       std::size_t times) {
  std::vector<double> means(times);
  for (std::size_t element = 0; element < elements; ++element) {
    for (std::size_t k = 0; k < times; ++k) means[k] += table[element * times + k];
  }
  for (double& mean : means) mean /= static_cast<double>(elements);
  return means;
}

Outcome system_failure(const Structure& structure, std::size_t fails_when) {
  return [counts = element_counts(structure), fails_when](std::span<const double> probabilities) {
    std::vector<double> outcome(probabilities.size() / counts.size());
    for (std::size_t k = 0; k < outcome.size(); ++k)
      outcome[k] =
          models::probability_of_at_least(fails_when, components_at(counts, probabilities, k));
    return outcome;
  };
}

std::vector<models::CountInState> Posterior::map_counts() const {
  // Each state is a pass over the map. The fewest still place the ends of a 90 % interval.
  constexpr std::size_t most_visits = 20'000'000;
  const std::size_t mapped = solution_->space->structure().mapped;
  const std::size_t most = std::clamp<std::size_t>(most_visits / mapped, 40, 1024);
  return count_in_states(solution_->layout,
                         thinned_states(solution_->states, solution_->state_probabilities, most),
                         mapped, 1);
}

std::vector<models::CountInState> Posterior::rough_map_counts(
    const std::vector<double>& times) const {
  // The curve is stretched through the exact counts, so these need give only its shape.
  constexpr std::size_t most_states = 64;
  constexpr std::size_t most_elements = 16384;
  constexpr std::size_t all_points = 32768;
  // An element with a table of its own is one of many, and needs fewer points than the rest.
  constexpr std::size_t own_table_share = 8;
  const Structure& structure = solution_->space->structure();
  const std::size_t asked = solution_->layout.asked.size();
  std::vector<Element> elements;
  for (const std::size_t row : typical_rows(
           std::span(probabilities()).first(structure.mapped * asked), asked, most_elements)) {
    elements.push_back(structure.elements[row]);
  }
  const PlateLayout layout(*solution_->space, elements,
                           {.times = times, .without = solution_->layout.question.without});

  auto chosen = thinned_states(solution_->states, solution_->state_probabilities, most_states);
  std::vector<SharedState> states(chosen.size());
  for (std::size_t i = 0; i < states.size(); ++i)
    states[i].laws = std::exchange(chosen[i].state, &states[i])->laws;
  std::vector<TableSettings> settings;
  for (const ElementKind& kind : layout.kinds) {
    const std::size_t points =
        std::bit_floor(all_points / states.size()) /
        (kind.count * own_table_share < elements.size() ? own_table_share : 1);
    settings.push_back(
        {.law_points = points, .independent = true, .key = solution_->space->execution().seed});
  }
  check_states_fit(layout, states.size());
  Messages(layout, settings).tabulate(states);
  return count_in_states(layout, chosen, elements.size(), 1.0 * structure.mapped / elements.size());
}

SystemCount Posterior::system_count(double time) const {
  const Solution& solution = *solution_;
  const Structure& structure = solution.space->structure();
  const auto counts = element_counts(structure);
  const std::size_t k = time_index(times(), time);
  SystemCount count{{}, std::vector<double>(structure.priors.size())};
  const auto overall = components_at(counts, probabilities(), k);
  for (std::size_t i = 0; i < overall.size(); ++i)
    count.mean_by_prior[structure.elements[i].prior] += overall[i].count * overall[i].probability;

  const bool on_a_line = solution.space->dimensions() == 1 && !solution.space->is_calibrated();
  std::vector<std::size_t> order(solution.states.size());
  std::iota(order.begin(), order.end(), 0);
  if (on_a_line)
    std::ranges::sort(order, {}, [&](std::size_t i) { return solution.states[i].scores[0]; });
  std::vector<models::SharedCountState> states;
  states.reserve(order.size());
  for (const std::size_t i : order) {
    states.push_back(
        {solution.state_probabilities[i],
         components_at(counts, probabilities_given(solution.layout, solution.states[i]), k)});
  }
  if (on_a_line) {
    states = models::overlapping_states(std::move(states));
  } else {
    count.lump = models::largest_count_lump(states);
  }
  count.distribution = models::mixed_count_distribution(states);
  return count;
}

}  // namespace brine::cpt
