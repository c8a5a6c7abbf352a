#include <algorithm>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::models {
namespace {

struct QuantityTest {
  SeenQuantity seen;
  Distribution error;
  double relative_error = 0;
  std::optional<SizeDetection> detection = {};
};

/// A detection is a signal with standard normal noise, which passes 0 with the chance of a hit.
void to_signals(const ParameterInfo& info, const SizeDetection& detection,
                std::span<double> sizes) {
  // The least chance that still leaves its complement under 1.
  constexpr double least = 2e-16;
  const double unit = unit_scale(info);
  const auto& [curve, pfa] = detection;
  for (double& size : sizes) {
    const double pod = curve.log_size && size <= 0 ? curve.floor : curve.pod(size / unit);
    size = std::clamp(pfa + (1 - pfa) * pod, least, 1 - least);
  }
  vector_math::normal_quantile(sizes);
}

/// A measurement or a detection of what a DamageModel names.
class QuantityKind final : public InspectionKind {
 public:
  explicit QuantityKind(Dimension of)
      : InspectionKind({.name = of == Dimension::none ? "detection" : "measurement",
                        .dimension = of,
                        .pointwise = true}) {}

  Target target(const InspectionMethod& /*method*/) const override { return Target::parameters; }

  std::vector<double> true_values(const Model& /*model*/, const Columns& values,
                                  const Observation& observation) const override {
    const auto& test = added_settings<QuantityTest>(observation.inspection->method);
    auto truths = test.seen.model->observe(test.seen.info.name, values, observation.reading->time);
    if (test.detection) to_signals(test.seen.info, *test.detection, truths);
    return truths;
  }

  std::optional<ReadingModel> reading_model(const InspectionMethod& method) const override {
    const auto& test = added_settings<QuantityTest>(method);
    return ReadingModel(test.error, test.relative_error);
  }
};

const QuantityTest* quantity_test(const InspectionMethod& method) {
  const bool is_own = dynamic_cast<const QuantityKind*>(&kind_of(method)) != nullptr;
  return is_own ? &added_settings<QuantityTest>(method) : nullptr;
}

}  // namespace

const InspectionKind& quantity_kind(Dimension dimension) {
  static const auto kinds = [] {
    constexpr auto count = static_cast<std::size_t>(Dimension::own) + 1;
    std::vector<QuantityKind> all;
    all.reserve(count);
    for (std::size_t i = 0; i < count; ++i) all.emplace_back(static_cast<Dimension>(i));
    return all;
  }();
  return kinds.at(static_cast<std::size_t>(dimension));
}

InspectionMethod quantity_measurement(const SeenQuantity& seen, const Distribution& error,
                                      double relative_error) {
  return added_method(quantity_kind(seen.info.dimension),
                      QuantityTest{seen, error, relative_error});
}

InspectionMethod quantity_detection(const SeenQuantity& seen, const SizeDetection& detection) {
  return added_method(quantity_kind(Dimension::none),
                      QuantityTest{seen, Distribution::normal({0, 1}), 0, detection});
}

const SeenQuantity* seen_quantity(const InspectionMethod& method) {
  const QuantityTest* test = quantity_test(method);
  return test != nullptr ? &test->seen : nullptr;
}

const SizeDetection* size_detection(const InspectionMethod& method) {
  const QuantityTest* test = quantity_test(method);
  return test != nullptr && test->detection ? &test->detection.value() : nullptr;
}

}  // namespace brine::models
