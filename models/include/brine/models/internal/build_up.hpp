#pragma once

#include <array>
#include <span>
#include <vector>

#include "brine/models/internal/time_curves.hpp"

namespace brine::models {

/// A surface content that rises linearly over build_up_time. By Duhamel's principle its profile is
/// a sum of those of small steps, each with the I(t) that has passed since it was taken. With z =
/// x' / (2 sqrt(I(t))), erfc(z) becomes `height` times the sum of weight_k erfc(steepness_k z).
class BuildUp {
 public:
  /// So many points of Gauss's rule err by under 0.1 % of the surface content.
  static constexpr std::size_t steps = 8;
  static const std::array<double, steps>& weights();

  /// `values` must outlive it, and have a case for which the model builds_up().
  BuildUp(const IngressModel& model, const Columns& values, double latest);

  void set_time(double time);
  /// One for each case.
  void set_times(std::span<const double> times);
  std::span<const double> log_integral() const { return log_integral_; }
  /// The share of its full content that the surface has reached.
  std::span<const double> height() const { return height_; }
  std::span<const double> steepness(std::size_t step) const { return steepness_[step]; }

  /// Replace each z by the share of the full surface content there, or by its logarithm.
  void to_shares(std::span<double> z) const;
  void to_log_shares(std::span<double> z) const;
  /// Replaces each share by its z, which is minus infinity if the surface has not reached it.
  void from_shares(std::span<double> shares) const;

 private:
  void sum_steps(std::span<double> z) const;

  std::span<const double> durations_;
  TimeCurves integrals_;
  std::vector<double> log_integral_;
  std::vector<double> height_;
  Columns steepness_;
};

}  // namespace brine::models
