#include <fmt/core.h>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/inspection_kind.hpp"

namespace brine::models {
namespace {

/// Any test that says 1 where a stage has been reached, and 0 where it has not.
class IndicationKind final : public StageKind {
 public:
  explicit IndicationKind(Stage seen) : StageKind({.name = "indication", .stage = seen}) {}

  std::optional<StateModel> state_model(const InspectionMethod& method) const override {
    const auto& test = stage == Stage::depassivation ? std::get<Indication>(method)
                                                     : added_settings<Indication>(method);
    return StateModel({.threshold = 0.5, .step = 0.5, .pod = test.pod, .pfa = test.pfa});
  }

  void check(const Reading& reading) const override {
    if (reading.value == 0 || reading.value == 1) return;
    throw InputError(fmt::format("an indication is {}; it must be 0 or 1", reading.value));
  }
};

}  // namespace

const InspectionKind& indication_kind() {
  static const IndicationKind kind(Stage::depassivation);
  return kind;
}

InspectionMethod damage_survey(Stage stage, const Indication& detection) {
  static const IndicationKind cracks(Stage::cracking);
  static const IndicationKind spalls(Stage::spalling);
  if (stage == Stage::depassivation) return detection;
  return added_method(stage == Stage::cracking ? cracks : spalls, detection);
}

}  // namespace brine::models
