#pragma once

#include <vector>

#include "element/element_model.hpp"
#include "element/front_tally.hpp"
#include "element/rare_events.hpp"
#include "sampling/posterior_fit.hpp"

namespace brine::cpt {

/// Where an element's folded readings put its coordinates, while nothing else is known.
struct FoldedFit {
  PosteriorFit posterior;
  /// The highest log-likelihood that the fit met. Dividing by it keeps products in range.
  double log_scale = 0;
};

/// Refuses readings that the prior cannot produce together.
FoldedFit fit_folded_readings(const ElementModel& element, std::uint64_t key);

/// Weighted cases of an element's parameters.
struct WeightedCases {
  models::Columns coordinates;
  models::Columns values;
  /// With the likelihood of the folded readings.
  std::vector<double> log_weights;
  /// Without it.
  double weight_sum = 0;
};

/// Importance sampling of an element's parameters, under any law of them.
class ElementSampler {
 public:
  ElementSampler(ElementModel element, FoldedFit fit, const RareEvents& events, std::uint64_t key);

  const ElementModel& element() const { return element_; }
  /// Where the folded readings put the coordinates.
  const Gaussian& posterior() const { return fit_.posterior.whole; }

  Proposal proposal(const Gaussian& law) const;
  WeightedCases draw(const Gaussian& law, const Proposal& proposal, const PointRun& run) const;

  /// `points` is a power of two, and at least Proposal::slots.
  TimeRows rows(const Gaussian& law, std::size_t points, std::uint64_t key,
                const RowLayout& layout) const;

 private:
  ElementModel element_;
  FoldedFit fit_;
  std::vector<Tilt> tilts_;
  /// The part that is moved to each rare event, and the events.
  std::optional<Tilt> rare_base_;
  std::vector<EventPlane> planes_;
  /// Parts that follow the law itself, and so bound the weights.
  std::vector<Gaussian> defensive_;
};

}  // namespace brine::cpt
