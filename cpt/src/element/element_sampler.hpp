#pragma once

#include <optional>
#include <vector>

#include "element/cover_cells.hpp"
#include "element/element_model.hpp"
#include "element/rare_events.hpp"
#include "sampling/posterior_fit.hpp"

namespace brine::cpt {

/// A range of one normal score. It may be a single value.
struct ScoreRange {
  double low;
  double high;

  double probability() const;
};

/// Weighted cases of an element's parameters.
struct WeightedCases {
  models::Columns values;
  std::vector<double> log_weight;
  std::vector<double> log_likelihood;
};

/// The rows of the time node's table for one cell of its parents and every cell of the cover.
struct TimeRows {
  /// Of the folded readings: their mean over the parents' cell, and the largest seen.
  double log_likelihood = 0;
  double peak_log_likelihood = 0;
  /// Given those readings: [cover cell][time state]. Each row sums to 1.
  std::vector<double> probability;
};

/// The axes of a TimeRows.
struct RowLayout {
  const CoverCells& cover;
  const CoverSpread& spread;
  std::span<const double> times;
  /// If any, the edges that get every point. The rest only draw a curve, and get fewer.
  std::span<const std::size_t> anchors;
};

/// Samples the parameters that have no node, inside a cell of those that have.
class ElementSampler {
 public:
  /// Refuses folded readings that the prior cannot produce together.
  ElementSampler(ElementModel element, const RareEvents& events, std::uint64_t key);

  const ElementModel& element() const { return element_; }
  /// Where the folded readings put the coordinates.
  const Gaussian& posterior() const { return fit_.whole; }

  /// `cell` has a range for each parent coordinate.
  WeightedCases draw(std::span<const ScoreRange> cell, const PointRun& run) const;

  /// `points` is a power of two, and at least Proposal::slots.
  TimeRows rows(std::span<const ScoreRange> cell, std::size_t points, std::uint64_t key,
                const RowLayout& layout) const;

 private:
  TimeRows tally(std::span<const ScoreRange> cell, std::size_t points, std::uint64_t key,
                 const RowLayout& layout) const;

  ElementModel element_;
  PosteriorFit fit_;
  Proposal proposal_;
};

/// The mean and sd of the cover's normal score, when its cells have these probabilities.
models::MeanSd cover_score_moments(const CoverCells& cover, std::span<const double> probability);

}  // namespace brine::cpt
