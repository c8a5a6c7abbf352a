#include "brine/models/profile_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <functional>
#include <numbers>
#include <set>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/slice.hpp"
#include "brine/models/internal/student.hpp"
#include "brine/models/internal/surface_peak.hpp"

namespace brine::models {
namespace {

constexpr double undetermined = std::numeric_limits<double>::quiet_NaN();

/// A scan finds the right valley and Brent's method its floor. Nothing if an end is the lowest.
std::optional<double> inner_minimum(const std::function<double(double)>& function, double low,
                                    double high) {
  constexpr int steps = 40;
  const double step = (high - low) / steps;
  int best = 0;
  double least = function(low);
  for (int i = 1; i <= steps; ++i) {
    const double value = function(low + i * step);
    if (value < least) {
      least = value;
      best = i;
    }
  }
  if (best == 0 || best == steps) return std::nullopt;
  const double centre = low + best * step;
  const auto near = [&](double offset) { return function(centre + offset); };
  return centre + boost::math::tools::brent_find_minima(near, -step, step, 26).first;
}

/// The Gram matrix of two columns of a Jacobian.
struct TwoColumns {
  double first = 0;
  double second = 0;
  double cross = 0;

  void add(double a, double b) {
    first += a * a;
    second += b * b;
    cross += a * b;
  }
  double first_se(double sd) const { return sd / std::sqrt(first - cross * cross / second); }
  double second_se(double sd) const { return sd / std::sqrt(second - cross * cross / first); }
};

/// The model is linear in Cs - Ci, so only log(D t) is searched for.
class ErfcFit {
 public:
  ErfcFit(const Profile& profile, double initial) : readings_(profile.readings), initial_(initial) {
    for (const Reading& reading : readings_) {
      slices_.push_back(slice_quadrature(reading.depth, reading.thickness));
    }
  }

  /// Fits the height at this log(D t), and returns the sum of squares.
  double solve(double log_integral) {
    inverse_width_ = 0.5 * std::exp(-log_integral / 2);
    shares_.assign(readings_.size(), 0);
    for (std::size_t i = 0; i < shares_.size(); ++i) {
      for (const auto& [depth, weight] : slices_[i]) {
        shares_[i] += weight * std::erfc(depth * inverse_width_);
      }
    }
    height_ = 0;
    for (std::size_t pass = 0; pass <= readings_.size(); ++pass) {
      double moment = 0;
      double norm = 1e-200;
      for (std::size_t i = 0; i < shares_.size(); ++i) {
        if (!counts(i)) continue;
        moment += shares_[i] * (readings_[i].value - initial_);
        norm += shares_[i] * shares_[i];
      }
      if (moment / norm == height_) break;
      height_ = moment / norm;
    }
    double squares = 0;
    for (std::size_t i = 0; i < shares_.size(); ++i) squares += residual(i) * residual(i);
    return squares;
  }

  double height() const { return height_; }
  double share(std::size_t i) const { return shares_[i]; }
  /// A limit counts only where the curve is on its wrong side.
  bool counts(std::size_t i) const {
    return !(readings_[i].below && gap(i) >= 0) && !(readings_[i].above && gap(i) <= 0);
  }
  double residual(std::size_t i) const { return counts(i) ? gap(i) : 0; }

  /// Of the content at reading i, with respect to log D.
  double slope(std::size_t i) const {
    double sum = 0;
    for (const auto& [depth, weight] : slices_[i]) {
      const double z = depth * inverse_width_;
      sum += weight * z * std::exp(-z * z);
    }
    return height_ * sum * std::numbers::inv_sqrtpi;
  }

 private:
  double gap(std::size_t i) const { return readings_[i].value - initial_ - height_ * shares_[i]; }

  const std::vector<Reading>& readings_;
  double initial_;
  std::vector<std::vector<DepthWeight>> slices_;
  std::vector<double> shares_;
  double inverse_width_ = 0;
  double height_ = 0;
};

void note_misfits(const std::vector<Reading>& readings, double initial, ProfileFit& fit) {
  fit.peaks_inside = find_surface_peak(readings).has_value();
  const double excess = readings.back().value - initial;
  fit.levels_out = fit.residuals.back() > 0.4 * excess && excess > 0.025 * fit.surface_chloride &&
                   excess > 1.5 * fit.residual_sd;
}

ProfileFit no_fit(std::string reason) {
  return {std::move(reason), undetermined, undetermined, undetermined, undetermined, undetermined};
}

}  // namespace

ProfileFit fit_profile(const Profile& profile, double initial_chloride) {
  if (!(profile.time > 0)) {
    throw InputError(fmt::format("core {}: the time of exposure must be positive", profile.core));
  }
  std::set<double> depths;
  for (const Reading& reading : profile.readings) {
    if (!reading.below && !reading.above && reading.value > initial_chloride)
      depths.insert(reading.depth);
  }
  if (depths.size() < 2)
    return no_fit("it has a measured value above the initial chloride at fewer than two depths");

  ErfcFit curve(profile, initial_chloride);
  const double sheer = 2 * std::log(*std::next(depths.begin()) / 12);
  const double flat = 2 * std::log(*depths.rbegin() * 100);
  const auto log_integral = inner_minimum([&](double x) { return curve.solve(x); }, sheer, flat);
  const std::string shapeless = "it is flat or rising, or falls within a single slice";
  if (!log_integral) return no_fit(shapeless);
  const double squares = curve.solve(*log_integral);

  ProfileFit fit;
  TwoColumns jacobian;
  double spare = -2;
  for (std::size_t i = 0; i < profile.readings.size(); ++i) {
    fit.residuals.push_back(curve.residual(i));
    if (!curve.counts(i)) continue;
    jacobian.add(curve.share(i), curve.slope(i));
    ++spare;
  }
  fit.residual_sd = spare > 0 ? std::sqrt(squares / spare) : undetermined;
  fit.surface_chloride = initial_chloride + curve.height();
  fit.surface_chloride_se = jacobian.first_se(fit.residual_sd);
  fit.diffusion = std::exp(*log_integral) / profile.time;
  const double relative_se = jacobian.second_se(fit.residual_sd);
  fit.diffusion_se = fit.diffusion * relative_se;

  // Scatter alone can tilt a flat profile, so a slight or a sheer fall needs precise readings.
  const double top = curve.share(0);
  const bool clear_fall = curve.share(profile.readings.size() - 1) < 0.7 * top && top > 0.02;
  if (curve.height() <= 0 || (!clear_fall && !(relative_se < 0.2))) return no_fit(shapeless);
  if (relative_se > 1.5) return no_fit("its scatter hides any fall with depth");

  const double rise = std::min(curve.solve(sheer), curve.solve(flat)) - squares;
  fit.unbounded = !(std::sqrt(rise) > student_limit(0.05, spare) * fit.residual_sd);
  note_misfits(profile.readings, initial_chloride, fit);
  return fit;
}

std::optional<PowerLaw> fit_power_law(std::span<const AgedCoefficient> points) {
  for (const auto& [time, diffusion] : points) {
    if (!(time > 0 && diffusion > 0)) {
      throw InputError(fmt::format(
          "a time is {} s and its coefficient {} m2/s; both must be positive", time, diffusion));
    }
  }
  if (points.empty()) return std::nullopt;
  const auto range = std::ranges::minmax(points, {}, &AgedCoefficient::time);
  if (range.min.time == range.max.time) return std::nullopt;

  PowerLaw law{.time = range.min.time};
  const auto share = [&](double time) { return std::pow(law.time / time, law.age_factor); };
  const auto squares = [&](double exponent) {
    law.age_factor = exponent;
    TwoColumns sums;
    for (const auto& [time, diffusion] : points) sums.add(share(time), diffusion);
    law.diffusion = sums.cross / sums.first;
    double sum = 0;
    for (const auto& [time, diffusion] : points) {
      sum += std::pow(diffusion - law.diffusion * share(time), 2);
    }
    return sum / sums.second;
  };
  const auto exponent = inner_minimum(squares, -5, 5);
  if (!exponent) return std::nullopt;
  const double relative_squares = squares(*exponent);
  TwoColumns jacobian;
  double norm = 0;
  for (const auto& [time, diffusion] : points) {
    jacobian.add(share(time), law.diffusion * share(time) * std::log(law.time / time));
    norm += diffusion * diffusion;
  }
  const double spare = points.size() - 2.0;
  law.age_factor_se =
      spare > 0 ? jacobian.second_se(std::sqrt(relative_squares * norm / spare)) : undetermined;
  return law;
}

}  // namespace brine::models
