#include "brine/models/internal/inspection_kind.hpp"

namespace brine::models {
namespace {

/// A parameter that is known to lie in a range.
class BoundKind final : public InspectionKind {
 public:
  BoundKind() : InspectionKind({.name = "bound", .timed = false}) {}

  Target target(const InspectionMethod& method) const override {
    return exact_range(method)->parameter == "cover" ? Target::cover : Target::parameters;
  }

  std::vector<double> true_values(const Model& model, const Columns& values,
                                  const Observation& observation) const override {
    const Bound* bound = exact_range(observation.inspection->method);
    const auto column = values[model.parameter_index(bound->parameter)];
    return {column.begin(), column.end()};
  }

  const Bound* exact_range(const InspectionMethod& method) const override {
    return &std::get<Bound>(method);
  }
};

}  // namespace

const InspectionKind& bound_kind() {
  static const BoundKind kind;
  return kind;
}

}  // namespace brine::models
