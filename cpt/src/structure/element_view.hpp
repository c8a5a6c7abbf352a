#pragma once

#include "structure/refinement.hpp"

namespace brine::cpt {

/// The posterior of the parameters that were sampled out of the table. The cover in `values` means
/// nothing.
struct Particles {
  models::Columns values;
  /// They sum to 1.
  std::vector<double> weights;
  /// A column for each state of the time node. A case's entries sum to its weight.
  models::Columns time_weights;
};

/// One element of a solved network, opened up for the questions that its table does not answer. It
/// is sampled anew, under the mixture of laws that the rest of the structure leaves it.
class ElementView {
 public:
  /// Gives means to about 0.1 % of their sd.
  static constexpr std::size_t usual_points = 65536;

  /// `solution` must outlive it.
  ElementView(const Solution& solution, std::size_t element);

  const LocalEvidence& evidence() const { return evidence_; }
  const CoverBands& cover() const { return solution_->layout.covers[prior_]; }
  const models::Model& model() const { return sampler_.element().model(); }

  /// With only some of its folded readings.
  ElementView with_folded(std::vector<Observation> folded) const;

  /// Of the folded readings, the cover cell and the time state, on any scale.
  std::vector<double> joint() const;
  /// That joint table given the cover and state readings of `evidence`.
  std::vector<double> posterior(std::vector<double> joint, const LocalEvidence& evidence) const;

  /// Batches of cases under each law, weighed by the law and the folded readings.
  std::vector<std::pair<const Gaussian*, WeightedCases>> draw(std::size_t points) const;
  /// Given the folded readings, and the cover and state readings of `evidence`.
  Particles particles(const LocalEvidence& evidence, std::size_t points = usual_points) const;

 private:
  void choose_laws(bool take_back_calibrated);
  std::size_t points_a_law(std::size_t points) const;

  const Solution* solution_;
  std::size_t element_;
  std::size_t prior_;
  LocalEvidence evidence_;
  ElementSampler sampler_;
  std::vector<Gaussian> laws_;
};

/// The sums of a flat table's rows.
std::vector<double> row_sums(std::span<const double> table, std::size_t columns);

}  // namespace brine::cpt
