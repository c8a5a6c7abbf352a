#include "field/chain_record.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "field/chain_schedule.hpp"

namespace brine::cpt {

ChainRecord::ChainRecord(const FieldSolution& solution, std::uint64_t key, std::size_t shared,
                         std::size_t elements)
    : chain(solution.network, key),
      shared_draws(shared),
      element_draws(elements),
      covers(solution.cover_scores.size()),
      mapped_(covers.size()),
      solution_(&solution) {
  std::iota(mapped_.begin(), mapped_.end(), 0);
}

void ChainRecord::run_batch(std::size_t records) {
  const FieldNetwork& network = solution_->network;
  const std::size_t times = network.answers();
  sums.assign(network.elements() * times, 0);
  for (std::size_t record = 0; record < records; ++record) {
    for (std::size_t k = 0; k < ChainSchedule::sweeps_a_record; ++k) chain.sweep(false);
    const std::vector<double>& given = chain.probabilities();
    std::ranges::transform(sums, given, sums.begin(), std::plus());
    shared_draws.offer([&] {
      const std::size_t counted = std::max<std::size_t>(network.structure.mapped, 1);
      return SharedDraw{
          chain.state().shared,
          {1, models::count_elements(std::span(given).first(counted * times), times)}};
    });
    element_draws.offer([&] { return draw_elements(); });
    add_covers();
  }
  totals.resize(sums.size());
  std::ranges::transform(totals, sums, totals.begin(), std::plus());
}

void ChainRecord::add_covers() {
  const Layers& layers = solution_->network.layers;
  std::vector<double> own;
  std::vector<double> scores;
  bn::in_batches(mapped_, [&](bn::Sites elements, std::size_t first) {
    chain.state().sample.values_at(elements, own);
    scores.resize(elements.size());
    layers.node_at(chain.state().shared, layers.cover_node(), elements, own.data(), scores.data());
    for (std::size_t i = 0; i < scores.size(); ++i) {
      covers[first + i][0] += scores[i];
      covers[first + i][1] += scores[i] * scores[i];
    }
  });
}

ElementDraws ChainRecord::draw_elements() const {
  const FieldNetwork& network = solution_->network;
  const Layers& layers = network.layers;
  const ChainState& state = chain.state();
  const std::vector<std::uint32_t> kept(solution_->kept.begin(), solution_->kept.end());
  const std::size_t axes = layers.space().dimensions() + 1;
  const std::size_t seen = network.readings.seen().states();
  std::vector<double> own;
  state.sample.values_at(kept, own);
  ElementMessages messages(network, state.shared);
  const WeighedElements& batch = messages.weigh(kept, own.data());
  ElementDraws draws{std::vector(kept.size() * axes, std::nanf(""))};
  for (std::size_t i = 0; i < kept.size(); ++i) {
    float* coordinates = &draws.coordinates[i * axes];
    for (std::size_t node = 0; node <= layers.cover_node(); ++node)
      coordinates[layers.node_axes()[node]] = static_cast<float>(batch.nodes[node][i]);
    if (network.is_open[kept[i]] != 0) {
      const std::vector<double>& scores = state.own_scores[network.open_number(kept[i])];
      for (std::size_t k = 0; k < scores.size(); ++k)
        coordinates[layers.own_axes()[k]] = static_cast<float>(scores[k]);
    }
    const auto states = std::span(batch.states).subspan(i * seen, seen);
    const double largest = std::ranges::max(states);
    for (const double likelihood : states)
      draws.states.push_back(static_cast<float>(likelihood / largest));
  }
  return draws;
}

}  // namespace brine::cpt
