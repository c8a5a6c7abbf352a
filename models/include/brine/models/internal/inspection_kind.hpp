#pragma once

#include <any>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "brine/models/internal/likelihood.hpp"
#include "brine/models/internal/rate_model.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "brine/models/internal/state_model.hpp"
#include "brine/models/prior.hpp"

namespace brine::models {

/// The node of an element's network that a reading sees.
enum class Target {
  cover,
  /// Whether the kind's stage had been reached at the time of the reading.
  state,
  /// The corrosion rate, if the steel had depassivated by then.
  rate,
  /// Any other function of the model's parameters.
  parameters
};

/// What holds for every reading of a kind.
struct KindTraits {
  std::string_view name;
  Dimension dimension = Dimension::none;
  /// The true value changes with time, so a reading needs one.
  bool timed = true;
  /// A reading is a sample from some depth of a core.
  bool cored = false;
  /// A reading stands for its own place alone, never for the cell of a grid.
  bool pointwise = false;
  Stage stage = Stage::depassivation;
};

/// A kind of inspection: the true value that it looks at, and how a reading follows from that. It
/// supplies exactly one of reading_model(), state_model(), rate_model() and exact_range(). A kind
/// holds no settings, for those are in the method. Each has a file in src/inspection/kinds.
class InspectionKind : public KindTraits {
 public:
  explicit InspectionKind(const KindTraits& traits) : KindTraits(traits) {}
  virtual ~InspectionKind() = default;

  virtual Target target(const InspectionMethod& method) const = 0;
  /// In each case of `values`.
  virtual std::vector<double> true_values(const Model& model, const Columns& values,
                                          const Observation& observation) const = 0;

  /// The reading is the true value plus an error.
  virtual std::optional<ReadingModel> reading_model(const InspectionMethod& /*method*/) const {
    return std::nullopt;
  }
  /// The true value is a margin, and the reading tells whether it is at most 0: "active".
  virtual std::optional<StateModel> state_model(const InspectionMethod& /*method*/) const {
    return std::nullopt;
  }
  /// The true value is the corrosion rate, or 0 for passive steel.
  virtual const RateModel* rate_model(const InspectionMethod& /*method*/) const { return nullptr; }
  /// The true value is known to lie in this range.
  virtual const Bound* exact_range(const InspectionMethod& /*method*/) const { return nullptr; }

  /// Throws InputError for a reading that this kind cannot give.
  virtual void check(const Reading& /*reading*/) const {}
  /// Throws InputError if the prior has nothing that this kind could see.
  virtual void check_prior(const Prior& /*prior*/) const {}
};

/// A kind that sees whether its stage has been reached.
class StageKind : public InspectionKind {
 public:
  using InspectionKind::InspectionKind;

  void check_prior(const Prior& prior) const final;
  Target target(const InspectionMethod& /*method*/) const final { return Target::state; }
  std::vector<double> true_values(const Model& model, const Columns& values,
                                  const Observation& observation) const final;
};

const InspectionKind& kind_of(const InspectionMethod& method);
/// By the name that a study gives it. Throws InputError, with the nearest name, for any other.
const InspectionKind& find_kind(std::string_view name);

inline Target target_of(const InspectionMethod& method) { return kind_of(method).target(method); }
/// Whether the method tells if this stage has been reached, and nothing else.
inline bool sees_stage(const InspectionMethod& method, Stage stage) {
  return sees_state(method) && kind_of(method).stage == stage;
}
/// Whether a reading depends on what stage had been reached at its time.
inline bool depends_on_stage(const InspectionMethod& method) {
  const Target target = target_of(method);
  return target == Target::state || target == Target::rate;
}
/// Null unless the method reads a corrosion rate.
inline const RateModel* rate_model(const InspectionMethod& method) {
  return kind_of(method).rate_model(method);
}
/// Null unless the method is a bound.
inline const Bound* exact_range(const InspectionMethod& method) {
  return kind_of(method).exact_range(method);
}

/// A method of a kind for which the released InspectionMethod has no alternative.
struct AddedMethod {
  const InspectionKind* kind;
  std::any settings;
};

/// `kind` must outlive the method.
InspectionMethod added_method(const InspectionKind& kind, std::any settings);

/// The settings that added_method() was given.
template <typename Settings>
const Settings& added_settings(const InspectionMethod& method) {
  return std::any_cast<const Settings&>(std::get<Bound>(method).added->settings);
}

}  // namespace brine::models
