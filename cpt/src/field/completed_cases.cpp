// The parameters that the table summed out, drawn back in by rejection sampling.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/random.hpp"
#include "field/field_solution.hpp"

namespace brine::cpt {
namespace {

/// Fills the NaN in `coordinates`. `states` has the likelihoods of each case, whose largest is 1.
void complete_cases(const FieldNetwork& network, std::span<const float* const> states,
                    std::uint64_t key, models::Columns& coordinates) {
  // A case that needs more is one in thousands, and keeps its last try.
  constexpr int most_tries = 400;
  const ParameterSpace& space = network.layers.space();
  const std::vector<std::size_t>& axes = network.layers.own_axes();
  std::vector<std::size_t> waiting;
  for (std::size_t i = 0; !axes.empty() && i < coordinates.cases(); ++i) {
    if (std::isnan(coordinates[axes[0]][i])) waiting.push_back(i);
  }
  models::Columns tried;
  models::Columns values;
  for (int round = 0; round < most_tries && !waiting.empty(); ++round) {
    tried.resize(coordinates.columns(), waiting.size());
    for (const std::size_t axis : network.layers.node_axes()) {
      for (std::size_t k = 0; k < waiting.size(); ++k)
        tried[axis][k] = coordinates[axis][waiting[k]];
    }
    const std::uint64_t own_key = models::mix_keys(key, round);
    for (const std::size_t axis : axes) {
      models::random_scores(models::mix_keys(own_key, axis), 0, tried[axis]);
      for (std::size_t k = 0; k < waiting.size(); ++k)
        coordinates[axis][waiting[k]] = tried[axis][k];
    }
    space.to_values(tried, tried[space.dimensions()], values);
    const auto reached = network.readings.seen().states_of(space.model(), values);
    std::vector<double> luck(waiting.size());
    models::random_uniforms(own_key, 0, luck);
    std::size_t left = 0;
    for (std::size_t k = 0; k < waiting.size(); ++k) {
      if (luck[k] > states[waiting[k]][reached[k]]) waiting[left++] = waiting[k];
    }
    waiting.resize(left);
  }
}

}  // namespace

models::Columns FieldSolution::cases(std::size_t first, std::size_t last,
                                     std::size_t repeats) const {
  constexpr std::size_t cases_a_task = 4096;
  const ParameterSpace& space = network.layers.space();
  const std::size_t axes = space.dimensions() + 1;
  const std::size_t seen_states = network.readings.seen().states();
  const std::size_t count = last - first;
  models::Columns all(space.model().parameters().size(), repeats * element_draws.size() * count);
  parallel_chunks(all.cases(), cases_a_task, [&](std::size_t begin, std::size_t end) {
    models::Columns coordinates(axes, end - begin);
    std::vector<const float*> states;
    for (std::size_t i = begin; i < end; ++i) {
      const ElementDraws& draws = element_draws[i / count % element_draws.size()];
      const std::size_t place = first + i % count;
      for (std::size_t axis = 0; axis < axes; ++axis)
        coordinates[axis][i - begin] = draws.coordinates[place * axes + axis];
      states.push_back(&draws.states[place * seen_states]);
    }
    complete_cases(network, states, models::mix_keys(~seed, begin), coordinates);
    models::Columns values;
    space.to_values(coordinates, coordinates[axes - 1], values);
    for (std::size_t k = 0; k < all.columns(); ++k) std::ranges::copy(values[k], &all[k][begin]);
  });
  return all;
}

}  // namespace brine::cpt
