#include "sampling/transport_map.hpp"

#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/internal/weights.hpp"
#include "sampling/cholesky.hpp"
#include "sampling/posterior_fit.hpp"

namespace brine::cpt {
namespace {

/// Curved terms are not extrapolated beyond the states that they were fitted to.
double bounded_innovation(double innovation) { return std::clamp(innovation, -3.0, 3.0); }
double bend_term(const models::Columns& innovations, std::size_t first, std::size_t second,
                 std::size_t i) {
  return bounded_innovation(innovations[first][i]) * bounded_innovation(innovations[second][i]) -
         (first == second ? 1 : 0);
}

double weighted_product(std::span<const double> a, std::span<const double> b,
                        std::span<const double> weights) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += weights[i] * a[i] * b[i];
  return sum;
}

/// A coefficient that noise could have made is dropped, and a clear one is kept nearly whole.
double denoised(double coefficient, double variance) {
  const double square = coefficient * coefficient;
  return square > 3 * variance ? coefficient * (1 - 3 * variance / square) : 0;
}

std::vector<double> regress(const models::Columns& terms, std::size_t count,
                            std::span<const double> values, std::span<const double> weights) {
  models::Columns gram(count, count);
  std::vector<double> coefficients(count);
  for (std::size_t j = 0; j < count; ++j) {
    coefficients[j] = weighted_product(terms[j], values, weights);
    for (std::size_t k = 0; k <= j; ++k)
      gram[j][k] = gram[k][j] = weighted_product(terms[j], terms[k], weights);
    if (j > 0) gram[j][j] += 1e-9;
  }
  const auto lower = cholesky(gram);
  if (!lower) throw NoAnswerError("the posterior of the shared unknowns could not be located");
  solve_lower(*lower, coefficients);
  solve_lower_transposed(*lower, coefficients);
  return coefficients;
}

}  // namespace

double TransportMap::Axis::middle_at(const models::Columns& innovations, std::size_t i) const {
  double sum = middle;
  for (std::size_t k = 0; k < slopes.size(); ++k) sum += slopes[k] * innovations[k][i];
  for (const auto& [first, second, coefficient] : bends)
    sum += coefficient * bend_term(innovations, first, second, i);
  return sum;
}

double TransportMap::Axis::width_at(const models::Columns& innovations, std::size_t i) const {
  double sum = 0;
  for (std::size_t k = 0; k < widenings.size(); ++k)
    sum += widenings[k] * bounded_innovation(innovations[k][i]);
  return sd * std::exp(sum);
}

TransportMap::TransportMap(std::span<const double> centre, const models::Columns& directions)
    : axes_(centre.size()) {
  for (std::size_t j = 0; j < axes_.size(); ++j) {
    axes_[j].middle = centre[j];
    axes_[j].sd = directions[j][j];
    for (std::size_t k = 0; k < j; ++k) axes_[j].slopes.push_back(directions[k][j]);
  }
}

TransportMap::TransportMap(const models::Columns& states, std::span<const double> weights,
                           Terms terms)
    : axes_(states.columns()) {
  constexpr double logistic_95 = 2.944439;
  constexpr double margin = 1.04;
  models::Columns innovations(states.columns(), states.cases());
  for (std::size_t j = 0; j < axes_.size(); ++j) {
    Axis& axis = axes_[j];
    const auto own = innovations[j];
    fit_middle(axis, j, terms, innovations, states[j], weights);
    for (std::size_t i = 0; i < own.size(); ++i)
      own[i] = states[j][i] - axis.middle_at(innovations, i);
    fit_width(axis, innovations, own, weights);
    const auto quantiles = models::weighted_quantiles(own, weights, {0.05, 0.5, 0.95});
    axis.median = quantiles[1];
    // Within these bounds the map is monotone.
    axis.left = std::clamp(margin * (quantiles[1] - quantiles[0]) / logistic_95, 0.3, 1.0);
    axis.right = std::clamp(margin * (quantiles[2] - quantiles[1]) / logistic_95, 0.3, 1.0);
  }
}

void TransportMap::fit_middle(Axis& axis, std::size_t earlier, Terms curved,
                              const models::Columns& innovations, std::span<const double> values,
                              std::span<const double> weights) {
  const std::size_t count = values.size();
  // Products are kept to the first axes, so that their number stays within reach of a sample.
  constexpr std::size_t most_multiplied = 7;
  for (std::size_t k = 0; k < earlier; ++k) {
    const bool multiplied = curved == Terms::products && k < most_multiplied;
    for (std::size_t other = multiplied ? 0 : k; other <= k; ++other)
      axis.bends.push_back({other, k, 0});
  }
  models::Columns terms(1 + earlier + axis.bends.size(), count);
  std::ranges::fill(terms[0], 1.0);
  for (std::size_t k = 0; k < earlier; ++k) std::ranges::copy(innovations[k], terms[1 + k].begin());
  for (std::size_t k = 0; k < axis.bends.size(); ++k) {
    for (std::size_t i = 0; i < count; ++i)
      terms[1 + earlier + k][i] =
          bend_term(innovations, axis.bends[k].first, axis.bends[k].second, i);
  }
  const auto all = regress(terms, terms.columns(), values, weights);
  std::vector<double> rest(values.begin(), values.end());
  for (std::size_t k = 0; k < all.size(); ++k) {
    for (std::size_t i = 0; i < count; ++i) rest[i] -= all[k] * terms[k][i];
  }
  const double noise =
      weighted_product(rest, rest, weights) * weighted_product(weights, terms[0], weights);
  std::ranges::copy(values, rest.begin());
  for (std::size_t k = 1 + earlier; k < all.size(); ++k) {
    const double bend = axis.bends[k - 1 - earlier].coefficient = denoised(all[k], noise);
    for (std::size_t i = 0; i < count; ++i) rest[i] -= bend * terms[k][i];
  }
  const auto linear = regress(terms, 1 + earlier, rest, weights);
  axis.middle = linear[0];
  axis.slopes.assign(linear.begin() + 1, linear.end());
}

void TransportMap::fit_width(Axis& axis, const models::Columns& innovations,
                             std::span<double> residuals, std::span<const double> weights) {
  const std::vector<double> ones(residuals.size(), 1);
  std::vector<double> sizes(residuals.size());
  std::ranges::transform(residuals, sizes.begin(), [](double r) { return std::abs(r); });
  const double usual = weighted_product(sizes, ones, weights);
  const double noise = 0.6 * weighted_product(weights, ones, weights);
  std::vector<double> term(residuals.size());
  for (std::size_t k = 0; k < axis.slopes.size(); ++k) {
    std::ranges::transform(innovations[k], term.begin(), bounded_innovation);
    const double tilt =
        weighted_product(sizes, term, weights) / usual - weighted_product(ones, term, weights);
    axis.widenings.push_back(denoised(tilt, noise));
  }
  axis.sd = 1;
  for (std::size_t i = 0; i < residuals.size(); ++i) residuals[i] /= axis.width_at(innovations, i);
  axis.sd = std::sqrt(weighted_product(residuals, residuals, weights));
  for (double& residual : residuals) residual /= axis.sd;
}

models::Columns TransportMap::apply(const models::Columns& scores,
                                    std::vector<double>& log_volumes) const {
  const std::size_t count = scores.cases();
  models::Columns states(axes_.size(), count);
  models::Columns innovations(axes_.size(), count);
  log_volumes.assign(count, 0);
  for (std::size_t j = 0; j < axes_.size(); ++j) {
    const Axis& axis = axes_[j];
    // The smaller tail keeps its digits.
    std::ranges::transform(scores[j], innovations[j].begin(),
                           [](double score) { return -std::abs(score); });
    models::vector_math::normal_cdf(innovations[j]);
    for (std::size_t i = 0; i < count; ++i) {
      const double tail = innovations[j][i];
      const double p = scores[j][i] < 0 ? tail : 1 - tail;
      const double logit = std::copysign(std::log(tail / (1 - tail)), scores[j][i]);
      const double scale = axis.left + p * (axis.right - axis.left);
      const double width = axis.width_at(innovations, i);
      innovations[j][i] = axis.median + logit * scale;
      states[j][i] = axis.middle_at(innovations, i) + width * innovations[j][i];
      log_volumes[i] +=
          std::log(width * (scale / (tail * (1 - tail)) + logit * (axis.right - axis.left)));
    }
  }
  return states;
}

RotatedMap::RotatedMap(const models::Columns& scores, std::span<const double> weights)
    : axes_(principal_axes(scores, weights)),
      map_(turned(scores, true), weights, TransportMap::Terms::products) {}

models::Columns RotatedMap::apply(const models::Columns& scores,
                                  std::span<double> log_weights) const {
  std::vector<double> log_volumes;
  models::Columns placed = turned(map_.apply(scores, log_volumes), false);
  for (std::size_t i = 0; i < placed.cases(); ++i) {
    log_weights[i] += log_volumes[i];
    for (std::size_t axis = 0; axis < placed.columns(); ++axis)
      log_weights[i] -= placed[axis][i] * placed[axis][i] / 2;
  }
  return placed;
}

models::Columns RotatedMap::turned(const models::Columns& from, bool onto_axes) const {
  models::Columns to(from.columns(), from.cases());
  for (std::size_t a = 0; a < to.columns(); ++a) {
    for (std::size_t b = 0; b < to.columns(); ++b) {
      const double cosine = onto_axes ? axes_[a][b] : axes_[b][a];
      for (std::size_t i = 0; i < to.cases(); ++i) to[a][i] += cosine * from[b][i];
    }
  }
  return to;
}

std::vector<double> tempered_weights(std::span<const double> log_weights, double effective) {
  constexpr double least_power = 1e-12;
  std::vector<double> weights(log_weights.size());
  for (double power = 1;; power *= 0.8) {
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = power * log_weights[i];
    if (models::to_shares(weights) >= effective || power < least_power) return weights;
  }
}

}  // namespace brine::cpt
