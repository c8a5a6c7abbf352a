#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "brine/bn/internal/field_graph.hpp"

namespace brine::bn {

/// A normal density, up to a constant: exp(pull x - precision x^2 / 2).
struct NormalMessage {
  double precision = 0;
  double pull = 0;

  double log_at(double x) const { return x * (pull - precision * x / 2); }
};

/// Sites that move together, each by its own share of one step.
struct FieldBlock {
  std::span<const std::uint32_t> sites;
  std::span<const float> shape;
};

/// A value at each site of a FieldGraph, which must outlive it. It starts at 0.
class GaussianField {
 public:
  GaussianField(const FieldGraph& graph, std::vector<float> weights);

  double operator[](std::size_t site) const { return values_[site]; }
  void values_at(Sites sites, double* out) const {
    for (const std::uint32_t site : sites) *out++ = values_[site];
  }

  /// The change in a site that gives it this innovation.
  double draw_given_parents(std::size_t site, double score) const {
    return (score - innovations_[site]) / (*weights_)[graph_->first_weight(site)];
  }

  /// What its parents and its heirs say of a change in one site.
  NormalMessage message_to(std::size_t site) const {
    const std::uint32_t* heirs = graph_->heirs().data();
    const float* weights = by_heir_->weights.data();
    const std::size_t end = graph_->first_heir(site + 1);
    // Two sums, so that each addition need not wait for the last.
    double even = 0;
    double odd = 0;
    std::size_t i = graph_->first_heir(site);
    for (; i + 1 < end; i += 2) {
      even += weights[i] * innovations_[heirs[i]];
      odd += weights[i + 1] * innovations_[heirs[i + 1]];
    }
    if (i < end) even += weights[i] * innovations_[heirs[i]];
    return {by_heir_->precisions[site], -even - odd};
  }
  void shift(std::size_t site, double change) {
    const std::uint32_t* heirs = graph_->heirs().data();
    const float* weights = by_heir_->weights.data();
    const std::size_t end = graph_->first_heir(site + 1);
    values_[site] += change;
    for (std::size_t i = graph_->first_heir(site); i < end; ++i)
      innovations_[heirs[i]] += weights[i] * change;
  }

  /// What the rest of the field says of a step of a block. shift_block() then takes one.
  NormalMessage message_to(const FieldBlock& block);
  void shift_block(const FieldBlock& block, double step);

  /// Starts a candidate for `current`, under other `weights` if there are any. Give its held sites
  /// their values with hold(), and then call follow().
  void propose_for(const GaussianField& current, std::vector<float> weights);
  void hold(std::size_t site, double value) { values_[site] = value; }
  /// Gives every site that is not `held` the innovation that it has in `current`. Returns the
  /// logarithm of the held sites' density here over that there.
  double follow(const GaussianField& current, std::span<const std::uint8_t> held);
  /// Makes a candidate ready for messages.
  void settle();

 private:
  struct HeirWeights {
    std::vector<float> weights;
    std::vector<double> precisions;
  };

  const FieldGraph* graph_;
  std::shared_ptr<const std::vector<float>> weights_;
  /// Null in a candidate with new weights.
  std::shared_ptr<const HeirWeights> by_heir_;
  std::vector<double> values_;
  std::vector<double> innovations_;
  /// What one step of the latest block adds to the innovations of the `reached_` sites.
  std::vector<double> block_effects_;
  std::vector<std::uint32_t> reached_;
};

/// A field's sites in squares of one size, each with a smooth hump that falls to 0 at its edges.
/// Moving such humps carries a field over distances that single sites would take long to cross.
class BlockPartition {
 public:
  /// The squares start `phase` of a side before the map. An infinite side gives one flat block.
  /// Sites that are `fixed` belong to none.
  BlockPartition(const FieldGraph& graph, double side, double phase,
                 std::span<const std::uint8_t> fixed);

  std::size_t size() const { return first_.size() - 1; }
  FieldBlock operator[](std::size_t block) const {
    const std::size_t count = first_[block + 1] - first_[block];
    return {std::span(sites_).subspan(first_[block], count),
            std::span(shape_).subspan(first_[block], count)};
  }

 private:
  std::vector<std::size_t> first_;
  std::vector<std::uint32_t> sites_;
  std::vector<float> shape_;
};

}  // namespace brine::bn
