#pragma once

#include <optional>
#include <span>
#include <vector>

#include "brine/models/internal/linkage.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/weighted_sampling.hpp"

namespace brine::models {

/// Linked elements as a plain function of normal scores, with no table and no approximation. Each
/// case of a batch is a chain of its own.
class LinkedModel {
 public:
  /// A score that every element has: that of a parameter, or of an inspection's offset.
  struct Axis {
    std::optional<std::size_t> parameter;
    std::size_t inspection = 0;
    double correlation = 0;
    std::optional<FieldPrior> field;
    /// Among the unknowns.
    std::size_t common = 0;
  };
  /// What all elements share: [unknown][chain].
  struct Shared {
    Columns unknowns;
    WeightedDraws drawn;
  };

  /// All must outlive it.
  LinkedModel(const Prior& prior, std::span<const Inspection> inspections,
              std::span<const ElementReadings> elements, const Linkage& linkage);

  const std::vector<Axis>& axes() const { return axes_; }
  std::size_t unknowns() const { return unknowns_; }
  Shared shared_at(Columns unknowns) const;

  /// `own` is [axis][chain]: the part of each score that is not common.
  Columns values(const Shared& shared, std::size_t element, const Columns& own) const;
  std::vector<double> log_likelihood(const Shared& shared, std::size_t element,
                                     const Columns& own) const;

 private:
  std::vector<double> scores(const Shared& shared, std::size_t axis, const Columns& own) const;
  std::vector<double> offset_scores(const Shared& shared, std::size_t inspection,
                                    const Columns& own) const;

  const Prior* prior_;
  std::span<const Inspection> inspections_;
  std::span<const ElementReadings> elements_;
  const Linkage* linkage_;
  std::vector<Axis> axes_;
  std::vector<ScoreMap> maps_;
  std::size_t unknowns_ = 0;
  /// For each inspection that fits its populations, the first of their unknowns.
  std::vector<std::size_t> first_populations_;
};

}  // namespace brine::models
