#include "brine/models/internal/cored_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/inspection_kind.hpp"

namespace brine::models {
namespace {

struct CoreTest {
  InspectionMethod test;
  std::optional<std::size_t> offset;
};

/// A chloride reading of one core of a CoredModel.
class ScatteredCoreKind final : public InspectionKind {
 public:
  ScatteredCoreKind() : InspectionKind(KindTraits(find_kind("chloride"))) {}

  Target target(const InspectionMethod& /*method*/) const override { return Target::parameters; }

  std::vector<double> true_values(const Model& model, const Columns& values,
                                  const Observation& observation) const override {
    const auto& whole = dynamic_cast<const CoredModel&>(model);
    const auto& [test, offset] = added_settings<CoreTest>(observation.inspection->method);
    auto contents = kind_of(test).true_values(
        whole.base(), whole.in_core(values, observation.reading->core), observation);
    if (offset) std::ranges::transform(contents, values[*offset], contents.begin(), std::plus());
    return contents;
  }

  std::optional<ReadingModel> reading_model(const InspectionMethod& method) const override {
    return ReadingModel::of(added_settings<CoreTest>(method).test);
  }
};

}  // namespace

CoredModel::CoredModel(const Model& base, std::vector<CoreScatter> scatter, std::size_t cores,
                       std::map<std::size_t, SurveyOffset> offsets)
    : base_(&base),
      scatter_(std::move(scatter)),
      cores_(cores),
      offsets_(std::move(offsets)),
      parameters_(base.parameters()) {
  for (std::size_t core = 0; core <= cores_; ++core) {
    const std::string place = core < cores_ ? fmt::format("in_core_{}", core + 1) : "over_steel";
    for (const CoreScatter& one : scatter_)
      parameters_.push_back({fmt::format("{}_factor_{}", one.parameter, place)});
  }
  for (const auto& [inspection, offset] : offsets_) {
    parameters_.push_back({.name = fmt::format("offset_of_inspection_{}", inspection + 1),
                           .dimension = Dimension::chloride,
                           .min = -HUGE_VAL});
  }
}

Columns CoredModel::in_core(const Columns& values, std::size_t core) const {
  Columns own(base_->parameters().size(), values.cases());
  for (std::size_t i = 0; i < own.columns(); ++i) std::ranges::copy(values[i], own[i].begin());
  for (std::size_t k = 0; k < scatter_.size(); ++k) {
    const auto column = own[base_->parameter_index(scatter_[k].parameter)];
    std::ranges::transform(column, values[own.columns() + core * scatter_.size() + k],
                           column.begin(), std::multiplies());
  }
  return own;
}

void CoredModel::content(const Columns& values, double time, std::span<const double> depths,
                         Columns& out) const {
  base_->content(in_core(values, cores_ - 1), time, depths, out);
}

void CoredModel::margin(const Columns& values, double time, std::span<double> out) const {
  base_->margin(over_steel(values), time, out);
}

void CoredModel::front(const Columns& values, std::span<const double> times, Columns& out) const {
  base_->front(over_steel(values), times, out);
}

std::optional<std::size_t> CoredModel::offset_parameter(std::size_t inspection) const {
  const auto offset = offsets_.find(inspection);
  if (offset == offsets_.end()) return std::nullopt;
  return parameters_.size() - std::distance(offset, offsets_.end());
}

Prior CoredModel::extended(const Prior& prior) const {
  Prior more(*this);
  std::size_t i = 0;
  for (; i < base_->parameters().size(); ++i) {
    if (prior.is_given(i)) more.set(parameters_[i].name, prior.distribution(i));
    more.set_dependence(parameters_[i].name, prior.correlation(i), prior.field(i));
  }
  if (prior.population() != nullptr) more.set(*prior.population(), prior.posterior());
  for (std::size_t core = 0; core <= cores_; ++core) {
    for (const CoreScatter& one : scatter_)
      more.set(parameters_[i++].name, Distribution::lognormal({1, one.cov}));
  }
  for (const auto& [inspection, offset] : offsets_) {
    more.set(parameters_[i].name, offset.distribution);
    more.set_dependence(parameters_[i++].name, offset.field ? offset.correlation : 1, offset.field);
  }
  return more;
}

InspectionMethod CoredModel::method_of(const InspectionMethod& test, std::size_t inspection) const {
  static const ScatteredCoreKind kind;
  return added_method(kind, CoreTest{test, offset_parameter(inspection)});
}

}  // namespace brine::models
