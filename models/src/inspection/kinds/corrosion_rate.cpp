#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/stages.hpp"

namespace brine::models {
namespace {

/// A corrosion current, as polarisation resistance gives it.
class CorrosionRateKind final : public InspectionKind {
 public:
  CorrosionRateKind()
      : InspectionKind(
            {.name = "corrosion_rate", .dimension = Dimension::corrosion_rate, .pointwise = true}) {
  }

  Target target(const InspectionMethod& /*method*/) const override { return Target::rate; }

  std::vector<double> true_values(const Model& model, const Columns& values,
                                  const Observation& observation) const override {
    std::vector<double> truths(values.cases());
    model.margin(values, observation.reading->time, truths);
    const auto rates = values[model.parameter_index("corrosion_rate")];
    for (std::size_t i = 0; i < truths.size(); ++i)
      truths[i] = truths[i] <= 0 ? std::max(rates[i], RateModel::least_rate) : 0;
    return truths;
  }

  const RateModel* rate_model(const InspectionMethod& method) const override {
    return &added_settings<RateModel>(method);
  }

  void check(const Reading& reading) const override {
    if (reading.value > 0) return;
    throw InputError(fmt::format(
        "a corrosion rate{} is 0 or less; write one under the instrument's range as a limit, such "
        "as \"<0.01 uA/cm2\"",
        reading.line > 0 ? fmt::format(" on line {}", reading.line) : ""));
  }

  void check_prior(const Prior& prior) const override {
    if (has_corrosion_rate(prior)) return;
    throw InputError(
        "a reading of the corrosion rate needs corrosion_rate under [parameters], which says what "
        "was expected before it");
  }
};

}  // namespace

const InspectionKind& corrosion_rate_kind() {
  static const CorrosionRateKind kind;
  return kind;
}

InspectionMethod corrosion_rate_test(const Distribution& error_factor,
                                     const Distribution& passive) {
  return added_method(corrosion_rate_kind(), RateModel{error_factor, passive});
}

}  // namespace brine::models
