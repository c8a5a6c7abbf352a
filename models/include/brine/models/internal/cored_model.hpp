#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "brine/models/inspection.hpp"
#include "brine/models/prior.hpp"

namespace brine::models {

/// A model with further parameters, for what sets its cores apart from the steel: the factors by
/// which each core and the concrete over the steel differ from the spot, and laboratories' offsets.
/// Its first parameters are those of the base, and content() is that of one more core.
class CoredModel final : public Model {
 public:
  /// A place has at most so many `cores`. `offsets` are by the numbers of their inspections. `base`
  /// must outlive it.
  CoredModel(const Model& base, std::vector<CoreScatter> scatter, std::size_t cores,
             std::map<std::size_t, SurveyOffset> offsets);

  std::string name() const override { return base_->name(); }
  const std::vector<ParameterInfo>& parameters() const override { return parameters_; }
  void content(const Columns& values, double time, std::span<const double> depths,
               Columns& out) const override;
  void margin(const Columns& values, double time, std::span<double> out) const override;
  void front(const Columns& values, std::span<const double> times, Columns& out) const override;

  const Model& base() const { return *base_; }
  /// The parameters of the base in one core.
  Columns in_core(const Columns& values, std::size_t core) const;
  std::optional<std::size_t> offset_parameter(std::size_t inspection) const;

  /// From a prior of the base. This model must outlive it.
  Prior extended(const Prior& prior) const;
  /// The method of a chloride inspection, for readings whose `core` is its number at its place.
  InspectionMethod method_of(const InspectionMethod& test, std::size_t inspection) const;

 private:
  Columns over_steel(const Columns& values) const { return in_core(values, cores_); }

  const Model* base_;
  std::vector<CoreScatter> scatter_;
  std::size_t cores_;
  std::map<std::size_t, SurveyOffset> offsets_;
  std::vector<ParameterInfo> parameters_;
};

}  // namespace brine::models
