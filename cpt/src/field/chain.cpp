#include "field/chain.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "field/open_move.hpp"

namespace brine::cpt {
namespace {

/// The own part that drives the cover, if there is one.
std::optional<std::size_t> cover_part(const Layers& layers) {
  const auto layer = std::ranges::find(layers.all(), layers.cover_node(), &Layer::node);
  return layer == layers.all().end() ? std::nullopt : layer->own;
}

}  // namespace

Chain::Chain(const FieldNetwork& network, std::uint64_t key)
    : network_(&network),
      chances_(key),
      state_(first_state()),
      messages_(network, state_.shared),
      shared_moves_(network, state_),
      probabilities_(network.elements() * network.answers()) {
  for (std::size_t own = 0; own < network.fields.size(); ++own) {
    groups_[network.fields[own].layer->parameter ? 0 : 1].push_back(own);
    for (const auto& blocks : network.fields[own].blocks) block_moves_.push_back({own, &blocks});
  }
  move_open_elements(0, true);
}

ChainState Chain::first_state() {
  // Far enough apart to show a chain that has not forgotten its start.
  constexpr double spread = 0.5;
  const Layers& layers = network_->layers;
  std::vector<double> unknowns;
  for (const double score : chances_.take(layers.unknowns(), 0).scores)
    unknowns.push_back(spread * score);
  ChainState state{layers.decode(unknowns)};
  if (std::isinf(state.shared.log_prior))
    state.shared = layers.decode(std::vector<double>(layers.unknowns()));
  const std::size_t cover = layers.cover_node();
  for (const OwnField& own : network_->fields) {
    // A draw from the prior, but with each cover where it was read.
    bn::GaussianField& field =
        state.sample.fields.emplace_back(own.graph, own.weights(layers, state.shared.unknowns));
    const double loading =
        state.shared.loadings[cover * layers.own_parts() + own.layer->own.value()];
    const auto scores = chances_.take(network_->elements(), 0).scores;
    for (const std::uint32_t element : own.graph.order()) {
      double value = field.draw_given_parents(element, scores[element]);
      if (own.layer->node == cover && own.pinned.marks[element] != 0) {
        const auto hint = network_->readings.cover_hint(element, state.shared.base);
        value = (hint.pull / hint.precision - state.shared.base[cover]) / loading;
      }
      field.shift(element, value);
    }
  }
  state.sample.log_likelihoods.resize(network_->elements());
  ElementMessages messages(*network_, state.shared);
  std::vector<double> values;
  std::vector<double> found;
  bn::in_batches(network_->tabled, [&](bn::Sites elements, std::size_t) {
    state.sample.values_at(elements, values);
    found.resize(elements.size());
    messages(elements, values.data(), found.data());
    for (std::size_t i = 0; i < found.size(); ++i)
      state.sample.log_likelihoods[elements[i]] = found[i];
  });
  state.own_scores.assign(network_->open.size(), std::vector<double>(layers.own_axes().size()));
  return state;
}

void Chain::move_sites(std::span<const std::size_t> moved) {
  // Overshooting carries a field along. A fresh draw finds a rare state, and a short step leaves a
  // narrow one; that step ignores the hint, in case it is a poor one.
  constexpr std::array memories{-0.7, 0.0, -0.7, 0.8};
  const Layers& layers = network_->layers;
  const double memory = memories[sweeps_ % memories.size()];
  const std::size_t cover = layers.cover_node();
  const std::size_t hinted = memory > 0 ? layers.own_parts() : cover_part(layers).value_or(-1);
  const SharedValues& shared = state_.shared;
  models::Columns nodes;
  const auto hint = [&](bn::Sites elements, const double* values, std::size_t own,
                        bn::NormalMessage* out) {
    if (own != hinted) return;
    layers.nodes_at(shared, elements, values, nodes);
    const double loading = shared.loadings[cover * layers.own_parts() + own];
    for (std::size_t i = 0; i < elements.size(); ++i) {
      const auto [precision, pull] = network_->readings.cover_hint(
          elements[i], [&](std::size_t node) { return nodes[node][i]; });
      out[i] = {precision * loading * loading, (pull - precision * nodes[cover][i]) * loading};
    }
  };
  const bn::NormalStep step(memory);
  for (const auto& set : network_->movable) {
    bn::in_batches(set, [&](bn::Sites elements, std::size_t) {
      mover_.move(state_.sample, elements, moved, step,
                  chances_.take(elements.size() * moved.size(), elements.size()), messages_, hint);
    });
  }
}

void Chain::move_blocks(BlockMove& move, bool learning) {
  constexpr double best_rate = 0.45;
  const std::size_t count = move.blocks->size();
  // A reach of 1 is a fresh draw, and this one overshoots.
  constexpr double farthest = 0.25;
  const bn::NormalStep step(1 - std::exp(2 * move.log_reach));
  std::vector<double> own(network_->fields.size());
  const auto weigh = [&](bn::Sites elements, const double* values, double* out) {
    if (!network_->tabled.empty()) messages_(elements, values, out);
    for (std::size_t i = 0; i < elements.size(); ++i) {
      if (network_->is_open[elements[i]] == 0) continue;
      for (std::size_t k = 0; k < own.size(); ++k) own[k] = values[k * elements.size() + i];
      const std::size_t number = network_->open_number(elements[i]);
      out[i] = messages_.open_message(network_->open[number], own, state_.own_scores[number]);
    }
  };
  const double rate = bn::move_blocks(state_.sample, *move.blocks, move.own, step,
                                      chances_.take(count, count), weigh);
  if (!learning) return;
  const double gain =
      std::min(2.0, std::sqrt(static_cast<double>(count))) / std::sqrt(++move.lessons);
  move.log_reach = std::min(move.log_reach + gain * (rate - best_rate), farthest);
}

void Chain::move_open_elements(double memory, bool afresh) {
  for (std::size_t i = 0; i < network_->open.size(); ++i) {
    move_open_element(*network_, i, memory, afresh, state_, messages_, chances_,
                      &probabilities_[network_->open[i].element * network_->answers()]);
  }
}

void Chain::sweep(bool learning) {
  // Mostly anywhere, and now and then nearby, where the rough posterior may not reach.
  constexpr std::array open_memories{0.0, 0.0, 0.85, 0.0, 0.0, 0.99};
  // Elements start unaware of their readings, and would drag the shared unknowns into a corner.
  constexpr std::size_t settling_sweeps = 12;
  if (sweeps_ >= settling_sweeps) shared_moves_.make(state_, chances_, learning);
  if (!block_moves_.empty()) move_blocks(block_moves_[sweeps_ % block_moves_.size()], learning);
  for (const auto& group : groups_) {
    if (!group.empty()) move_sites(group);
  }
  move_open_elements(open_memories[sweeps_ % open_memories.size()], false);
  ++sweeps_;
}

const std::vector<double>& Chain::probabilities() {
  std::vector<double> values;
  bn::in_batches(network_->tabled, [&](bn::Sites elements, std::size_t) {
    state_.sample.values_at(elements, values);
    messages_.probabilities(elements, values.data(), probabilities_);
  });
  return probabilities_;
}

}  // namespace brine::cpt
