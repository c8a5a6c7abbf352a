#include <fmt/core.h>

#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/inspection_kind.hpp"

namespace brine::models {
namespace {

struct DepthTest {
  Distribution error;
  double relative_error = 0;
};

/// The depth at which phenolphthalein turns pink on a fresh break.
class CarbonationKind final : public InspectionKind {
 public:
  CarbonationKind()
      : InspectionKind({.name = "carbonation", .dimension = Dimension::length, .pointwise = true}) {
  }

  Target target(const InspectionMethod& /*method*/) const override { return Target::parameters; }

  std::vector<double> true_values(const Model& model, const Columns& values,
                                  const Observation& observation) const override {
    Columns fronts;
    model.front(values, {&observation.reading->time, 1}, fronts);
    return {fronts[0].begin(), fronts[0].end()};
  }

  std::optional<ReadingModel> reading_model(const InspectionMethod& method) const override {
    const auto& test = added_settings<DepthTest>(method);
    return ReadingModel(test.error, test.relative_error);
  }

  void check_prior(const Prior& prior) const override {
    if (is_carbonation(prior.model())) return;
    throw InputError(fmt::format(
        "a depth of carbonation says nothing to the model {}; assess carbonation in a study of its "
        "own, with name = \"carbonation\" under [model]",
        prior.model().name()));
  }
};

}  // namespace

const InspectionKind& carbonation_kind() {
  static const CarbonationKind kind;
  return kind;
}

InspectionMethod carbonation_test(const Distribution& error, double relative_error) {
  return added_method(carbonation_kind(), DepthTest{error, relative_error});
}

}  // namespace brine::models
