#pragma once

#include <optional>
#include <vector>

#include "brine/cpt/internal/calibration.hpp"
#include "brine/models/internal/covariate_design.hpp"
#include "brine/models/internal/score_space.hpp"
#include "calibration/unknown.hpp"

namespace brine::cpt {

/// A normal belief about one straight line of log depth against log time: its level at the typical
/// age of the readings, and its slope, which is the time exponent.
struct LineBelief {
  double level = 0;
  double slope = 0;
  double level_variance = 0;
  double covariance = 0;
  double slope_variance = 0;
};

/// What some states of the unknowns stand for.
struct DepthValues {
  std::vector<double> log_prior;
  /// Of a new place, at the average of the covariates.
  std::vector<LineBelief> lines;
  /// Of the logarithm of a reading; 0 where it is not estimated.
  std::vector<double> error_sd;
  /// Of the level, for each term of the covariates.
  models::Columns slopes;
};

/// A place in one state, given its own readings.
struct PlaceBelief {
  LineBelief line;
  double log_likelihood = 0;
  /// How far, in sds, its oddest reading lay from what the ones before it foretold.
  double surprise = 0;
};

/// Depths of carbonation as a linear mixed model of their logarithms. Each place has a line of its
/// own, which a Kalman filter sums out exactly. A reading that is only a limit keeps the line
/// normal, with the exact mean and variance (assumed density filtering).
class DepthHierarchy : public UnknownAxes {
 public:
  /// Throws InputError for readings or settings that cannot be calibrated.
  explicit DepthHierarchy(const CalibrationProblem& problem);

  const models::CovariateDesign& design() const { return design_; }
  std::size_t places() const { return places_.size(); }
  bool estimates_error() const { return error_.has_value(); }
  /// With their roles and priors, and no estimates yet.
  std::vector<ParameterEstimate> parameters() const;
  /// Of the logarithms of the places' rates, if their exponents were the prior's middle one.
  const std::vector<double>& rough_log_rates() const { return rough_log_rates_; }

  DepthHierarchy without(std::span<const std::size_t> profiles) const;

  DepthValues decode(const models::Columns& states) const;
  PlaceBelief belief(const DepthValues& values, std::size_t state, std::size_t place) const;
  /// The logarithm of the prior times the likelihood, in each state; never NaN.
  std::vector<double> log_joint(const models::Columns& states) const;

  /// With no draws yet.
  models::Population empty_population() const;
  models::Population::Draw draw_of(const LineBelief& line) const;
  /// Of a new place, with the slopes of the covariates.
  models::Population::Draw draw_at(const DepthValues& values, std::size_t state) const;
  /// At one year.
  models::MeanSd log_rate(const LineBelief& line) const;

 private:
  struct LogReading {
    double value;
    /// Over the typical age.
    double time;
    /// From a given error.
    double variance;
    /// As models::censored_side gives it.
    int side;
  };
  struct Place {
    std::vector<LogReading> readings;
    std::vector<double> terms;
  };

  void add_places(const CalibrationProblem& problem);
  void add_unknowns(const CalibrationProblem& problem);

  models::CovariateDesign design_;
  std::vector<Place> places_;
  /// The logarithm of the typical age in years. Level and slope are independent there.
  bool has_several_ages_ = false;
  double pivot_ = 0;
  double usual_exponent_ = 0;
  std::vector<double> rough_log_rates_;
  std::optional<std::size_t> error_;
  std::optional<std::size_t> level_sd_;
  std::optional<std::size_t> exponent_sd_;
  std::optional<std::size_t> exponent_;
  /// Its coordinate is the mean level itself, and its prior is that of the mean rate. The slopes of
  /// the covariates follow it.
  std::size_t level_ = 0;
};

}  // namespace brine::cpt
