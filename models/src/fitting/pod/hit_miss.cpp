#include <fmt/core.h>

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

#include "fitting/pod/detections.hpp"
#include "fitting/pod/pod_axis.hpp"

namespace brine::models {
namespace {

void refuse_separated(std::span<const HitMissTrial> trials) {
  struct Range {
    double min = HUGE_VAL;
    double max = -HUGE_VAL;
  };
  Range hits;
  Range misses;
  for (const HitMissTrial& trial : trials) {
    Range& range = trial.hit ? hits : misses;
    range = {std::min(range.min, trial.size), std::max(range.max, trial.size)};
  }
  if (hits.min > hits.max || misses.min > misses.max) {
    throw NoAnswerError(fmt::format("every trial is a {}; a POD curve needs both hits and misses",
                                    hits.min > hits.max ? "miss" : "hit"));
  }
  if (misses.max <= hits.min) {
    throw NoAnswerError(fmt::format(
        "the hits and misses are perfectly separated: the largest miss is {:g} and the smallest "
        "hit {:g}. Any curve steep enough fits them, so a90 and its bound cannot be estimated; add "
        "trials near those sizes",
        misses.max, hits.min));
  }
  if (hits.max <= misses.min) {
    throw NoAnswerError(
        "the hits and misses are perfectly separated, with the hits on the smaller defects; check "
        "that 1 means a hit");
  }
}

StandardAxis size_axis_of(Detections trials, bool log_size) {
  std::vector<double> values(trials.size());
  std::ranges::transform(trials, values.begin(), &HitMissTrial::size);
  return {values, log_size, "size"};
}

std::vector<HitMissTrial> on_axis(Detections trials, const StandardAxis& sizes) {
  std::vector<HitMissTrial> standard(trials.begin(), trials.end());
  for (std::size_t i = 0; i < trials.size(); ++i) standard[i].size = sizes.standard[i];
  return standard;
}

/// The largest size at which some curve within the confidence region has this POD.
std::optional<double> profile_bound(Detections trials, const CurveFit& best, double design_effect,
                                    double pod) {
  const PodCurve& curve = best.curve;
  const double drop = profile_drop * design_effect;
  if (curve.ceiling < 1 && ceiling_profile(trials, curve, pod) > best.log_likelihood - drop) {
    return std::nullopt;
  }
  const auto profile = curve.levels_off() ? levelling_profile : plain_profile;
  // The root of the fall in log-likelihood is nearly linear in the size.
  const auto excess = [&](double size) {
    const double fall = best.log_likelihood - profile(trials, curve, pod, size);
    return std::sqrt(std::max(fall, 0.0) / drop) - 1;
  };
  // In standard deviations of the sizes: a bound farther off is none.
  constexpr double farthest = 100;
  double low = curve.size(pod);
  double at_low = -1;
  double stride = std::max(curve.scale / 2, 0.05);
  double at_high = excess(low + stride);
  for (; at_high < 0; at_high = excess(low + stride)) {
    if (stride > farthest) return std::nullopt;
    low += stride;
    at_low = at_high;
    stride *= 2;
  }
  const double tolerance = (curve.levels_off() ? 1e-3 : 1e-7) * stride;
  std::uintmax_t most_steps = 40;
  const auto [from, to] = boost::math::tools::toms748_solve(
      excess, low, low + stride, at_low, at_high,
      [&](double a, double b) { return b - a < tolerance; }, most_steps);
  return (from + to) / 2;
}

struct OtherCurve {
  std::string flags;
  double log_likelihood = -HUGE_VAL;
};

/// The best plain curve with another link or on the other axis, and how to ask for it.
OtherCurve best_other_curve(Detections trials, PodLink link, bool log_size) {
  OtherCurve best;
  for (const bool logarithm : {log_size, !log_size}) {
    if (logarithm && std::ranges::min(trials, {}, &HitMissTrial::size).size <= 0) continue;
    const auto standard = on_axis(trials, size_axis_of(trials, logarithm));
    for (std::size_t other = 0; other < pod_link_names().size(); ++other) {
      if (static_cast<PodLink>(other) == link && logarithm == log_size) continue;
      const auto fit = fit_plain_curve(standard, static_cast<PodLink>(other));
      if (!fit || fit->log_likelihood <= best.log_likelihood) continue;
      best = {fmt::format("--link {}{}", pod_link_names()[other],
                          logarithm ? " --log-size" : " and no --log-size"),
              fit->log_likelihood};
    }
  }
  return best;
}

void judge_curve(Detections trials, PodFit& fit) {
  const OtherCurve other = best_other_curve(trials, fit.curve.link, fit.curve.log_size);
  const double gain = (other.log_likelihood - fit.log_likelihood) / fit.design_effect;
  const bool rejected = fit.fit_p_value.value_or(1) < misfit_level;
  if (rejected || gain > clear_gain) {
    fit.warnings.push_back(
        {"lack_of_fit",
         fmt::format("the curve does not fit the trials{}, so do not rely on its sizes; {}",
                     rejected ? fmt::format(" (p = {:.2g})", fit.fit_p_value.value_or(0)) : "",
                     gain > clear_gain
                         ? "they are fitted clearly better with " + other.flags
                         : "look for sizes at which something else decides what is found")});
  } else if (fit.curve.levels_off() && gain > -profile_drop) {
    fit.warnings.push_back(
        {"pod_levels_doubtful", "a curve that does not level off fits about as well, with " +
                                    other.flags + "; more trials would tell the two apart"});
  }
}

}  // namespace

PodFit fit_hit_miss(std::span<const HitMissTrial> trials, PodLink link, bool log_size) {
  const StandardAxis sizes = size_axis_of(trials, log_size);
  refuse_separated(trials);
  const auto standard = on_axis(trials, sizes);
  const auto plain = fit_plain_curve(standard, link);
  if (!plain) {
    throw NoAnswerError(
        "hits do not grow likelier with size, so there is no POD curve; check the columns");
  }
  const CurveFit best =
      fit_levelling_curve(standard, *plain, design_effect(standard, plain->curve));
  PodFit fit{.log_likelihood = best.log_likelihood,
             .design_effect = design_effect(standard, best.curve)};
  fit.fit_p_value = grouped_fit_p_value(standard, best.curve, fit.design_effect);
  complete_pod_fit(fit, best.curve, sizes, [&](double pod) {
    return profile_bound(standard, best, fit.design_effect, pod);
  });
  fit.ceiling_possible =
      best.curve.ceiling == 1 && ceiling_profile(standard, best.curve, 0.9) >
                                     best.log_likelihood - profile_drop * fit.design_effect;
  judge_curve(trials, fit);
  return fit;
}

}  // namespace brine::models
