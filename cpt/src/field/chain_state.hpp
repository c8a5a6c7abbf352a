#pragma once

#include <vector>

#include "brine/bn/internal/gibbs.hpp"
#include "field/field_network.hpp"

namespace brine::cpt {

/// Where one chain stands.
struct ChainState {
  SharedValues shared;
  bn::FieldSample sample;
  /// For each open element, its coordinates that have no node.
  std::vector<std::vector<double>> own_scores;
};

/// The messages of elements to their nodes, at one value of what they share. One thread may use it.
class ElementMessages {
 public:
  /// Both must outlive it.
  ElementMessages(const FieldNetwork& network, const SharedValues& shared);

  /// The logarithm of a tabled element's message, at these own parts.
  double operator()(std::size_t element, const double* own) {
    const double log_scale = weigh(element, own);
    if (seen_.empty()) return log_scale;
    network_->seen_table.cumulative(nodes_.data(), cover_, seen_.data());
    return log_scale + std::log(bn::message_of(seen_, states_.data()));
  }
  /// Its probabilities of depassivation at the question's times, given its readings.
  void probabilities(std::size_t element, const double* own, double* out);

  /// For cases of an open element, each its own parts and then its other coordinates: the
  /// log-likelihood, and the state of the time node.
  void weigh_open(const OpenElement& open, const models::Columns& cases,
                  std::vector<double>& log_likelihoods, std::vector<std::size_t>& time_states);
  /// The same at one case.
  double open_message(const OpenElement& open, std::span<const double> own,
                      std::span<const double> own_scores);

  /// As SiteReadings::weigh. It leaves the element's nodes() and the likelihood of its states().
  double weigh(std::size_t element, const double* own) {
    network_->layers.nodes_at(*shared_, element, own, nodes_.data());
    cover_ = network_->readings.cover_at(nodes_.data());
    return network_->readings.weigh(*shared_, element, nodes_.data(), cover_, states_.data());
  }
  const std::vector<double>& nodes() const { return nodes_; }
  const std::vector<double>& states() const { return states_; }

 private:
  const FieldNetwork* network_;
  const SharedValues* shared_;
  std::vector<double> nodes_;
  double cover_ = 0;
  std::vector<double> states_;
  std::vector<double> seen_;
  std::vector<double> all_states_;
  std::vector<double> all_;
  models::Columns coordinates_;
  models::Columns values_;
  models::Columns fronts_;
};

/// The first edge at which the front of case `i` has reached its cover.
std::size_t time_state(const models::Columns& fronts, std::span<const double> covers,
                       std::size_t i);

}  // namespace brine::cpt
