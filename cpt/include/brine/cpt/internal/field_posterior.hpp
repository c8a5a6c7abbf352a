#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "brine/cpt/internal/outlook.hpp"
#include "brine/cpt/population_fit.hpp"
#include "brine/models/internal/linkage.hpp"

/// The network of a structure whose elements are linked by random fields, or by errors that their
/// readings share. Its upper tier is too large for a shared node, and is solved by Gibbs sampling.
namespace brine::cpt {

struct FieldSummary {
  /// Of a parameter in Model::parameters(), or else of the offset of this inspection.
  std::optional<std::size_t> parameter;
  std::size_t inspection = 0;
  models::RandomField stated;
  double correlation = 0;
  IntervalEstimate length;
  IntervalEstimate nugget;
  bool identified = true;
};

struct FieldSolution;

class FieldPosterior {
 public:
  /// `structure` has one prior, and no reading is borrowed. Only the question's times, tolerance
  /// and other stages count. outcomes() can be asked about the `watched` elements. Throws as
  /// Assessment::solve does.
  FieldPosterior(Structure structure, models::Linkage linkage, const Question& question,
                 const Execution& execution, std::vector<std::size_t> watched = {});

  const std::vector<double>& times() const;
  /// The answers for one of the question's other stages, from the same sweeps.
  FieldPosterior at_stage(models::Stage stage) const;
  /// Of the stage of the prior's model, and their standard errors: [element][time], flat.
  const std::vector<double>& probabilities() const { return probabilities_; }
  std::vector<double> standard_errors() const;
  std::size_t sweeps() const;
  const Warnings& warnings() const;

  /// Of the mean over a map, or of a spot. It needs a posterior with no watched elements.
  Curves curves(double target_reliability) const;
  /// As Posterior gives them, but with no densities.
  std::vector<ParameterUpdate> parameters() const;
  models::WeightedValues cases() const;
  std::vector<OutcomeModel> outcomes(std::size_t element,
                                     std::span<const PlannedReading> planned) const;

  std::vector<FieldSummary> fields() const;
  /// The part of an inspection's offset that all its readings have, if there is one.
  std::optional<IntervalEstimate> common_offset(std::size_t inspection) const;
  /// Each element's true cover, if that is a field.
  std::vector<IntervalEstimate> covers() const;

 private:
  std::vector<double> of_stage(const std::vector<double>& table) const;

  std::shared_ptr<const FieldSolution> solution_;
  /// Among those that the chains recorded.
  std::size_t stage_ = 0;
  std::vector<double> probabilities_;
};

}  // namespace brine::cpt
