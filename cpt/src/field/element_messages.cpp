#include <algorithm>
#include <cmath>

#include "brine/models/internal/vector_math.hpp"
#include "field/chain_state.hpp"

namespace brine::cpt {

const WeighedElements& ElementMessages::weigh(bn::Sites elements, const double* own) {
  network_->layers.nodes_at(*shared_, elements, own, batch_.nodes);
  network_->readings.weigh(*shared_, elements, batch_);
  return batch_;
}

void ElementMessages::operator()(bn::Sites elements, const double* own, double* out) {
  const std::size_t edges = network_->readings.seen().edges();
  weigh(elements, own);
  cumulative_.resize(elements.size() * edges);
  network_->seen_table.cumulative(batch_.nodes[0].data(), batch_.values[0], cumulative_.data());
  for (std::size_t i = 0; i < elements.size(); ++i) {
    out[i] = bn::message_of(std::span(cumulative_).subspan(i * edges, edges),
                            &batch_.states[i * (edges + 1)]);
  }
  models::vector_math::log({out, elements.size()});
  for (std::size_t i = 0; i < elements.size(); ++i) out[i] += batch_.log_scales[i];
}

void ElementMessages::probabilities(bn::Sites elements, const double* own, std::span<double> all) {
  const std::size_t seen = network_->readings.seen().states();
  weigh(elements, own);
  std::size_t first = 0;
  for (const auto& [node, asked, seen_states, table] : network_->stages) {
    const std::size_t edges = node.edges();
    cumulative_.resize(elements.size() * edges);
    table.cumulative(batch_.nodes[0].data(), batch_.values[0], cumulative_.data());
    std::vector<double> states(edges + 1);
    for (std::size_t i = 0; i < elements.size(); ++i) {
      for (std::size_t k = 0; k <= edges; ++k) states[k] = batch_.states[i * seen + seen_states[k]];
      const auto row = std::span(cumulative_).subspan(i * edges, edges);
      bn::to_posterior(row, states.data());
      for (std::size_t k = 0; k < asked.size(); ++k)
        all[elements[i] * network_->answers() + first + k] = row[asked[k]];
    }
    first += asked.size();
  }
}

std::vector<double> ElementMessages::weigh_open(const OpenElement& open,
                                                const models::Columns& cases) {
  const Layers& layers = network_->layers;
  const ParameterSpace& space = layers.space();
  const std::size_t count = cases.cases();
  const std::size_t seen = network_->readings.seen().states();
  std::vector<double> log_likelihoods =
      weigh(std::vector(count, open.element), cases[0].data()).log_scales;
  coordinates_.resize(space.dimensions() + 1, count);
  for (std::size_t node = 0; node <= layers.cover_node(); ++node)
    std::ranges::copy(batch_.nodes[node], coordinates_[layers.node_axes()[node]].begin());
  for (std::size_t k = 0; k < layers.own_axes().size(); ++k)
    std::ranges::copy(cases[layers.own_parts() + k], coordinates_[layers.own_axes()[k]].begin());
  space.to_values(coordinates_, coordinates_[space.dimensions()], values_);
  models::add_log_likelihood(space.model(), values_, open.folded, log_likelihoods);
  const AskedStage& first = network_->stages[0];
  states_ = first.node.states_of(space.model(), values_);
  for (std::size_t i = 0; i < count; ++i) {
    log_likelihoods[i] += std::log(batch_.states[i * seen + first.seen_states[states_[i]]]);
    if (std::isnan(log_likelihoods[i])) log_likelihoods[i] = -HUGE_VAL;
  }
  return log_likelihoods;
}

void ElementMessages::open_probabilities(std::span<const double> weights, double* out) const {
  const models::Model& model = network_->layers.space().model();
  for (const AskedStage& stage : network_->stages) {
    const auto states =
        &stage == network_->stages.data() ? states_ : stage.node.states_of(model, values_);
    for (const std::size_t edge : stage.edges) {
      double sum = 0;
      for (std::size_t i = 0; i < states.size(); ++i) sum += states[i] <= edge ? weights[i] : 0;
      *out++ = std::min(sum, 1.0);
    }
  }
}

double ElementMessages::open_message(const OpenElement& open, std::span<const double> own,
                                     std::span<const double> own_scores) {
  models::Columns one(own.size() + own_scores.size(), 1);
  for (std::size_t k = 0; k < one.columns(); ++k)
    one[k][0] = k < own.size() ? own[k] : own_scores[k - own.size()];
  return weigh_open(open, one)[0];
}

}  // namespace brine::cpt
