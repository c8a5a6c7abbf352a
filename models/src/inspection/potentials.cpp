#include "brine/models/internal/potentials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <vector>

#include "brine/base/diagnostics.hpp"
#include "brine/models/units.hpp"

namespace brine::models {
namespace {

/// About the repeatability of a half cell. Without a floor, a part could collapse on one reading.
constexpr double least_potential_sd = 10 * millivolt;

/// Equal readings, to the millivolt, so that a fit takes the same time for any size of map.
struct PotentialBin {
  double value = 0;
  double count = 0;
};
using PotentialBins = std::vector<PotentialBin>;

struct TwoNormals {
  MeanSd active{};
  MeanSd passive{};
  double share = 0;
  double log_likelihood = -HUGE_VAL;
};

PotentialBins bin_potentials(std::span<const double> potentials) {
  std::map<double, PotentialBin> sums;
  for (const double potential : potentials) {
    PotentialBin& bin = sums[std::round(potential / millivolt)];
    bin.value += potential;
    ++bin.count;
  }
  PotentialBins bins;
  bins.reserve(sums.size());
  for (const auto& [rounded, bin] : sums) bins.push_back({bin.value / bin.count, bin.count});
  return bins;
}

double total_count(const PotentialBins& bins) {
  double total = 0;
  for (const auto& bin : bins) total += bin.count;
  return total;
}

MeanSd bin_moments(const PotentialBins& bins, double least_sd) {
  const double total = total_count(bins);
  double mean = 0;
  double variance = 0;
  for (const auto& bin : bins) mean += bin.count * bin.value / total;
  for (const auto& bin : bins) variance += bin.count * std::pow(bin.value - mean, 2) / total;
  return {mean, std::max(std::sqrt(variance), least_sd)};
}

/// Less the constant that every fit here shares.
double normal_log_density(double value, MeanSd normal) {
  return -0.5 * std::pow((value - normal.mean) / normal.sd, 2) - std::log(normal.sd);
}

double one_normal_log_likelihood(const PotentialBins& bins, double least_sd) {
  const MeanSd normal = bin_moments(bins, least_sd);
  double sum = 0;
  for (const auto& bin : bins) sum += bin.count * normal_log_density(bin.value, normal);
  return sum;
}

/// Of the best shifted lognormal, with its tail on either side.
double one_skewed_log_likelihood(const PotentialBins& bins) {
  double best = -HUGE_VAL;
  PotentialBins logarithms = bins;
  for (int step = 0; step < 40; ++step) {
    const double gap = least_potential_sd * std::pow(1.2, step);
    for (const double origin : {bins.front().value - gap, bins.back().value + gap}) {
      double stretch = 0;
      for (std::size_t i = 0; i < bins.size(); ++i) {
        logarithms[i].value = std::log(std::abs(bins[i].value - origin));
        stretch += bins[i].count * logarithms[i].value;
      }
      best = std::max(best, one_normal_log_likelihood(logarithms, 1e-6) - stretch);
    }
  }
  return best;
}

/// Expectation-maximisation, from a split with `start_share` of the readings active.
TwoNormals fit_two_normals(const PotentialBins& bins, double start_share) {
  constexpr int most_steps = 2000;
  const double total = total_count(bins);
  PotentialBins active = bins;
  PotentialBins passive = bins;
  double wanted = start_share * total;
  for (auto& bin : active) {
    bin.count = std::min(bin.count, wanted);
    wanted -= bin.count;
  }
  TwoNormals fit;
  for (int step = 0; step < most_steps; ++step) {
    for (std::size_t i = 0; i < bins.size(); ++i)
      passive[i].count = bins[i].count - active[i].count;
    const double share = total_count(active) / total;
    if (!(share > 1e-9 && share < 1 - 1e-9)) break;
    const double before = fit.log_likelihood;
    fit = {bin_moments(active, least_potential_sd), bin_moments(passive, least_potential_sd), share,
           0};
    for (std::size_t i = 0; i < bins.size(); ++i) {
      const double a = std::log(share) + normal_log_density(bins[i].value, fit.active);
      const double p = std::log1p(-share) + normal_log_density(bins[i].value, fit.passive);
      const double both = std::max(a, p) + std::log1p(std::exp(-std::abs(a - p)));
      active[i].count = bins[i].count * std::exp(a - both);
      fit.log_likelihood += bins[i].count * both;
    }
    if (fit.log_likelihood - before < 1e-10 * total) break;
  }
  if (fit.active.mean < fit.passive.mean) return fit;
  return {fit.passive, fit.active, 1 - fit.share, fit.log_likelihood};
}

/// From the information in the readings on the means, the sds and, last, the share: eliminating
/// the others leaves what remains for the share when they are unknown.
double share_error_from_fit(const PotentialBins& bins, const TwoNormals& fit) {
  constexpr std::size_t share = 4;
  std::array<std::array<double, 5>, 5> information{};
  for (const auto& [value, count] : bins) {
    const double active =
        1 / (1 + (1 / fit.share - 1) * std::exp(normal_log_density(value, fit.passive) -
                                                normal_log_density(value, fit.active)));
    const double a = (value - fit.active.mean) / fit.active.sd;
    const double p = (value - fit.passive.mean) / fit.passive.sd;
    const std::array score{active * a, active * (a * a - 1), (1 - active) * p,
                           (1 - active) * (p * p - 1),
                           (active - fit.share) / (fit.share * (1 - fit.share))};
    for (std::size_t i = 0; i <= share; ++i) {
      for (std::size_t j = 0; j <= share; ++j) information[i][j] += count * score[i] * score[j];
    }
  }
  const double known = information[share][share];
  for (std::size_t pivot = 0; pivot < share; ++pivot) {
    if (information[pivot][pivot] < 1e-9) continue;
    for (std::size_t i = pivot + 1; i <= share; ++i) {
      const double factor = information[i][pivot] / information[pivot][pivot];
      for (std::size_t j = pivot; j <= share; ++j)
        information[i][j] -= factor * information[pivot][j];
    }
  }
  // Populations far apart leave no doubt of any reading, and then nothing is added.
  const double added = 1 / information[share][share] - 1 / known;
  return added > 0 ? std::sqrt(std::min(added, 0.25)) : 0;
}

/// Empty if there is no such reason.
std::string reason_for_one_population(const PotentialBins& bins, const TwoNormals& fit) {
  constexpr double least_gap = 100 * millivolt;
  constexpr double least_separation = 1.5;
  constexpr double least_members = 2.5;
  const double count = total_count(bins);
  const double cost_of_a_parameter = std::log(count) / 2;
  if (fit.log_likelihood - 3 * cost_of_a_parameter <=
      one_normal_log_likelihood(bins, least_potential_sd)) {
    return "one normal distribution describes the readings as well as two";
  }
  const double gap = fit.passive.mean - fit.active.mean;
  if (gap < least_gap) {
    return fmt::format("the best two lie only {:.0f} mV apart", gap / millivolt);
  }
  if (fit.log_likelihood - 2 * cost_of_a_parameter <= one_skewed_log_likelihood(bins)) {
    return "one skewed distribution describes the readings as well as two normal ones";
  }
  if (gap < least_separation * std::hypot(fit.active.sd, fit.passive.sd) / std::sqrt(2.0)) {
    return "the best two overlap too much to be told apart";
  }
  if (std::min(fit.share, 1 - fit.share) * count < least_members) {
    return "a second would rest on one or two readings";
  }
  return {};
}

}  // namespace

AstmClass astm_class(double potential) {
  constexpr double rounding = 1e-9;
  if (potential > -200 * millivolt + rounding) return AstmClass::low;
  return potential < -350 * millivolt - rounding ? AstmClass::high : AstmClass::uncertain;
}

PotentialThreshold kessler_threshold(const PotentialDensities& densities) {
  constexpr double pod = 0.8;
  const double threshold = densities.active.quantile(pod);
  return {threshold, pod, densities.passive.cdf(threshold)};
}

PotentialPopulations fit_potential_populations(std::span<const double> potentials) {
  constexpr std::size_t least_readings = 20;
  if (potentials.size() < least_readings) {
    throw InputError(
        fmt::format("populations can be fitted to {} readings or more, and there are {}; replace "
                    "populations = \"fit\" by active and passive, or by threshold, pod and pfa",
                    least_readings, potentials.size()));
  }
  const PotentialBins bins = bin_potentials(potentials);
  TwoNormals best;
  for (const double start_share : {0.02, 0.15, 0.5, 0.85, 0.98}) {
    const TwoNormals fit = fit_two_normals(bins, start_share);
    if (fit.log_likelihood > best.log_likelihood) best = fit;
  }
  const std::string reason = reason_for_one_population(bins, best);
  if (!reason.empty()) return {false, reason, bin_moments(bins, 0)};
  return {true,
          reason,
          bin_moments(bins, 0),
          best.active,
          best.passive,
          best.share,
          share_error_from_fit(bins, best)};
}

}  // namespace brine::models
