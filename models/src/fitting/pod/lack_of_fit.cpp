#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <map>

#include "fitting/pod/detections.hpp"

namespace brine::models {

double design_effect(std::span<const std::size_t> flaws, std::span<const double> scores) {
  std::map<std::size_t, double> sums;
  double apart = 0;
  double together = 0;
  for (std::size_t i = 0; i < flaws.size(); ++i) {
    apart += scores[i] * scores[i];
    if (flaws[i] == 0) {
      together += scores[i] * scores[i];
    } else {
      sums[flaws[i]] += scores[i];
    }
  }
  for (const auto& [flaw, sum] : sums) together += sum * sum;
  return together > apart ? together / apart : 1;
}

double design_effect(Detections trials, const PodCurve& curve) {
  std::vector<std::size_t> flaws;
  std::vector<double> residuals;
  std::vector<double> pearson;
  for (const HitMissTrial& trial : trials) {
    const double pod = curve.pod(trial.size);
    flaws.push_back(trial.flaw);
    residuals.push_back((trial.hit ? 1 : 0) - pod);
    pearson.push_back(residuals.back() / std::sqrt(std::max(pod * (1 - pod), 1e-12)));
  }
  // A ceiling or a floor rests on the rare outcomes, to which Pearson's residuals give weight.
  return std::max(design_effect(flaws, residuals),
                  curve.levels_off() ? design_effect(flaws, pearson) : 1);
}

double chi_square_tail(double statistic, double freedom) {
  if (std::isinf(statistic)) return 0;
  return statistic > 0 ? boost::math::gamma_q(freedom / 2, statistic / 2) : 1;
}

std::optional<double> grouped_fit_p_value(Detections trials, const PodCurve& curve,
                                          double design_effect) {
  // The usual ten groups, or as many as have five trials each.
  const std::size_t wanted = std::min<std::size_t>(10, trials.size() / 5);
  std::vector<HitMissTrial> sorted(trials.begin(), trials.end());
  std::ranges::sort(sorted, {}, &HitMissTrial::size);
  const auto term = [](double seen, double expected) {
    return seen > 0 ? 2 * seen * std::log(seen / std::max(expected, 1e-300)) : 0;
  };
  double deviance = 0;
  double groups = 0;
  double count = 0;
  double hits = 0;
  double expected = 0;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    ++count;
    hits += sorted[i].hit ? 1 : 0;
    expected += curve.pod(sorted[i].size);
    // Trials of one size stay together.
    const bool full = (i + 1.0) * wanted >= (groups + 1) * sorted.size();
    if (i + 1 < sorted.size() && (!full || sorted[i + 1].size == sorted[i].size)) continue;
    deviance += term(hits, expected) + term(count - hits, count - expected);
    ++groups;
    count = hits = expected = 0;
  }
  const double freedom = groups - 2 - (curve.floor > 0 ? 1 : 0) - (curve.ceiling < 1 ? 1 : 0);
  if (freedom < 1) return std::nullopt;
  return chi_square_tail(deviance / design_effect, freedom);
}

}  // namespace brine::models
