#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

/// Settings and results of the classical reliability methods, which check the networks.
namespace brine::models {

/// A probability from a sample.
struct Estimate {
  /// If no sample failed, this is the bound that the probability is under with 95 % confidence.
  double probability = 0;
  double standard_error = 0;  ///< NaN for a bound.
  /// The 95 % confidence band.
  double low = 0;
  double high = 0;
  bool is_upper_bound = false;
};

/// Enhanced Monte Carlo's probabilities against the scale of the limit state, which is 1 in truth.
struct TailFit {
  std::vector<double> scales;
  std::vector<double> sampled;
  /// The fitted curve and its 95 % confidence band.
  std::vector<double> fitted;
  std::vector<double> low;
  std::vector<double> high;
};

/// Of the counts from `first` on. Those outside have a negligible probability.
struct CountDistribution {
  std::size_t first = 0;
  std::vector<double> probability;
};

/// FORM's likeliest point of the limit state, among independent standard normal scores.
struct DesignPoint {
  double index = 0;  ///< Its distance from the origin; negative if the origin has failed.
  std::vector<double> scores;
  /// The unit normal into the failed side. Its squares are the importance factors.
  std::vector<double> direction;
  std::vector<double> values;  ///< Of the parameter that each score stands for.
};

/// SORM's probabilities. Each is NaN where the curvatures are too strong for its formula.
struct SecondOrder {
  std::vector<double> curvatures;  ///< Positive where the failed side is convex.
  double breitung = 0;
  double hohenbichler = 0;
  double tvedt = 0;
};

struct ChaosSettings {
  enum class Fit { regression, quadrature };

  Fit fit = Fit::regression;
  /// The size of the Latin hypercube: regression fits to it, and quadrature is checked on it.
  std::size_t runs = 200;
  /// By default 5 for regression, and for quadrature the highest up to 4 within 70,000 runs.
  std::optional<std::size_t> degree;
};

struct SobolIndices {
  std::vector<double> first;
  std::vector<double> total;
};

/// A polynomial chaos expansion of depassivation.
struct ChaosSummary {
  /// Whether the logarithm of the time was expanded. If some runs depassivate never or at once, or
  /// that fits poorly, the limit state at each time is expanded instead.
  bool of_log_time = false;
  std::size_t runs = 0;
  std::size_t degree = 0;
  std::size_t terms = 0;
  /// Mean squared error over variance, of the worst response. For quadrature, which has no run to
  /// spare, it is measured on the Latin hypercube.
  double leave_one_out_error = 0;
  /// Runs with an infinite response, which entered with the most extreme finite one.
  std::size_t censored_runs = 0;

  std::vector<double> probability;
  /// How far each probability would move if the error of held-out runs were a bias.
  std::vector<double> probability_error;
  double never_probability = 0;
  /// Of the logarithm of the time if that was expanded, and else of the event at one time.
  SobolIndices sobol;
};

/// The bar's loss of radius at one time: its mean, and its 5 %, 50 % and 95 % points.
struct SteelLoss {
  double mean = 0;
  double low = 0;
  double median = 0;
  double high = 0;
};

/// How much of the uncertainty of an answer is due to one parameter, or to the "calibration".
struct Importance {
  std::string name;
  double share = 0;
};

}  // namespace brine::models
