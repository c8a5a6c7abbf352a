#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "calibration/core_quadrature.hpp"
#include "calibration/hyperparameters.hpp"

namespace brine::cpt {

/// The mode of one core's posterior in one state of the hyperparameters.
struct CoreMode {
  std::size_t profile = 0;
  double v = 0;
  double u = 0;
  /// From the mean of its population, and the variance that the readings leave.
  double v_offset = 0;
  double u_offset = 0;
  double v_variance = 0;
  double u_variance = 0;
  double squared_residuals = 0;
  std::size_t measured = 0;  ///< Readings that are not censored.
};

/// The likelihood of the hyperparameters, with each core's own parameters integrated out by
/// quadrature. Its cost is linear in the cores.
class MarginalLikelihood {
 public:
  MarginalLikelihood(const CalibrationProblem& problem, const RoughFit& rough);

  std::size_t cores() const { return cores_.size(); }
  std::size_t readings() const;
  /// The likelihoods of readings that one state costs.
  double evaluations() const;
  const ReadingError& error() const { return error_; }

  MarginalLikelihood natural_cores() const;
  MarginalLikelihood without(std::span<const std::size_t> profiles) const;
  /// About `count` cores, evenly from every age.
  MarginalLikelihood thinned(std::size_t count) const;
  /// With a normal error of the same width.
  MarginalLikelihood smoothed() const;

  /// The logarithm of the hyperprior times the marginal likelihood, in each state; never NaN.
  std::vector<double> log_joint(const Hyperparameters& hyper, const models::Columns& states) const;
  std::vector<CoreMode> core_modes(const Hyperparameters& hyper,
                                   std::span<const double> state) const;

  /// Makes states near this one quicker.
  void focus(const Hyperparameters& hyper, std::span<const double> state);
  /// Refines each core's grid until a finer one no longer changes its integral in these states.
  /// Returns whether any grid changed.
  bool refine(const Hyperparameters& hyper, const models::Columns& states);

 private:
  struct Core {
    CoreReadings data;
    std::size_t profile = 0;
    double time = 0;
    bool accelerated = false;
    /// Of the covariates.
    std::vector<double> terms;
  };
  struct Workspace {
    models::Columns core_priors;
    models::Columns integral;
    std::vector<double> scratch;
  };
  using Visitor = std::function<void(std::size_t core, Workspace&)>;

  /// Calls `visitor` for some cores, each with its prior.
  void visit(const Hyperparameters& hyper, const HyperValues& values, std::size_t begin,
             std::size_t end, const Visitor& visitor) const;
  void integrate(std::size_t core, std::size_t grid, Workspace& work) const;

  /// By kind and age, so that neighbours share a prior.
  std::vector<Core> cores_;
  ReadingError error_;
};

}  // namespace brine::cpt
