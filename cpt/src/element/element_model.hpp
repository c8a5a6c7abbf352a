#pragma once

#include <limits>
#include <vector>

#include "element/local_evidence.hpp"
#include "element/parameter_space.hpp"
#include "element/time_node.hpp"

namespace brine::cpt {

/// One element's parameters, and the likelihood of its folded readings, as functions of the
/// independent standard normal scores behind a law.
class ElementModel {
 public:
  /// `space` must outlive it. Refuses readings that no values of the parameters could give.
  ElementModel(const ParameterSpace& space, std::vector<Observation> folded);

  const ParameterSpace& space() const { return *space_; }
  const models::Model& model() const { return space_->model(); }
  const std::vector<Observation>& folded() const { return folded_; }
  std::size_t dimensions() const { return space_->dimensions(); }
  /// Whether the likelihood may be sharp. Bounds alone are met exactly, by truncation.
  bool has_sharp_likelihood() const { return !weighed_.empty(); }

  /// Readings of the corrosion rate, which say one thing of active steel and another of passive. So
  /// evaluate() leaves them out. They are in the order of time, the latest first.
  std::size_t rate_readings() const { return rates_.size(); }
  /// For each state, how many of them were read on active steel.
  std::vector<std::size_t> active_readings(const TimeNode& node) const;
  /// Adds their log-likelihood, if so many were.
  void weigh_rates(const models::Columns& values, std::size_t active,
                   std::span<double> log_weights) const;

  /// Turns `scores` into the coordinates of the space, in place.
  void evaluate(const Gaussian& law, models::Columns& scores, std::span<const double> cover_scores,
                models::Columns& values, std::span<double> log_likelihood) const;

 private:
  struct ScoreRange {
    double low = -std::numeric_limits<double>::infinity();
    double high = std::numeric_limits<double>::infinity();
  };

  void add_bound(const Observation& observed, const models::Bound& bound, bool beside_readings);
  void refuse_unreachable_readings() const;
  static void truncate(ScoreRange range, std::span<double> scores,
                       std::span<double> log_likelihood);

  const ParameterSpace* space_;
  std::vector<Observation> folded_;
  /// The folded readings that truncation does not deal with.
  std::vector<Observation> weighed_;
  std::vector<Observation> rates_;
  std::vector<ScoreRange> ranges_;
};

}  // namespace brine::cpt
