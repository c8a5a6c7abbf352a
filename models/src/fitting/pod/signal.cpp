#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "brine/models/distribution.hpp"
#include "brine/models/internal/minimise.hpp"
#include "fitting/pod/detections.hpp"
#include "fitting/pod/pod_axis.hpp"

namespace brine::models {
namespace {

using Censoring = SignalTrial::Censoring;

/// The inverse of the Hessian of a negative log-likelihood in three parameters.
Eigen::Matrix3d covariance_at(const Objective& objective, const std::vector<double>& point,
                              const Eigen::Vector3d& steps) {
  Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
  for (std::size_t a = 0; a < 3; ++a) {
    for (std::size_t b = 0; b < 3; ++b) {
      for (const double along_a : {-1, 1}) {
        for (const double along_b : {-1, 1}) {
          std::vector<double> moved = point;
          moved[a] += along_a * steps[a];
          moved[b] += along_b * steps[b];
          hessian(a, b) += along_a * along_b * objective(moved) / (4 * steps[a] * steps[b]);
        }
      }
    }
  }
  return hessian.inverse();
}

StandardAxis axis_of(std::span<const SignalTrial> trials, double SignalTrial::*member,
                     bool logarithm) {
  std::vector<double> values(trials.size());
  std::ranges::transform(trials, values.begin(), member);
  return {values, logarithm, member == &SignalTrial::size ? "size" : "signal"};
}

/// The parameters are the intercept, the slope and the logarithm of the scatter, on standard axes.
struct CensoredRegression {
  /// What a further parameter stands for, in a test for lack of fit.
  enum class Departure { none, bend, scatter };

  CensoredRegression(std::span<const SignalTrial> all, bool log_size, bool log_signal)
      : trials(all),
        sizes(axis_of(all, &SignalTrial::size, log_size)),
        signals(axis_of(all, &SignalTrial::signal, log_signal)) {}

  double negative_log_likelihood(std::span<const double> b, Departure departure) const {
    const double bend = departure == Departure::bend ? b[3] : 0;
    const double widening = departure == Departure::scatter ? b[3] : 0;
    const double log_peak = std::log(normal_pdf(0) / signals.sd);
    double sum = 0;
    for (std::size_t i = 0; i < trials.size(); ++i) {
      const double x = sizes.standard[i];
      const double log_scatter = b[2] + widening * x;
      const double z = (signals.standard[i] - b[0] - (b[1] + bend * x) * x) / std::exp(log_scatter);
      if (trials[i].censoring == Censoring::none) {
        sum += z * z / 2 + log_scatter - log_peak;
      } else {
        sum -= log_normal_cdf(trials[i].censoring == Censoring::below ? z : -z);
      }
    }
    return sum;
  }

  Objective objective(Departure departure = Departure::none) const {
    return [this, departure](std::span<const double> b) {
      return negative_log_likelihood(b, departure);
    };
  }

  Minimum fit() const { return minimise(objective(), {0, 0.8, -0.5}); }

  /// Of the signals as they were read, so that it compares between scales.
  double raw_log_likelihood(const Minimum& best) const {
    double sum = -best.value;
    for (const SignalTrial& trial : trials) {
      if (signals.logarithmic && trial.censoring == Censoring::none) sum -= std::log(trial.signal);
    }
    return sum;
  }

  /// From the residuals; a censored one counts by its expected value.
  double repeat_effect(const std::vector<double>& b) const {
    std::vector<std::size_t> flaws;
    std::vector<double> scores;
    for (std::size_t i = 0; i < trials.size(); ++i) {
      const double z = (signals.standard[i] - b[0] - b[1] * sizes.standard[i]) / std::exp(b[2]);
      const double side = trials[i].censoring == Censoring::above ? 1 : -1;
      flaws.push_back(trials[i].flaw);
      scores.push_back(trials[i].censoring == Censoring::none
                           ? z
                           : side * normal_pdf(0) *
                                 std::exp(-z * z / 2 - log_normal_cdf(-side * z)));
    }
    return design_effect(flaws, scores);
  }

  std::span<const SignalTrial> trials;
  StandardAxis sizes;
  StandardAxis signals;
};

/// Which of the other scales for the size and the signal fits clearly better, if any does.
std::string scale_advice(const CensoredRegression& own, const Minimum& best, double repeats) {
  const auto is_positive = [&](double SignalTrial::*member) {
    return std::ranges::min(own.trials, {}, member).*member > 0;
  };
  std::string advice;
  double most = own.raw_log_likelihood(best) + clear_gain * repeats;
  for (const bool log_size : {false, true}) {
    for (const bool log_signal : {false, true}) {
      if (log_size && !is_positive(&SignalTrial::size)) continue;
      if (log_signal && !is_positive(&SignalTrial::signal)) continue;
      const CensoredRegression other(own.trials, log_size, log_signal);
      const double log_likelihood = other.raw_log_likelihood(other.fit());
      if (!(log_likelihood > most)) continue;
      most = log_likelihood;
      advice = fmt::format("they are fitted clearly better with {}--log-size and {}--log-signal",
                           log_size ? "" : "no ", log_signal ? "" : "no ");
    }
  }
  return advice;
}

/// Likelihood-ratio tests against a parabola, and against a scatter that changes with the size.
void judge_regression(const CensoredRegression& regression, const Minimum& best, PodFit& fit) {
  using enum CensoredRegression::Departure;
  const double measured =
      std::ranges::count(regression.trials, Censoring::none, &SignalTrial::censoring) /
      fit.design_effect;
  constexpr double least_measured = 8;
  if (measured < least_measured) return;
  std::vector<double> start = best.point;
  start.push_back(0);
  // Bartlett's correction for small samples, which is a little larger for a test of the scatter.
  const auto p_value = [&](CensoredRegression::Departure departure, double lost) {
    const double gain =
        best.value - minimise(regression.objective(departure), start, 0.1, 1e-5).value;
    return chi_square_tail(2 * gain * (1 - lost / measured) / fit.design_effect, 1);
  };
  const double of_bend = p_value(bend, 3.5);
  const double of_scatter = p_value(scatter, 5);
  // Bonferroni's correction for the two tests.
  const double both = std::min(1.0, 2 * std::min(of_bend, of_scatter));
  fit.fit_p_value = both;
  // Signals are so telling that they show bends too slight to move a90, as in the handbook's own
  // example. So their level is stricter than that of hits and misses.
  constexpr double signal_misfit_level = 0.001;
  const std::string advice = scale_advice(regression, best, fit.design_effect);
  if (both >= (advice.empty() ? signal_misfit_level : misfit_level)) return;
  fit.warnings.push_back(
      {"lack_of_fit",
       fmt::format(
           "the signals {} (p = {:.2g}), so do not rely on the curve's sizes; {}",
           of_bend < of_scatter ? "do not follow a straight line"
                                : "scatter more at some sizes than at others",
           both,
           advice.empty() ? "keep to the sizes around a90, or fit hits and misses" : advice)});
}

/// A signal that now and then fails on a large defect puts a ceiling on the detections. That is
/// accepted only if the regression's `curve`, on the standard axis, cannot explain them.
std::optional<PodFit> levelling_detections(const CensoredRegression& regression,
                                           const PodCurve& curve, const SignalSettings& settings) {
  std::vector<HitMissTrial> hits;
  std::vector<HitMissTrial> standard;
  for (std::size_t i = 0; i < regression.trials.size(); ++i) {
    const SignalTrial& trial = regression.trials[i];
    const bool above = trial.censoring == Censoring::above;
    const bool hit =
        above ? trial.signal >= settings.decision_level : trial.signal > settings.decision_level;
    // A limit on the wrong side of the decision level does not say whether this was a hit.
    if (trial.censoring != Censoring::none && hit != above) return std::nullopt;
    hits.push_back({trial.size, hit, trial.flaw});
    standard.push_back({regression.sizes.standard[i], hit, trial.flaw});
  }
  const auto plain = fit_plain_curve(standard, PodLink::probit);
  if (!plain) return std::nullopt;
  const double repeats = design_effect(standard, plain->curve);
  const CurveFit best = fit_levelling_curve(standard, *plain, repeats);
  const double gain = best.log_likelihood - detection_log_likelihood(standard, curve);
  if (!best.curve.levels_off() || chi_square_tail(2 * gain / repeats, 3) >= misfit_level) {
    return std::nullopt;
  }
  PodFit fit = fit_hit_miss(hits, PodLink::probit, settings.log_size);
  // Their advice is for a table of hits and misses.
  std::erase_if(fit.warnings, [](const Warning& warning) {
    return warning.code == "lack_of_fit" || warning.code == "pod_levels_doubtful";
  });
  fit.warnings.push_back({"lack_of_fit",
                          "the detections level off, which a regression of the signal cannot "
                          "follow, so the curve is fitted to them as hits and misses"});
  return fit;
}

void check_signal_trials(std::span<const SignalTrial> trials, const SignalSettings& settings) {
  constexpr int least_measured = 4;
  if (!std::isfinite(settings.decision_level) ||
      (settings.log_signal && settings.decision_level <= 0)) {
    throw InputError(fmt::format("the decision level is {:g}; it must be a signal that can occur",
                                 settings.decision_level));
  }
  const auto measured = std::ranges::count(trials, Censoring::none, &SignalTrial::censoring);
  if (measured < least_measured) {
    throw InputError(fmt::format("{} signals are not censored, and a regression needs {}", measured,
                                 least_measured));
  }
}

}  // namespace

SignalFit fit_signal(std::span<const SignalTrial> trials, const SignalSettings& settings) {
  check_signal_trials(trials, settings);
  const CensoredRegression regression(trials, settings.log_size, settings.log_signal);
  const StandardAxis& sizes = regression.sizes;
  const StandardAxis& signals = regression.signals;
  const Minimum best = regression.fit();
  const double slope = best.point[1];
  const double scatter = std::exp(best.point[2]);
  if (scatter < 1e-6) {
    throw NoAnswerError("the signals lie exactly on a line, so their scatter cannot be estimated");
  }
  if (!best.converged) throw NoAnswerError("the regression of signal on size did not converge");
  if (slope < 1e-5) {
    throw NoAnswerError(
        "the signal does not grow with size, so there is no POD curve; if a defect lowers the "
        "signal, change its sign");
  }
  SignalFit fit;
  fit.design_effect = regression.repeat_effect(best.point);
  const Eigen::Matrix3d covariance =
      fit.design_effect *
      covariance_at(regression.objective(), best.point, {1e-3 * scatter, 1e-3 * scatter, 1e-3});
  const double confidence = normal_quantile(0.95);
  const double location = (signals.to_standard(settings.decision_level) - best.point[0]) / slope;
  const auto bound = [&](double pod) -> std::optional<double> {
    const double level = normal_quantile(pod);
    if (!(slope > confidence * std::sqrt(covariance(1, 1)))) return std::nullopt;
    const double size = location + level * scatter / slope;
    const Eigen::Vector3d gradient{-1 / slope, -size / slope, level * scatter / slope};
    return size + confidence * std::sqrt(gradient.dot(covariance * gradient));
  };
  fit.log_likelihood = -best.value;
  fit.slope = slope * signals.sd / sizes.sd;
  fit.intercept = signals.mean + signals.sd * best.point[0] - fit.slope * sizes.mean;
  fit.scatter = scatter * signals.sd;
  const PodCurve curve{PodLink::probit, false, location, scatter / slope};
  if (auto levelling = levelling_detections(regression, curve, settings)) {
    static_cast<PodFit&>(fit) = std::move(*levelling);
    return fit;
  }
  complete_pod_fit(fit, curve, sizes, bound);
  judge_regression(regression, best, fit);
  return fit;
}

}  // namespace brine::models
