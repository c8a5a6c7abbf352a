#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brine/models/distribution.hpp"
#include "brine/models/internal/score_space.hpp"

namespace brine::cpt {

/// One hyperparameter. Its coordinate is the normal score of its prior.
struct Unknown {
  std::string name;
  models::Distribution prior;
  /// Of a default prior; empty if the study gave it.
  std::string description;
  double start = 0;

  /// The same, with its search starting at this value.
  Unknown starting_at(double value) const;
};

/// The unknowns of a hierarchical model, each of which is an axis of its states.
class UnknownAxes {
 public:
  const std::vector<Unknown>& unknowns() const { return unknowns_; }

 protected:
  /// Each returns the new axis.
  std::size_t add(const Unknown& unknown) {
    maps_.emplace_back(unknown.prior);
    unknowns_.push_back(unknown);
    return unknowns_.size() - 1;
  }
  std::size_t add(const Unknown& unknown, double start_value) {
    return add(unknown.starting_at(start_value));
  }

  /// In each state; 0 where there is no such axis.
  std::vector<double> values_of(const models::Columns& states,
                                std::optional<std::size_t> axis) const {
    std::vector<double> values(states.cases());
    if (axis) maps_[*axis].apply(states[*axis], values);
    return values;
  }

  std::vector<Unknown> unknowns_;
  std::vector<models::ScoreMap> maps_;
};

Unknown half_normal_unknown(std::string name, double scale);
Unknown exponential_unknown(std::string name, double mean);
Unknown lognormal_unknown(std::string name, double median, double log_sd);

}  // namespace brine::cpt
