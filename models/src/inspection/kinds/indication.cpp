#include <fmt/core.h>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/inspection_kind.hpp"

namespace brine::models {
namespace {

/// Any test that says 1 for corrosion and 0 for none.
class IndicationKind final : public DepassivationKind {
 public:
  IndicationKind() : DepassivationKind({.name = "indication"}) {}

  std::optional<StateModel> state_model(const InspectionMethod& method) const override {
    const auto& test = std::get<Indication>(method);
    return StateModel({.threshold = 0.5, .step = 0.5, .pod = test.pod, .pfa = test.pfa});
  }

  void check(const Reading& reading) const override {
    if (reading.value == 0 || reading.value == 1) return;
    throw InputError(fmt::format("an indication is {}; it must be 0 or 1", reading.value));
  }
};

}  // namespace

const InspectionKind& indication_kind() {
  static const IndicationKind kind;
  return kind;
}

}  // namespace brine::models
