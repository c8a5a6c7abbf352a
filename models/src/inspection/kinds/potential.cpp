#include "brine/models/internal/inspection_kind.hpp"

namespace brine::models {
namespace {

/// A half-cell potential against copper sulfate, judged by a threshold or by two densities.
class PotentialKind final : public StageKind {
 public:
  PotentialKind() : StageKind({.name = "potential", .dimension = Dimension::potential}) {}

  std::optional<StateModel> state_model(const InspectionMethod& method) const override {
    if (const auto* densities = std::get_if<PotentialDensities>(&method)) {
      return StateModel(densities->active, densities->passive);
    }
    const auto& test = std::get<PotentialThreshold>(method);
    return StateModel(Alarm{test.threshold, -millivolt, test.pod, test.pfa});
  }
};

}  // namespace

const InspectionKind& potential_kind() {
  static const PotentialKind kind;
  return kind;
}

}  // namespace brine::models
