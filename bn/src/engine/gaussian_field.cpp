#include "brine/bn/internal/gaussian_field.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

namespace brine::bn {

GaussianField::GaussianField(const FieldGraph& graph, std::vector<float> weights)
    : graph_(&graph),
      weights_(std::make_shared<const std::vector<float>>(std::move(weights))),
      values_(graph.sites()),
      innovations_(graph.sites()) {
  settle();
}

void GaussianField::settle() {
  if (by_heir_) return;
  HeirWeights ordered{graph_->by_heir(*weights_), std::vector<double>(values_.size())};
  for (std::size_t site = 0; site < values_.size(); ++site) {
    double sum = 0;
    for (std::size_t i = graph_->first_heir(site); i < graph_->first_heir(site + 1); ++i)
      sum += static_cast<double>(ordered.weights[i]) * ordered.weights[i];
    ordered.precisions[site] = sum;
  }
  by_heir_ = std::make_shared<const HeirWeights>(std::move(ordered));
}

NormalMessage GaussianField::message_to(const FieldBlock& block) {
  // Marks a site as reached even if its effects happen to cancel.
  constexpr double trace = 1e-100;
  block_effects_.resize(values_.size());
  for (const std::uint32_t site : reached_) block_effects_[site] = 0;
  reached_.clear();
  const std::uint32_t* heirs = graph_->heirs().data();
  const float* weights = by_heir_->weights.data();
  for (std::size_t k = 0; k < block.sites.size(); ++k) {
    const std::size_t end = graph_->first_heir(block.sites[k] + 1);
    const double share = block.shape[k];
    for (std::size_t i = graph_->first_heir(block.sites[k]); i < end; ++i) {
      double& effect = block_effects_[heirs[i]];
      if (effect == 0) reached_.push_back(heirs[i]);
      effect = effect + weights[i] * share + trace;
    }
  }
  NormalMessage message;
  for (const std::uint32_t site : reached_) {
    message.precision += block_effects_[site] * block_effects_[site];
    message.pull -= block_effects_[site] * innovations_[site];
  }
  return message;
}

void GaussianField::shift_block(const FieldBlock& block, double step) {
  for (std::size_t k = 0; k < block.sites.size(); ++k)
    values_[block.sites[k]] += step * block.shape[k];
  for (const std::uint32_t site : reached_) innovations_[site] += step * block_effects_[site];
}

void GaussianField::propose_for(const GaussianField& current, std::vector<float> weights) {
  by_heir_ = weights.empty() ? current.by_heir_ : nullptr;
  weights_ = weights.empty() ? current.weights_
                             : std::make_shared<const std::vector<float>>(std::move(weights));
}

double GaussianField::follow(const GaussianField& current, std::span<const std::uint8_t> held) {
  // A running product saves a logarithm at each site. It is emptied long before it can overflow.
  constexpr double largest_product = 1e100;
  double log_ratio = 0;
  double product = 1;
  for (const std::uint32_t site : graph_->order()) {
    const auto family = graph_->family(site);
    const float* weights = &(*weights_)[graph_->first_weight(site)];
    double from_parents = 0;
    for (std::size_t k = 1; k < family.size(); ++k) from_parents += weights[k] * values_[family[k]];
    const double before = current.innovations_[site];
    if (held[site] == 0) {
      innovations_[site] = before;
      values_[site] = (before - from_parents) / weights[0];
      continue;
    }
    innovations_[site] = weights[0] * values_[site] + from_parents;
    log_ratio += (before * before - innovations_[site] * innovations_[site]) / 2;
    product *= static_cast<double>(weights[0]) / (*current.weights_)[graph_->first_weight(site)];
    if (product < largest_product && product > 1 / largest_product) continue;
    log_ratio += std::log(product);
    product = 1;
  }
  return log_ratio + std::log(product);
}

BlockPartition::BlockPartition(const FieldGraph& graph, double side, double phase,
                               std::span<const std::uint8_t> fixed) {
  const double left = std::ranges::min(graph.x());
  const double bottom = std::ranges::min(graph.y());
  std::vector<std::tuple<int, int, std::uint32_t, float>> members;
  for (std::uint32_t site = 0; site < graph.x().size(); ++site) {
    if (fixed[site] != 0) continue;
    const double u = (graph.x()[site] - left) / side + phase;
    const double v = (graph.y()[site] - bottom) / side + phase;
    members.emplace_back(static_cast<int>(u), static_cast<int>(v), site,
                         std::abs(std::sin(std::numbers::pi * u) * std::sin(std::numbers::pi * v)));
  }
  std::ranges::sort(members);
  std::pair square(-1, -1);
  for (const auto& [column, row, site, share] : members) {
    if (square != std::pair(column, row)) first_.push_back(sites_.size());
    square = {column, row};
    sites_.push_back(site);
    shape_.push_back(share);
  }
  first_.push_back(sites_.size());
}

}  // namespace brine::bn
