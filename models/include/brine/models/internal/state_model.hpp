#pragma once

#include <optional>
#include <vector>

#include "brine/models/inspection.hpp"

/// What a reading says about a state that has or has not been reached, such as depassivation.
namespace brine::models {

/// A reading taken as yes or no.
struct Alarm {
  double threshold = 0;
  /// `threshold + step` is a reading that raises the alarm, and `threshold - step` one that does
  /// not.
  double step = 0;
  double pod = 1;
  double pfa = 0;

  bool is_raised_by(double value) const;
};

/// A value that a planned reading may take, and its probability over active and over passive steel.
struct StateOutcome {
  double value;
  double active;
  double passive;
};

/// Either an alarm, or a reading with one density over active steel and another over passive.
class StateModel {
 public:
  explicit StateModel(const Alarm& alarm) : alarm_(alarm) {}
  /// Both must outlive the model.
  StateModel(const Distribution& active, const Distribution& passive)
      : active_(&active), passive_(&passive) {}
  /// Nothing unless the method tells two states apart, as an indication or a potential does.
  static std::optional<StateModel> of(const InspectionMethod& method);

  /// Throws InputError for a POD outside 0 to 1, or a density that is a fixed value.
  void validate() const;

  bool has_densities() const { return active_ != nullptr; }
  /// These three need has_densities(). `active` is the probability of active steel.
  const Distribution& active_density() const { return *active_; }
  const Distribution& passive_density() const { return *passive_; }
  double cdf(double value, double active) const;

  /// Densities are cut at the threshold of Kessler and Gehlen.
  Alarm alarm() const;

  StateLogLikelihood log_likelihood(const Reading& reading) const;
  /// The chance of a reading as extreme as this one.
  double tail_probability(const Reading& reading, double active) const;
  /// By increasing value: the two of an alarm, or narrow bins of the densities.
  std::vector<StateOutcome> outcomes() const;

 private:
  Alarm alarm_;
  const Distribution* active_ = nullptr;
  const Distribution* passive_ = nullptr;
};

}  // namespace brine::models
