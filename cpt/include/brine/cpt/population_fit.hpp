#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/models/prior.hpp"

namespace brine::cpt {

/// A posterior median and its 90 % interval.
struct IntervalEstimate {
  double value = 0;
  double low = 0;
  double high = 0;
};

/// The mean and standard deviation of a parameter across cores. The sd of a common one is 0.
struct ParameterEstimate {
  std::string name;
  bool varies = false;
  IntervalEstimate mean;
  IntervalEstimate sd;
  /// Of the mean; a fixed value if the procedure has none.
  models::Distribution prior;
  /// The readings are all of one age, and so say nothing of it by themselves.
  bool is_assumed = false;
};

/// The natural exposure that lets in as much chloride as an accelerated test of one age.
struct EquivalentTime {
  double test_time = 0;
  double mean = 0;
  IntervalEstimate time;
};

/// One pass through the stages of a procedure. Number 0 saw the natural profiles only.
struct Iteration {
  std::size_t number = 0;
  std::optional<double> age_factor;
  double mean_surface_chloride = 0;
  double mean_diffusion = 0;
  std::vector<double> equivalent_times;
};

/// A reading has a normal error of variance `absolute^2 + (relative * content)^2`.
struct ErrorDraw {
  double absolute = 0;
  double relative = 0;
};

struct EstimatedError {
  IntervalEstimate absolute;
  IntervalEstimate relative;
  /// Equally likely.
  std::vector<ErrorDraw> draws;
};

/// The most probable values of one core, given all the cores.
struct CoreEstimate {
  double surface_chloride = 0;
  double integral = 0;  ///< I(t) in m2.
  /// Why the core does not fit the rest; empty if it does.
  std::string misfit;
};

/// One place whose depth of carbonation was measured, given all the places.
struct PlaceEstimate {
  IntervalEstimate carbonation_rate;
  IntervalEstimate time_exponent;
  /// What is believed of this place, in the form of a population.
  models::Population population;
};

struct StatedPrior {
  std::string unknown;
  std::string distribution;
};

/// What a covariate does to the mean of a parameter.
struct CovariateEffect {
  std::string covariate;
  /// Empty for a column of numbers.
  std::string level;
  std::string parameter;
  /// For each unit of the covariate, or for this level against the average level.
  IntervalEstimate factor;
};

/// What a set of cores says about the concrete that they came from.
struct PopulationFit {
  models::Population population;
  std::vector<ParameterEstimate> parameters;
  /// Of the logarithms of surface chloride and diffusion across cores, when both vary.
  std::optional<IntervalEstimate> correlation;
  /// Nothing when the error was given.
  std::optional<EstimatedError> error;
  std::vector<EquivalentTime> equivalent_times;
  /// Equivalent time over test time, when the procedure has one factor.
  std::optional<IntervalEstimate> acceleration;
  std::vector<Iteration> iterations;
  /// In the order of the profiles; empty when the procedure pools them.
  std::vector<CoreEstimate> cores;
  std::vector<StatedPrior> priors;
  /// The joint states of the unknowns, and how many equally likely states they are worth.
  std::size_t states = 0;
  double effective_states = 0;
  Warnings warnings;
  std::vector<CovariateEffect> effects = {};
  /// Of carbonation, in place of `cores`.
  std::vector<PlaceEstimate> places = {};
};

}  // namespace brine::cpt
