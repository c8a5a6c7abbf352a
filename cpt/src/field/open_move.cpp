#include "field/open_move.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "brine/models/internal/weights.hpp"

namespace brine::cpt {
namespace {

/// Over a change in an open element's own parts and then its other coordinates.
struct ChangeDensity {
  Eigen::MatrixXd precision;
  Eigen::VectorXd pull;
};

/// The element's prior, given its neighbours, times the rough likelihood of its readings.
ChangeDensity rough_posterior(const FieldNetwork& network, const OpenElement& open,
                              const SharedValues& shared, const Eigen::VectorXd& present,
                              std::span<const bn::NormalMessage> priors) {
  const Layers& layers = network.layers;
  const auto axes = static_cast<long>(layers.space().dimensions());
  const auto own_parts = static_cast<long>(layers.own_parts());
  std::vector<double> nodes(layers.nodes());
  for (std::size_t node = 0; node < nodes.size(); ++node)
    layers.node_at(shared, node, {&open.element, 1}, present.data(), &nodes[node]);
  Eigen::VectorXd coordinates(axes + 1);
  Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(axes + 1, present.size());
  for (std::size_t node = 0; node <= layers.cover_node(); ++node) {
    const auto axis = static_cast<long>(layers.node_axes()[node]);
    coordinates[axis] = nodes[node];
    for (long k = 0; k < own_parts; ++k) slopes(axis, k) = shared.loadings[node * own_parts + k];
  }
  for (long k = own_parts; k < present.size(); ++k) {
    const auto axis = static_cast<long>(layers.own_axes()[k - own_parts]);
    coordinates[axis] = present[k];
    slopes(axis, k) = 1;
  }
  const bn::NormalMessage cover = network.readings.cover_hint(open.element, nodes);
  Eigen::MatrixXd precision = Eigen::MatrixXd::Zero(axes + 1, axes + 1);
  Eigen::VectorXd pull(axes + 1);
  precision.topLeftCorner(axes, axes) = Eigen::MatrixXd::Map(open.precision.data(), axes, axes);
  pull.head(axes) = Eigen::VectorXd::Map(open.pull.data(), axes);
  precision(axes, axes) = cover.precision;
  pull[axes] = cover.pull;
  ChangeDensity rough{slopes.transpose().lazyProduct(precision.lazyProduct(slopes).eval()),
                      slopes.transpose().lazyProduct((pull - precision * coordinates).eval())};
  for (long k = 0; k < present.size(); ++k) {
    rough.precision(k, k) += priors[k].precision;
    rough.pull[k] += priors[k].pull;
  }
  return rough;
}

}  // namespace

void move_open_element(const FieldNetwork& network, std::size_t index, double memory, bool afresh,
                       ChainState& state, ElementMessages& messages, ChanceStream& chances,
                       double* probabilities) {
  // The model takes about as long for this many cases as it does to start.
  constexpr long candidates = 24;
  // Candidates that are too narrow would hold a chain in the tails.
  constexpr double widening = 1.1;
  const OpenElement& open = network.open[index];
  std::vector<double>& own_scores = state.own_scores[index];
  std::vector<bn::GaussianField>& fields = state.sample.fields;
  const auto size = static_cast<long>(fields.size() + own_scores.size());
  Eigen::VectorXd present(size);
  std::vector<bn::NormalMessage> priors;
  for (std::size_t k = 0; k < fields.size() + own_scores.size(); ++k) {
    const double value =
        k < fields.size() ? fields[k][open.element] : own_scores[k - fields.size()];
    present[static_cast<long>(k)] = value;
    priors.push_back(k < fields.size() ? fields[k].message_to(open.element)
                                       : bn::NormalMessage{1, -value});
  }
  const ChangeDensity rough = rough_posterior(network, open, state.shared, present, priors);
  const Eigen::LLT<Eigen::MatrixXd> factor(rough.precision);
  const Eigen::VectorXd middle = factor.solve(rough.pull);

  // In standard scores of the rough posterior: one step to a hub, and a step from it to each.
  const bn::Chances drawn = chances.take(size * candidates, 1);
  Eigen::MatrixXd scores =
      std::sqrt(1 - memory * memory) * Eigen::MatrixXd::Map(drawn.scores.data(), size, candidates);
  const Eigen::VectorXd start = factor.matrixU() * (-middle / widening);
  scores.colwise() += (memory * (memory * start + scores.col(0))).eval();
  scores.col(0) = start;
  const Eigen::MatrixXd changes = (widening * factor.matrixU().solve(scores)).colwise() + middle;

  models::Columns cases(size, candidates);
  std::vector<double> weights(candidates);
  for (long i = 0; i < candidates; ++i) {
    for (long k = 0; k < size; ++k) {
      cases[k][i] = present[k] + changes(k, i);
      weights[i] += priors[k].log_at(changes(k, i)) + scores(k, i) * scores(k, i) / 2;
    }
  }
  const std::vector<double> log_likelihoods = messages.weigh_open(open, cases);
  std::ranges::transform(weights, log_likelihoods, weights.begin(), std::plus());
  if (afresh) weights[0] = -HUGE_VAL;
  // While no candidate is possible, the element wanders until one is.
  if (models::to_shares(weights) == 0) weights.back() = 1;

  long chosen = 0;
  for (double rest = std::exp(drawn.log_uniforms[0]); chosen + 1 < candidates; ++chosen) {
    rest -= weights[chosen];
    if (rest < 0) break;
  }
  for (std::size_t k = 0; k < fields.size(); ++k)
    fields[k].shift(open.element, changes(static_cast<long>(k), chosen));
  for (std::size_t k = 0; k < own_scores.size(); ++k)
    own_scores[k] = cases[fields.size() + k][chosen];
  state.sample.log_likelihoods[open.element] = log_likelihoods[chosen];
  messages.open_probabilities(weights, probabilities);
}

}  // namespace brine::cpt
