#pragma once

#include <vector>

#include "element/element_model.hpp"
#include "sampling/posterior_fit.hpp"

namespace brine::cpt {

/// The events whose probabilities must be right in proportion, however small they are.
struct RareEvents {
  /// Each stage by each of its times.
  StageTimes failure_times;
  /// That a stage has not been reached by then: an inspection may say so.
  StageTimes survival_times;
  /// Means and sds of the cover's normal score to look under.
  std::vector<models::MeanSd> cover_scores{{0, 1}};
  /// Whether a shared state may make any event rare, so that every degree of rarity is wanted.
  bool every_degree = false;
  /// Whether they come from the few shared states whose laws are much wider than the rest.
  bool in_wide_laws = false;
};

/// The plane that bounds an event, through its most likely point.
class EventPlane {
 public:
  /// That point is `shift` from the mean of `base`, in the units of its factor.
  EventPlane(const Gaussian& base, std::span<const double> shift);

  /// `part` is over the scores behind `law`. It is moved to the most likely point of the plane,
  /// which is near for a wide law and far for a narrow one.
  Gaussian approach(const Gaussian& law, Gaussian part) const;

 private:
  /// The plane is normal . coordinates = offset, and `base` has an sd of 1 along the normal.
  std::vector<double> normal_;
  double offset_ = 0;
};

/// What a proposal needs to reach the rare events.
struct RareParts {
  std::vector<EventPlane> planes;
  /// Sharp readings leave a thin ridge, which curves away from any plane. These follow it to where
  /// the steel depassivates.
  std::vector<Tilt> ridge;
};

/// Found under `base` by the cross-entropy method. The weights of `ridge` sum to about 1.
RareParts rare_event_parts(const ElementModel& element, const Gaussian& base,
                           const RareEvents& events, std::uint64_t key);

}  // namespace brine::cpt
