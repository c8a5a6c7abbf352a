#pragma once

#include "structure/refinement.hpp"

namespace brine::cpt {

/// The posterior of the parameters that were sampled out of the table.
struct Particles {
  models::Columns values;
  /// They sum to 1.
  std::vector<double> weights;
  /// A column for each interval of the stage that is asked about. A case's entries sum to its
  /// weight.
  models::Columns time_weights;
};

/// Whether each particle has a cover of its own, and so one interval. That is noisier than summing
/// the cover out, after which the cover in its values means nothing.
enum class Covers { summed, drawn };

/// One element of a solved network, opened up for the questions that its table does not answer. It
/// is sampled anew, under the mixture of laws that the rest of the structure leaves it.
class ElementView {
 public:
  /// Gives means to about 0.1 % of their sd.
  static constexpr std::size_t usual_points = 65536;

  /// `solution` must outlive it. In the order of severity, 512 laws stand for all to about 0.002.
  ElementView(const Solution& solution, std::size_t element, std::size_t most_laws = 512);

  const LocalEvidence& evidence() const { return evidence_; }
  const CoverBands& cover() const { return solution_->layout.covers[prior_]; }
  const models::Model& model() const { return sampler_.element().model(); }
  bool reads_rate() const { return sampler_.element().rate_readings() > 0; }

  /// With only some of its folded readings.
  ElementView with_folded(std::vector<Observation> folded) const;

  /// Of the folded readings, the cover cell and the time state, on any scale.
  std::vector<double> joint() const;
  /// That joint table given the cover and state readings of `evidence`.
  std::vector<double> posterior(std::vector<double> joint, const LocalEvidence& evidence) const;

  /// Batches of cases under each law, weighed by the law and the folded readings.
  std::vector<std::pair<const Gaussian*, WeightedCases>> draw(std::size_t points) const;
  /// Given the folded readings, and the cover and state readings of `evidence`.
  Particles particles(const LocalEvidence& evidence, std::size_t points = usual_points,
                      Covers covers = Covers::summed) const;

 private:
  void choose_laws(bool take_back_calibrated);
  std::size_t points_a_law(std::size_t points) const;

  const Solution* solution_;
  std::size_t element_;
  std::size_t most_laws_;
  std::size_t prior_;
  LocalEvidence evidence_;
  ElementSampler sampler_;
  std::vector<Gaussian> laws_;
};

/// The sums of a flat table's rows.
std::vector<double> row_sums(std::span<const double> table, std::size_t columns);

}  // namespace brine::cpt
