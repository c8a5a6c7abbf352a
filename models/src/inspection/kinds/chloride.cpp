#include <algorithm>

#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"
#include "brine/models/internal/slice.hpp"

namespace brine::models {
namespace {

/// The mean chloride content of a slice of a core, or of a sample of drill dust.
class ChlorideKind final : public InspectionKind {
 public:
  ChlorideKind()
      : InspectionKind({.name = "chloride",
                        .dimension = Dimension::chloride,
                        .cored = true,
                        .pointwise = true}) {}

  Target target(const InspectionMethod& /*method*/) const override { return Target::parameters; }

  std::vector<double> true_values(const Model& model, const Columns& values,
                                  const Observation& observation) const override {
    const Reading& reading = *observation.reading;
    const auto slice = slice_quadrature(reading.depth, reading.thickness);
    std::vector<double> depths(slice.size());
    std::ranges::transform(slice, depths.begin(), &DepthWeight::depth);
    Columns contents;
    model.content(values, reading.time, depths, contents);
    std::vector<double> mean(values.cases());
    for (std::size_t k = 0; k < slice.size(); ++k) {
      for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += slice[k].weight * contents[k][i];
    }
    return mean;
  }

  std::optional<ReadingModel> reading_model(const InspectionMethod& method) const override {
    const auto& test = std::get<ChlorideTest>(method);
    return ReadingModel(test.error, test.relative_error);
  }

  void check_prior(const Prior& prior) const override {
    const DamageModel* own = as_damage_model(prior.model());
    if (own != nullptr && !own->description().has_chloride)
      throw InputError("the model " + own->name() + " does not compute chloride contents");
    if (!is_carbonation(prior.model())) return;
    throw InputError(
        "a chloride reading says nothing to a model of carbonation; assess chloride in a study of "
        "its own, with a model such as \"fib34\"");
  }
};

}  // namespace

const InspectionKind& chloride_kind() {
  static const ChlorideKind kind;
  return kind;
}

}  // namespace brine::models
