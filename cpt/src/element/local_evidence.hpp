#pragma once

#include <span>
#include <string>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/likelihood.hpp"

namespace brine::cpt {

using models::Observation;

/// The readings at one place, by the node that each one sees.
struct LocalEvidence {
  /// Cover readings, and bounds on the cover.
  std::vector<Observation> cover;
  /// Indications and potentials, which see the time node.
  std::vector<Observation> state;
  /// Chloride readings, depths of carbonation, corrosion rates and other bounds. They see
  /// parameters that have no node, so their likelihood is folded in while the time node's table is
  /// sampled.
  std::vector<Observation> folded;

  void add(const Observation& observed);
  void clear();
  std::size_t size() const { return cover.size() + state.size() + folded.size(); }
  bool empty() const { return size() == 0; }
};

/// A reading less likely than this, before any other is known, is one the model cannot produce.
inline constexpr double least_credible_tail = 1e-12;

/// The chance of an indication or potential as extreme as this one, when its stage has been reached
/// with the probability `active`.
double state_tail_probability(const Observation& observed, double active);

/// Turns logarithms into likelihoods whose largest is 1, and returns the logarithm of the divisor.
double exponentiate(std::span<double> logarithms);

/// The inspections that these readings belong to, with lines and places when there are few.
std::string describe(std::span<const Observation> readings);

class ImpossibleReadings : public NoAnswerError {
 public:
  explicit ImpossibleReadings(std::span<const Observation> readings);
  const std::vector<Observation>& readings() const { return readings_; }

 private:
  std::vector<Observation> readings_;
};

[[noreturn]] inline void refuse_as_impossible(std::span<const Observation> readings) {
  throw ImpossibleReadings(readings);
}

}  // namespace brine::cpt
