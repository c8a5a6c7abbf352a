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

/// The messages of elements to their nodes. Their own parts are given as [own part][element], flat.
/// One thread may use it.
class ElementMessages {
 public:
  /// Both must outlive it. It always uses the present value of `shared`.
  ElementMessages(const FieldNetwork& network, const SharedValues& shared)
      : network_(&network), shared_(&shared) {}

  /// The logarithms of the messages of tabled elements.
  void operator()(bn::Sites elements, const double* own, double* out);
  /// Their answers, given their readings. `all` has
  /// a row for every element of the network.
  void probabilities(bn::Sites elements, const double* own, std::span<double> all);

  /// For cases of an open element, each its own parts and then its other coordinates: the
  /// log-likelihood.
  std::vector<double> weigh_open(const OpenElement& open, const models::Columns& cases);
  /// Its answers, if the latest of those cases have these weights.
  void open_probabilities(std::span<const double> weights, double* out) const;
  /// The same at one case.
  double open_message(const OpenElement& open, std::span<const double> own,
                      std::span<const double> own_scores);

  /// Valid until the next call.
  const WeighedElements& weigh(bn::Sites elements, const double* own);

 private:
  const FieldNetwork* network_;
  const SharedValues* shared_;
  WeighedElements batch_;
  std::vector<double> cumulative_;
  models::Columns coordinates_;
  models::Columns values_;
  /// In the node of the first stage.
  std::vector<std::size_t> states_;
};

}  // namespace brine::cpt
