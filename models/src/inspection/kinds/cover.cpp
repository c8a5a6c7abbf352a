#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/own_quantities.hpp"

namespace brine::models {
namespace {

/// A cover meter, or a cover measured in an opening.
class CoverKind final : public InspectionKind {
 public:
  CoverKind() : InspectionKind({.name = "cover", .dimension = Dimension::length, .timed = false}) {}

  Target target(const InspectionMethod& /*method*/) const override { return Target::cover; }

  std::vector<double> true_values(const Model& model, const Columns& values,
                                  const Observation& /*observation*/) const override {
    const auto covers = values[model.parameter_index("cover")];
    return {covers.begin(), covers.end()};
  }

  std::optional<ReadingModel> reading_model(const InspectionMethod& method) const override {
    const auto& survey = std::get<CoverSurvey>(method);
    return ReadingModel(survey.error, survey.relative_error);
  }

  void check_prior(const Prior& prior) const override {
    const DamageModel* own = as_damage_model(prior.model());
    if (own != nullptr && !own->has_cover())
      throw InputError("the model " + own->name() + " has no cover");
  }
};

}  // namespace

const InspectionKind& cover_kind() {
  static const CoverKind kind;
  return kind;
}

}  // namespace brine::models
