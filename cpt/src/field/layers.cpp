#include "field/layers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/population.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::cpt {

Layers::Layers(const Structure& structure, const models::Linkage& linkage)
    : space_(structure.priors.front(), false),
      linkage_(&linkage),
      offset_nodes_(linkage.errors.size()) {
  if (!linkage.x.empty()) middle_ = {models::mean_of(linkage.x), models::mean_of(linkage.y)};
  unknowns_ = calibration_unknowns_ = linkage.population ? linkage.population->dimensions() : 0;
  add_parameters(!structure.is_spot);
  for (std::size_t i = 0; i < linkage.errors.size(); ++i) {
    const auto& offset = linkage.errors[i].offset;
    if (!offset) continue;
    offset_nodes_[i] = nodes_;
    const Layer layer{nodes_++, std::nullopt, i, offset->field ? offset->correlation : 1};
    if (!linkage.errors[i].follows || offset->persistence < 1) add_layer(layer, offset->field);
  }
  first_population_unknown_ = unknowns_;
  for (const models::SharedErrors& errors : linkage.errors)
    unknowns_ += errors.fitted ? models::population_scores : 0;
  first_field_unknown_ = unknowns_;
  for (Layer& layer : layers_) {
    layer.field_unknown = unknowns_;
    if (layer.field) unknowns_ += layer.field->scores();
  }
}

void Layers::add_parameters(bool several) {
  const models::Prior& prior = space_.prior();
  for (std::size_t axis = 0; axis <= space_.dimensions(); ++axis) {
    const bool is_cover = axis == space_.dimensions();
    const std::size_t parameter = is_cover ? space_.cover_parameter() : space_.parameter(axis);
    const double correlation = several ? prior.correlation(parameter) : 0;
    if (!is_cover && !prior.is_calibrated(parameter) && correlation == 0 &&
        !prior.field(parameter)) {
      own_axes_.push_back(axis);
      continue;
    }
    node_axes_.push_back(axis);
    const Layer layer{nodes_++, parameter, 0, correlation};
    if (!space_.is_common(axis) && !(is_cover && space_.cover().is_fixed()))
      add_layer(layer, prior.field(parameter));
  }
  for (std::size_t i = 0; i < prior.model().parameters().size(); ++i) {
    if (!prior.field(i) || std::ranges::count(layers_, i, &Layer::parameter) > 0) continue;
    throw InputError(fmt::format(
        "{} has a correlation_length, but is the same everywhere; give it a distribution, or list "
        "it under vary in [calibrate]",
        prior.model().parameters()[i].name));
  }
}

void Layers::add_layer(Layer layer, const std::optional<models::RandomField>& field) {
  if (layer.correlation > 0) layer.common_unknown = unknowns_++;
  if (layer.correlation < 1) layer.own = own_parts_++;
  if (field && layer.own) layer.field.emplace(*field, layer.correlation, *linkage_);
  layers_.push_back(layer);
}

models::RandomField Layers::field_at(const Layer& layer, std::span<const double> unknowns) const {
  const models::FieldPrior& prior = layer.field.value();
  return prior.at(unknowns.subspan(layer.field_unknown, prior.scores()));
}

void Layers::node_at(const SharedValues& shared, std::size_t node, bn::Sites elements,
                     const double* own, double* out) const {
  const std::size_t count = elements.size();
  std::fill_n(out, count, shared.base[node]);
  for (std::size_t i = 0; !shared.trends.empty() && i < count; ++i) {
    if (elements[i] >= linkage_->x.size()) continue;
    out[i] += shared.trends[2 * node] * (linkage_->x[elements[i]] - middle_[0]) +
              shared.trends[2 * node + 1] * (linkage_->y[elements[i]] - middle_[1]);
  }
  for (std::size_t k = 0; k < own_parts_; ++k) {
    const double loading = shared.loadings[node * own_parts_ + k];
    for (std::size_t i = 0; loading != 0 && i < count; ++i) out[i] += loading * own[k * count + i];
  }
}

void Layers::nodes_at(const SharedValues& shared, bn::Sites elements, const double* own,
                      models::Columns& out) const {
  out.resize(nodes_, elements.size());
  for (std::size_t node = 0; node < nodes_; ++node)
    node_at(shared, node, elements, own, out[node].data());
}

void Layers::add_loading(const Layer& layer, std::size_t node, double weight,
                         SharedValues& shared) const {
  if (layer.common_unknown) {
    shared.base[node] +=
        weight * std::sqrt(layer.correlation) * shared.unknowns[*layer.common_unknown];
  }
  if (layer.own)
    shared.loadings[node * own_parts_ + *layer.own] += weight * std::sqrt(1 - layer.correlation);
}

void Layers::set_law(SharedValues& shared) const {
  const std::vector<double> no_common(space_.model().parameters().size());
  const models::Population& drawn = shared.drawn.population;
  const auto law_at = [&](std::array<double, 2> place) {
    if (drawn.draws.empty()) return space_.law(nullptr, no_common);
    return space_.law(models::population_at(drawn, place).draws.data(), no_common);
  };
  const Gaussian law = law_at(middle_);
  for (std::size_t node = 0; node < node_axes_.size(); ++node) {
    shared.base[node] = law.mean[node_axes_[node]];
    for (const Layer& layer : layers_) {
      if (layer.node <= node)
        add_loading(layer, node, law.at(node_axes_[node], node_axes_[layer.node]), shared);
    }
  }
  if (drawn.draws.empty() || drawn.draws[0].slopes.empty()) return;
  shared.trends.resize(2 * nodes_);
  for (const std::size_t direction : {0, 1}) {
    auto further = middle_;
    further[direction] += 1;
    const Gaussian there = law_at(further);
    for (std::size_t node = 0; node < node_axes_.size(); ++node) {
      const std::size_t axis = node_axes_[node];
      shared.trends[2 * node + direction] = there.mean[axis] - law.mean[axis];
    }
  }
}

SharedValues Layers::decode(std::vector<double> unknowns, const SharedValues* earlier) const {
  SharedValues shared{.unknowns = std::move(unknowns),
                      .base = std::vector<double>(nodes_),
                      .loadings = std::vector<double>(nodes_ * own_parts_)};
  const std::span<const double> scores = shared.unknowns;
  const auto of_calibration = scores.first(calibration_unknowns_);
  if (earlier != nullptr &&
      std::ranges::equal(of_calibration,
                         std::span(earlier->unknowns).first(calibration_unknowns_))) {
    shared.drawn = earlier->drawn;
  } else if (linkage_->population) {
    models::Columns one(calibration_unknowns_, 1);
    for (std::size_t axis = 0; axis < one.columns(); ++axis) one[axis][0] = of_calibration[axis];
    shared.drawn = linkage_->population->draws(one);
  }
  set_law(shared);
  std::size_t next_population = first_population_unknown_;
  for (std::size_t i = 0; i < linkage_->errors.size(); ++i) {
    const auto& [offset, follows, fitted] = linkage_->errors[i];
    shared.populations.push_back(
        fitted ? models::populations_at(*fitted, scores.subspan(next_population))
               : std::array<models::MeanSd, 2>{});
    next_population += fitted ? models::population_scores : 0;
    if (!offset) continue;
    const std::size_t node = offset_nodes_[i].value();
    const double kept = follows ? offset->persistence : 0;
    const std::size_t source = offset_nodes_[follows.value_or(i)].value();
    shared.base[node] = kept * shared.base[source];
    for (std::size_t k = 0; k < own_parts_; ++k)
      shared.loadings[node * own_parts_ + k] = kept * shared.loadings[source * own_parts_ + k];
    const auto layer = std::ranges::find(layers_, node, &Layer::node);
    if (layer != layers_.end()) add_loading(*layer, node, std::sqrt(1 - kept * kept), shared);
  }
  const auto sum = [](const auto& values) { return std::reduce(values.begin(), values.end()); };
  shared.log_prior = sum(shared.drawn.log_weights) -
                     std::inner_product(scores.begin(), scores.end(), scores.begin(), 0.0) / 2;
  if (!std::isfinite(shared.log_prior + sum(shared.base) + sum(shared.loadings)))
    shared.log_prior = -HUGE_VAL;
  return shared;
}

}  // namespace brine::cpt
