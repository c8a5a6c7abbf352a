#include <algorithm>
#include <cmath>

#include "field/chain_state.hpp"

namespace brine::cpt {

std::size_t time_state(const models::Columns& fronts, std::span<const double> covers,
                       std::size_t i) {
  std::size_t state = 0;
  while (state < fronts.columns() && !(fronts[state][i] >= covers[i])) ++state;
  return state;
}

ElementMessages::ElementMessages(const FieldNetwork& network, const SharedValues& shared)
    : network_(&network),
      shared_(&shared),
      nodes_(network.layers.nodes()),
      states_(network.readings.seen_times().size() + 1),
      seen_(states_.size() - 1),
      all_states_(network.edges.size() + 1),
      all_(network.edges.size()) {}

void ElementMessages::probabilities(std::size_t element, const double* own, double* out) {
  weigh(element, own);
  network_->table.cumulative(nodes_.data(), cover_, all_.data());
  for (std::size_t k = 0; k < all_states_.size(); ++k)
    all_states_[k] = states_[network_->seen_states[k]];
  bn::to_posterior(all_, all_states_.data());
  for (const std::size_t edge : network_->asked) *out++ = all_[edge];
}

void ElementMessages::weigh_open(const OpenElement& open, const models::Columns& cases,
                                 std::vector<double>& log_likelihoods,
                                 std::vector<std::size_t>& time_states) {
  const Layers& layers = network_->layers;
  const ParameterSpace& space = layers.space();
  const std::size_t count = cases.cases();
  coordinates_.resize(space.dimensions() + 1, count);
  log_likelihoods.resize(count);
  time_states.resize(count);
  std::vector<double> own(layers.own_parts());
  std::vector<double> states(count * states_.size());
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t k = 0; k < own.size(); ++k) own[k] = cases[k][i];
    log_likelihoods[i] = weigh(open.element, own.data());
    std::ranges::copy(states_, &states[i * states_.size()]);
    for (std::size_t node = 0; node <= layers.cover_node(); ++node)
      coordinates_[layers.node_axes()[node]][i] = nodes_[node];
  }
  for (std::size_t k = 0; k < layers.own_axes().size(); ++k)
    std::ranges::copy(cases[own.size() + k], coordinates_[layers.own_axes()[k]].begin());
  space.to_values(coordinates_, coordinates_[space.dimensions()], values_);
  models::add_log_likelihood(space.model(), values_, open.folded, log_likelihoods);
  space.model().front(values_, network_->edges, fronts_);
  for (std::size_t i = 0; i < count; ++i) {
    time_states[i] = time_state(fronts_, values_[space.cover_parameter()], i);
    log_likelihoods[i] +=
        std::log(states[i * states_.size() + network_->seen_states[time_states[i]]]);
    if (std::isnan(log_likelihoods[i])) log_likelihoods[i] = -HUGE_VAL;
  }
}

double ElementMessages::open_message(const OpenElement& open, std::span<const double> own,
                                     std::span<const double> own_scores) {
  models::Columns one(own.size() + own_scores.size(), 1);
  for (std::size_t k = 0; k < one.columns(); ++k)
    one[k][0] = k < own.size() ? own[k] : own_scores[k - own.size()];
  std::vector<double> log_likelihood;
  std::vector<std::size_t> state;
  weigh_open(open, one, log_likelihood, state);
  return log_likelihood[0];
}

}  // namespace brine::cpt
