#include "field/shared_moves.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace brine::cpt {
namespace {

std::vector<std::size_t> numbers_from(std::size_t first, std::size_t count) {
  std::vector<std::size_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

bool same_part(const std::vector<double>& one, const std::vector<double>& other, std::size_t first,
               std::size_t count) {
  return one.empty() || std::ranges::equal(std::span(one).subspan(first, count),
                                           std::span(other).subspan(first, count));
}

}  // namespace

SharedMoves::SharedMoves(const FieldNetwork& network, const ChainState& state)
    : network_(&network), changed_(network.fields.size()) {
  const Layers& layers = network.layers;
  if (layers.unknowns() == 0) return;
  everywhere_ = HeldElements(std::vector<std::uint8_t>(network.elements(), 1));
  candidate_ = state.sample;
  add(numbers_from(0, layers.first_field_unknown()), false);
  add(numbers_from(0, layers.calibration_unknowns()), true);
  std::size_t fitted_fields = 0;
  for (const OwnField& field : network.fields) {
    const Layer& layer = *field.layer;
    if (layer.common_unknown) add({*layer.common_unknown}, true);
    const auto fitted = numbers_from(layer.field_unknown, layer.field ? layer.field->scores() : 0);
    if (fitted.empty()) continue;
    add(fitted, true, fitted_fields);
    if (field.pinned.list.size() < network.elements()) add(fitted, false, fitted_fields);
    ++fitted_fields;
  }
  turns_ = std::max<std::size_t>(fitted_fields, 1);
}

void SharedMoves::add(std::vector<std::size_t> unknowns, bool centred, std::size_t turn) {
  if (unknowns.empty()) return;
  const std::size_t size = unknowns.size();
  Move& move = moves_.emplace_back(
      Move{std::move(unknowns), centred, turn, std::vector<double>(size * size)});
  // Between the width of the prior and that which all the elements together could leave.
  const double first_step = std::pow(static_cast<double>(network_->elements()), -0.25);
  for (std::size_t i = 0; i < size; ++i) move.steps[i * size + i] = first_step;
}

/// Vihola's robust adaptive Metropolis rule, after a change of all steps alike, which is quicker.
void SharedMoves::Move::learn(std::span<const double> scores, double chance) {
  const std::size_t size = unknowns.size();
  // Near the best rates for a random walk in one, two and many dimensions.
  const double surprise = chance - (0.22 + 0.22 / static_cast<double>(size));
  ++lessons;
  const double gain = std::min(1.0, 2 * static_cast<double>(size) * std::pow(lessons, -0.6));
  const double stretch = (std::sqrt(1 + gain * surprise) - 1) /
                         std::inner_product(scores.begin(), scores.end(), scores.begin(), 0.0);
  const double growth = std::exp(surprise / std::sqrt(lessons));
  for (std::size_t row = 0; row < size; ++row) {
    const auto weights = std::span(steps).subspan(row * size, size);
    const double step = std::inner_product(scores.begin(), scores.end(), weights.begin(), 0.0);
    for (std::size_t k = 0; k < size; ++k)
      weights[k] = growth * (weights[k] + stretch * step * scores[k]);
  }
}

void SharedMoves::values_at(const ChainState& state, bn::Sites elements,
                            std::vector<double>& values) const {
  values.resize(changed_.size() * elements.size());
  for (std::size_t k = 0; k < changed_.size(); ++k) {
    const bn::FieldSample& sample = changed_[k] != 0 ? candidate_ : state.sample;
    sample.fields[k].values_at(elements, &values[k * elements.size()]);
  }
}

/// Gives one field its candidate, and returns what that adds to the logarithm of the chance.
double SharedMoves::follow(std::size_t own, bool centred, const SharedValues& proposed,
                           const ChainState& state) {
  const Layers& layers = network_->layers;
  const OwnField& field = network_->fields[own];
  const SharedValues& present = state.shared;
  const std::size_t node = field.layer->node;
  const std::size_t parts = layers.own_parts();
  const bool reweighed =
      field.layer->field && !same_part(present.unknowns, proposed.unknowns,
                                       field.layer->field_unknown, field.layer->field->scores());
  // A cover that is held gives way to a change in the offset of its readings.
  const bool gives_way =
      node == layers.cover_node() &&
      !same_part(present.base, proposed.base, node + 1, layers.nodes() - node - 1);
  bool moves = gives_way || !same_part(present.base, proposed.base, node, 1) ||
               !same_part(present.trends, proposed.trends, 2 * node, 2) ||
               !same_part(present.loadings, proposed.loadings, node * parts, parts);
  for (std::size_t k = 0; k < own; ++k)
    moves = moves || (changed_[k] != 0 && proposed.loadings[node * parts + k] != 0);
  if (!reweighed && !(moves && (centred || !field.pinned.list.empty()))) return 0;

  // Under this, a held value would be lost in rounding.
  constexpr double least_loading = 1e-6;
  const double loading = proposed.loadings[node * parts + own];
  if (!(std::min(loading, present.loadings[node * parts + own]) > least_loading)) return -HUGE_VAL;
  bn::GaussianField& candidate = candidate_.fields[own];
  candidate.propose_for(state.sample.fields[own], reweighed
                                                      ? field.weights(layers, proposed.unknowns)
                                                      : std::vector<float>());
  const HeldElements& held = centred ? everywhere_ : field.pinned;
  std::vector<double> values;
  std::vector<double> before;
  std::vector<double> after;
  bn::in_batches(held.list, [&](bn::Sites elements, std::size_t) {
    before.assign(elements.size(), 0);
    after = before;
    if (moves) {
      state.sample.values_at(elements, values);
      layers.node_at(present, node, elements, values.data(), before.data());
      values_at(state, elements, values);
      layers.node_at(proposed, node, elements, values.data(), after.data());
    }
    for (std::size_t i = 0; i < elements.size(); ++i) {
      double shortfall = before[i] - after[i];
      if (gives_way && !centred) {
        const auto hint = network_->readings.cover_hint(elements[i], proposed.base);
        shortfall += (hint.pull - network_->readings.cover_hint(elements[i], present.base).pull) /
                     hint.precision;
      }
      candidate.hold(elements[i], state.sample.fields[own][elements[i]] + shortfall / loading);
    }
  });
  changed_[own] = 1;
  return candidate.follow(state.sample.fields[own], held.marks) +
         static_cast<double>(held.list.size()) *
             std::log(present.loadings[node * parts + own] / loading);
}

double SharedMoves::likelihood_gain(const SharedValues& proposed, const ChainState& state) {
  ElementMessages messages(*network_, proposed);
  std::vector<double> values;
  std::vector<double> found;
  std::vector<double>& after = candidate_.log_likelihoods;
  bn::in_batches(network_->tabled, [&](bn::Sites elements, std::size_t) {
    values_at(state, elements, values);
    found.resize(elements.size());
    messages(elements, values.data(), found.data());
    for (std::size_t i = 0; i < found.size(); ++i) after[elements[i]] = found[i];
  });
  for (std::size_t i = 0; i < network_->open.size(); ++i) {
    const OpenElement& open = network_->open[i];
    values_at(state, {&open.element, 1}, values);
    after[open.element] = messages.open_message(open, values, state.own_scores[i]);
  }
  return std::inner_product(after.begin(), after.end(), state.sample.log_likelihoods.begin(), 0.0,
                            std::plus(), std::minus());
}

double SharedMoves::chance_of(const Move& move, const SharedValues& proposed,
                              const ChainState& state) {
  // No reading of a few elements outweighs this much of the prior.
  constexpr double hopeless = -200;
  std::ranges::fill(changed_, 0);
  double log_chance = proposed.log_prior - state.shared.log_prior;
  if (!(log_chance > hopeless)) return 0;
  for (std::size_t own = 0; own < changed_.size() && log_chance > -HUGE_VAL; ++own)
    log_chance += follow(own, move.centred, proposed, state);
  // A centred move changes a likelihood only through what is common to all of a calibration's
  // cores.
  weighed_ = !move.centred || move.unknowns[0] < network_->layers.calibration_unknowns();
  if (weighed_ && log_chance > -HUGE_VAL) log_chance += likelihood_gain(proposed, state);
  return std::isnan(log_chance) ? 0 : std::exp(std::min(log_chance, 0.0));
}

void SharedMoves::make(ChainState& state, ChanceStream& chances, bool learning) {
  ++rounds_;
  for (Move& move : moves_) {
    // Lengths move the answers little, and each costs most of a sweep, so they take turns.
    const bool of_field = move.unknowns[0] >= network_->layers.first_field_unknown();
    if (of_field && !learning && (rounds_ + move.turn) % turns_ != 0) continue;
    const std::size_t size = move.unknowns.size();
    const bn::Chances drawn = chances.take(size, 1);
    std::vector<double> unknowns = state.shared.unknowns;
    for (std::size_t row = 0; row < size; ++row) {
      unknowns[move.unknowns[row]] += std::inner_product(drawn.scores.begin(), drawn.scores.end(),
                                                         &move.steps[row * size], 0.0);
    }
    SharedValues proposed = network_->layers.decode(std::move(unknowns), &state.shared);
    const double chance = chance_of(move, proposed, state);
    if (learning) move.learn(drawn.scores, chance);
    if (!(chance > std::exp(drawn.log_uniforms[0]))) continue;
    state.shared = std::move(proposed);
    if (weighed_) std::swap(state.sample.log_likelihoods, candidate_.log_likelihoods);
    for (std::size_t own = 0; own < changed_.size(); ++own) {
      if (changed_[own] == 0) continue;
      candidate_.fields[own].settle();
      std::swap(state.sample.fields[own], candidate_.fields[own]);
    }
  }
}

}  // namespace brine::cpt
