#include "reliability/sampling/linked_model.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/population.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::models {

LinkedModel::LinkedModel(const Prior& prior, std::span<const Inspection> inspections,
                         std::span<const ElementReadings> elements, const Linkage& linkage)
    : prior_(&prior),
      inspections_(inspections),
      elements_(elements),
      linkage_(&linkage),
      unknowns_(linkage.population ? linkage.population->dimensions() : 0) {
  const auto add = [&](Axis axis, const Distribution& of, const std::optional<RandomField>& field) {
    if (field && axis.correlation < 1) axis.field.emplace(*field, axis.correlation, linkage);
    if (axis.correlation > 0) axis.common = unknowns_++;
    axes_.push_back(axis);
    maps_.emplace_back(of);
  };
  const ScoreSpace space(prior);
  for (const ScoreSpace::Axis& axis : space.axes()) {
    if (!axis.parameter) continue;
    add({axis.parameter, 0, axis.correlation},
        axis.direct ? prior.distribution(*axis.parameter) : Distribution(),
        prior.field(*axis.parameter));
  }
  for (std::size_t i = 0; i < linkage.errors.size(); ++i) {
    const auto& offset = linkage.errors[i].offset;
    if (offset) {
      add({std::nullopt, i, offset->field ? offset->correlation : 1}, offset->distribution,
          offset->field);
    }
    first_populations_.push_back(unknowns_);
    if (linkage.errors[i].fitted) unknowns_ += population_scores;
  }
}

LinkedModel::Shared LinkedModel::shared_at(Columns unknowns) const {
  Shared shared{std::move(unknowns)};
  shared.drawn.log_weights.resize(shared.unknowns.cases());
  if (!linkage_->population) return shared;
  Columns first(linkage_->population->dimensions(), shared.unknowns.cases());
  for (std::size_t k = 0; k < first.columns(); ++k)
    std::ranges::copy(shared.unknowns[k], first[k].begin());
  shared.drawn = linkage_->population->draws(first);
  return shared;
}

std::vector<double> LinkedModel::scores(const Shared& shared, std::size_t axis,
                                        const Columns& own) const {
  std::vector<double> all(own[axis].begin(), own[axis].end());
  const double correlation = axes_[axis].correlation;
  for (std::size_t i = 0; correlation > 0 && i < all.size(); ++i) {
    all[i] = std::sqrt(correlation) * shared.unknowns[axes_[axis].common][i] +
             std::sqrt(1 - correlation) * all[i];
  }
  return all;
}

Columns LinkedModel::values(const Shared& shared, std::size_t element, const Columns& own) const {
  const Model& model = prior_->model();
  Columns all(model.parameters().size(), own.cases());
  for (std::size_t i = 0; i < all.columns(); ++i) {
    if (!prior_->is_calibrated(i) && prior_->distribution(i).is_fixed())
      std::ranges::fill(all[i], prior_->distribution(i).mean());
  }
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    const auto& parameter = axes_[axis].parameter;
    if (!parameter) continue;
    std::ranges::copy(scores(shared, axis, own), all[*parameter].begin());
    if (!prior_->is_calibrated(*parameter)) maps_[axis].apply(all[*parameter], all[*parameter]);
  }
  // The members' columns hold their scores, and each needs only those of the members before it.
  const auto& [members, draws] = shared.drawn.population;
  std::vector<std::span<double>> columns;
  columns.reserve(members.size());
  for (const auto& member : members)
    columns.push_back(all[model.parameter_index(member.parameter)]);
  const std::size_t size = members.size();
  for (std::size_t row = size; row-- > 0;) {
    for (std::size_t i = 0; i < draws.size(); ++i) {
      double value = draws[i].location[row];
      for (std::size_t k = 0; k <= row; ++k)
        value += draws[i].factor[row * size + k] * columns[k][i];
      if (!draws[i].slopes.empty()) {
        const bool placed = element < linkage_->x.size();
        value +=
            draws[i].slopes[row] * (placed ? linkage_->x[element] : mean_of(linkage_->x)) +
            draws[i].slopes[size + row] * (placed ? linkage_->y[element] : mean_of(linkage_->y));
      }
      columns[row][i] = value;
    }
    apply_link(members[row].link, columns[row]);
  }
  return all;
}

std::vector<double> LinkedModel::offset_scores(const Shared& shared, std::size_t inspection,
                                               const Columns& own) const {
  const auto is_its = [&](const Axis& axis) {
    return !axis.parameter && axis.inspection == inspection;
  };
  auto all = scores(shared, std::ranges::find_if(axes_, is_its) - axes_.begin(), own);
  const SharedErrors& errors = linkage_->errors[inspection];
  if (!errors.follows) return all;
  const double kept = errors.offset.value().persistence;
  const auto earlier = offset_scores(shared, *errors.follows, own);
  for (std::size_t i = 0; i < all.size(); ++i)
    all[i] = kept * earlier[i] + std::sqrt(1 - kept * kept) * all[i];
  return all;
}

std::vector<double> LinkedModel::log_likelihood(const Shared& shared, std::size_t element,
                                                const Columns& own) const {
  std::vector<double> sums(own.cases());
  if (elements_[element].own.empty()) return sums;
  const Columns all = values(shared, element, own);
  for (const Observation& observed : elements_[element].own) {
    const std::size_t inspection = observed.inspection - inspections_.data();
    const auto& [offset, follows, fitted] = linkage_->errors[inspection];
    auto truths = true_values(prior_->model(), all, observed);
    std::vector<double> offsets(sums.size());
    if (offset) {
      offsets = offset_scores(shared, inspection, own);
      for (double& value : offsets) value = offset->distribution.from_score(value);
    }
    const auto state = StateModel::of(observed.inspection->method);
    if (!state || (!offset && !fitted)) {
      std::ranges::transform(truths, offsets, truths.begin(), std::plus());
      add_log_likelihood(observed, truths, sums);
      continue;
    }
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const double value = observed.reading->value - offsets[i];
      const bool active = truths[i] <= 0;
      if (!fitted) {
        sums[i] += (active ? state->active_density() : state->passive_density()).log_pdf(value);
        continue;
      }
      std::array<double, population_scores> unknown{};
      for (std::size_t k = 0; k < unknown.size(); ++k)
        unknown[k] = shared.unknowns[first_populations_[inspection] + k][i];
      const auto [mean, sd] = populations_at(*fitted, unknown)[active ? 0 : 1];
      sums[i] -= std::pow((value - mean) / sd, 2) / 2 + std::log(sd);
    }
  }
  for (double& sum : sums) sum = std::isnan(sum) ? -HUGE_VAL : sum;
  return sums;
}

}  // namespace brine::models
