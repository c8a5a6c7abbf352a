#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "brine/models/internal/covariate_design.hpp"
#include "brine/models/internal/score_space.hpp"
#include "calibration/rough_fit.hpp"
#include "calibration/unknown.hpp"

namespace brine::cpt {

/// With a free equivalent time for each.
inline constexpr std::size_t most_test_ages = 24;

/// Those whose means the covariates shift.
inline constexpr std::array<std::size_t, 2> shifted_parameters{
    models::IngressModel::surface_chloride, models::IngressModel::diffusion};

/// A lognormal, or for the age factor a logit-normal, population in each state.
struct Spread {
  std::vector<double> location;
  std::vector<double> sd;
};

/// What some states of the hyperparameters stand for.
struct HyperValues {
  std::vector<double> log_prior;
  /// The model's columns, with a diffusion of 1 and the mean age factor.
  models::Columns parameters;
  Spread surface;
  Spread diffusion;
  Spread age;
  std::vector<double> correlation;
  std::vector<double> absolute_error;
  std::vector<double> relative_error;
  /// For each test age: equivalent over test time, and the part of u that no time accounts for.
  models::Columns stretch;
  models::Columns excess;
  /// For each of shifted_parameters, a column for each term of the covariates.
  std::array<models::Columns, 2> slopes;
};

/// Moves the columns of CorePrior to a core with these terms, or with a `sign` of -1 back again.
void shift_core_prior(const HyperValues& values, std::span<const double> terms, double sign,
                      models::Columns& core_priors);

/// The top of the hierarchical model: all the unknowns that the cores share. A state gives each of
/// them a value, and a batch of states is a column of coordinates for each.
class Hyperparameters : public UnknownAxes {
 public:
  /// `highest_age_factor` bounds the default prior of a common age factor.
  Hyperparameters(const CalibrationProblem& problem, Roles roles, const RoughFit& rough,
                  bool one_factor, double highest_age_factor);

  const Roles& roles() const { return roles_; }
  const models::CovariateDesign& design() const { return design_; }
  /// Those of an estimated error, which come first.
  std::size_t error_axes() const { return absolute_error_ ? 2 : 0; }
  std::vector<double> start() const;
  /// The axis of a calibrated parameter's mean.
  std::optional<std::size_t> axis_of(std::size_t parameter) const { return means_[parameter]; }
  /// The axes from this one on are those of the accelerated tests.
  std::size_t first_test_axis() const { return first_test_axis_; }

  /// A copy in which the equivalent times are these, whatever the coordinates.
  Hyperparameters with_equivalent_times(std::vector<double> times) const;

  HyperValues decode(const models::Columns& states) const;
  /// Fills the columns of CorePrior for cores of one age.
  void core_prior(const HyperValues& values, double time, bool accelerated,
                  models::Columns& core_priors) const;

 private:
  void add_scatter(const RoughFit& rough);
  void add_mean(std::size_t parameter, const RoughFit& rough, double highest_age_factor);
  void add_effects(const RoughFit& rough);
  void add_tests(const RoughFit& rough, bool one_factor);
  Spread lognormal_spread(const models::Columns& states, std::size_t parameter,
                          std::span<const double> means) const;
  void decode_tests(const models::Columns& states, HyperValues& values) const;

  models::Prior prior_;
  Roles roles_;
  models::CovariateDesign design_;
  std::array<std::optional<std::size_t>, 2> first_effects_;
  std::vector<std::optional<std::size_t>> means_;
  std::vector<std::optional<std::size_t>> sds_;
  std::optional<std::size_t> correlation_;
  std::optional<std::size_t> absolute_error_;
  std::optional<std::size_t> relative_error_;
  std::size_t first_test_axis_ = 0;
  /// The given error's scale, or the least that an estimated error can be.
  double least_error_ = 0;
  /// How the given error's scale grows with the content.
  double given_relative_error_ = 0;
  /// The cores see D and the age factor through I(t) at about this time. Where D has an unbounded
  /// prior its axis is the logarithm of that, which straightens the ridge between the two.
  double pivot_time_ = 0;
  bool pivoted_ = false;
  std::vector<double> given_times_;
};

/// log I(t) of each case, at `stretch` times `time` if that is not empty.
std::vector<double> log_integral(const models::IngressModel& model, models::Columns parameters,
                                 double time, std::span<const double> stretch = {});

}  // namespace brine::cpt
