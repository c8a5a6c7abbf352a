#include "sampling/posterior_fit.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "brine/models/internal/population.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::cpt {
namespace {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

RowMatrix covariance_of(const Gaussian& gaussian) {
  const auto size = static_cast<Eigen::Index>(gaussian.dimensions());
  const Eigen::Map<const RowMatrix> factor(gaussian.factor.data(), size, size);
  return factor.lazyProduct(factor.transpose());
}

RowMatrix inverse_of(const RowMatrix& covariance) {
  return covariance.llt().solve(RowMatrix::Identity(covariance.rows(), covariance.cols()));
}

void set_covariance(Gaussian& gaussian, const RowMatrix& covariance) {
  const RowMatrix factor = covariance.llt().matrixL();
  gaussian.factor.assign(factor.data(), factor.data() + factor.size());
}

/// Weighted moments, with two points' worth of `guide` so that few points still give a covariance.
Gaussian weighted_gaussian(const models::Columns& scores, std::span<const double> weights,
                           const RowMatrix& guide) {
  const std::size_t size = scores.columns();
  Gaussian fitted{std::vector<double>(size), {}, std::reduce(weights.begin(), weights.end())};
  models::Columns centred = scores;
  std::vector<double> weighted(weights.size());
  RowMatrix covariance(size, size);
  for (std::size_t row = 0; row < size; ++row) {
    const auto column = centred[row];
    const double mean =
        std::transform_reduce(column.begin(), column.end(), weights.begin(), 0.0) / fitted.weight;
    fitted.mean[row] = mean;
    for (std::size_t i = 0; i < column.size(); ++i) {
      column[i] -= mean;
      weighted[i] = column[i] * weights[i];
    }
    for (std::size_t other = 0; other <= row; ++other) {
      covariance(row, other) = covariance(other, row) =
          std::transform_reduce(weighted.begin(), weighted.end(), centred[other].begin(), 0.0) /
          fitted.weight;
    }
  }
  const double count = models::effective_size(weights);
  set_covariance(fitted, (count * covariance + 2 * guide) / (count + 2));
  return fitted;
}

/// One step of expectation and maximisation. Parts that lose their points are dropped.
void improve_parts(const models::Columns& scores, std::span<const double> weights,
                   PosteriorFit& fit) {
  const std::size_t count = scores.cases();
  models::Columns offsets(scores.columns(), count);
  models::Columns shares(fit.parts.size(), count);
  std::vector<double> total(count, std::numeric_limits<double>::min());
  for (std::size_t part = 0; part < fit.parts.size(); ++part) {
    whiten(fit.parts[part], scores, offsets);
    double height = fit.parts[part].weight;
    const auto share = shares[part];
    std::ranges::fill(share, 0.0);
    for (std::size_t row = 0; row < scores.columns(); ++row) {
      height /= fit.parts[part].at(row, row);
      for (std::size_t i = 0; i < count; ++i) share[i] -= offsets[row][i] * offsets[row][i] / 2;
    }
    models::vector_math::exp(share);
    for (std::size_t i = 0; i < count; ++i) {
      share[i] *= height;
      total[i] += share[i];
    }
  }
  const RowMatrix guide = 0.3 * covariance_of(fit.whole);
  fit.parts.clear();
  for (std::size_t part = 0; part < shares.columns(); ++part) {
    const auto share = shares[part];
    for (std::size_t i = 0; i < count; ++i) share[i] *= weights[i] / total[i];
    if (models::effective_size(share) < 2.0 * scores.columns()) continue;
    fit.parts.push_back(weighted_gaussian(scores, share, guide));
  }
}

struct TemperedPoints {
  models::Columns scores;
  std::vector<double> log_weight;
  std::vector<double> log_likelihood;

  std::vector<double> weights(double power) const {
    std::vector<double> weights(log_weight.size());
    for (std::size_t i = 0; i < weights.size(); ++i) {
      weights[i] = log_weight[i] + power * log_likelihood[i];
    }
    models::to_scaled_weights(weights);
    return weights;
  }

  /// The highest power, up to 1, that leaves a third of the effective points.
  double next_power(double power) const {
    const double wanted = models::effective_size(weights(power)) / 3;
    if (models::effective_size(weights(1)) >= wanted) return 1;
    double too_high = 1;
    for (int step = 0; step < 10; ++step) {
      const double middle = std::sqrt(power * too_high);
      (models::effective_size(weights(middle)) >= wanted ? power : too_high) = middle;
    }
    return power;
  }
};

}  // namespace

void refit(const models::Columns& all_scores, std::span<const double> all_weights,
           std::size_t parts, PosteriorFit& fit) {
  const double least = 0.02 * std::reduce(all_weights.begin(), all_weights.end()) /
                       static_cast<double>(all_weights.size());
  std::vector<std::size_t> kept;
  std::vector<double> weights;
  for (std::size_t i = 0; i < all_weights.size(); ++i) {
    if (all_weights[i] < least) continue;
    kept.push_back(i);
    weights.push_back(all_weights[i]);
  }
  models::Columns scores(all_scores.columns(), kept.size());
  for (std::size_t row = 0; row < scores.columns(); ++row) {
    for (std::size_t i = 0; i < kept.size(); ++i) scores[row][i] = all_scores[row][kept[i]];
  }
  fit.whole = weighted_gaussian(scores, weights, 0.2 * covariance_of(fit.whole));
  if (parts == 1) fit.parts.clear();
  while (parts > 1 && fit.parts.size() < parts) {
    Gaussian part = fit.whole;
    part.weight /= static_cast<double>(parts);
    const std::size_t seed_point = kept.size() * fit.parts.size() / parts;
    for (std::size_t row = 0; row < scores.columns(); ++row) {
      part.mean[row] = (part.mean[row] + scores[row][seed_point]) / 2;
    }
    fit.parts.push_back(part);
  }
  for (int step = 0; step < 5 && !fit.parts.empty(); ++step) improve_parts(scores, weights, fit);
  if (fit.parts.empty()) fit.parts = {fit.whole};
}

Gaussian widened(const Gaussian& gaussian, double factor) {
  constexpr double prior_variance = 1.2;
  RowMatrix precision = inverse_of(covariance_of(gaussian)) / factor;
  precision.diagonal().array() += (1 - 1 / factor) / prior_variance;
  Gaussian wider = gaussian;
  set_covariance(wider, inverse_of(precision));
  return wider;
}

Tilt::Tilt(const Gaussian& part) : weight_(part.weight), information_(part.mean) {
  const auto size = static_cast<Eigen::Index>(part.dimensions());
  if (part.factor == Gaussian::round(part.dimensions()).factor) return;
  // A part that is wider than the standard normal would leave a wide law with no finite variance.
  const Eigen::SelfAdjointEigenSolver<RowMatrix> axes(covariance_of(part));
  const Eigen::VectorXd gains = (axes.eigenvalues().array().inverse() - 1).max(0);
  const RowMatrix added =
      axes.eigenvectors().lazyProduct(gains.asDiagonal() * axes.eigenvectors().transpose());
  precision_.assign(added.data(), added.data() + added.size());
  for (Eigen::Index a = 0; a < size; ++a) {
    for (Eigen::Index b = 0; b < size; ++b) information_[a] += added(a, b) * part.mean[b];
  }
}

void Tilt::rescale(const Gaussian& law) {
  const std::size_t size = information_.size();
  for (std::size_t a = 0; a < size; ++a) information_[a] /= law.at(a, a);
  for (std::size_t i = 0; i < precision_.size(); ++i)
    precision_[i] /= law.at(i / size, i / size) * law.at(i % size, i % size);
}

Gaussian Tilt::of(const Gaussian& law) const {
  const std::size_t size = information_.size();
  std::vector<double> pull = information_;
  // The added precision times the law's factor.
  std::vector<double> scaled(precision_.size());
  for (std::size_t a = 0; !precision_.empty() && a < size; ++a) {
    for (std::size_t b = 0; b < size; ++b) {
      const double added = precision_[a * size + b];
      pull[a] -= added * law.mean[b];
      for (std::size_t c = 0; c <= b; ++c) scaled[a * size + c] += added * law.at(b, c);
    }
  }
  Gaussian tilted = Gaussian::round(size, 1, weight_);
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = a; b < size; ++b) tilted.mean[a] += law.at(b, a) * pull[b];
  }
  if (precision_.empty()) return tilted;

  // The factor of the precision with its axes reversed, once inverted, is that of the covariance.
  const std::size_t last = size - 1;
  std::vector<double> reversed = tilted.factor;
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t c = a; c < size; ++c) {
      for (std::size_t b = a; b < size; ++b)
        reversed[(last - a) * size + last - c] += law.at(b, a) * scaled[b * size + c];
    }
  }
  const auto upper = models::triangular_factor(size, reversed);
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t c = 0; c <= a; ++c) {
      double& entry = tilted.factor[a * size + c];
      for (std::size_t b = c; b < a; ++b)
        entry -= upper[(last - b) * size + last - a] * tilted.at(b, c);
      entry /= upper[(last - a) * size + last - a];
    }
  }
  for (std::size_t a = 0; a < size; ++a) {
    pull[a] = 0;
    for (std::size_t b = a; b < size; ++b) pull[a] += tilted.at(b, a) * tilted.mean[b];
  }
  std::ranges::fill(tilted.mean, 0.0);
  tilted.mean = tilted.point(pull);
  return tilted;
}

models::Columns principal_axes(const models::Columns& scores, std::span<const double> weights) {
  const auto size = static_cast<Eigen::Index>(scores.columns());
  const Eigen::SelfAdjointEigenSolver<RowMatrix> solver(
      covariance_of(weighted_gaussian(scores, weights, 1e-12 * RowMatrix::Identity(size, size))));
  models::Columns axes(size, size);
  for (Eigen::Index j = 0; j < size; ++j) {
    for (Eigen::Index a = 0; a < size; ++a) axes[j][a] = solver.eigenvectors()(a, size - 1 - j);
  }
  return axes;
}

std::vector<Gaussian> PosteriorFit::mixture() const {
  double total = 0;
  for (const Gaussian& part : parts) total += part.weight;
  std::vector<Gaussian> mixture;
  mixture.reserve(parts.size() + 1);
  for (const Gaussian& part : parts) {
    mixture.push_back(widened(part, 1.5));
    mixture.back().weight = 0.8 * part.weight / total;
  }
  mixture.push_back(widened(whole, 4));
  mixture.back().weight = 0.2;
  return mixture;
}

std::optional<PosteriorFit> fit_posterior(const ScoreFunction& log_likelihood, const FitSize& size,
                                          std::uint64_t key) {
  constexpr int most_stages = 60;
  const auto draw = [&](std::vector<Gaussian> mixture, std::size_t count, int stage) {
    TemperedPoints points{
        {size.dimensions, count}, std::vector<double>(count), std::vector<double>(count)};
    Proposal(std::move(mixture))
        .draw({models::mix_keys(key, stage), count, 0, count}, points.scores, points.log_weight);
    log_likelihood(points.scores, points.log_likelihood);
    return points;
  };
  const Gaussian prior = Gaussian::round(size.dimensions);
  PosteriorFit fit{prior, {}};
  double power = 1e-12;
  auto points = draw({prior}, size.points, 0);
  if (models::effective_size(points.weights(power)) < 8) {
    points = draw({prior, Gaussian::round(size.dimensions, 3)}, 16 * size.points, 0);
    if (models::effective_size(points.weights(power)) == 0) return std::nullopt;
  }
  int stages_at_one = 0;
  for (int stage = 1; stage <= most_stages; ++stage) {
    power = points.next_power(power);
    const auto weights = points.weights(power);
    if (models::effective_size(weights) == 0) break;
    refit(points.scores, weights, size.parts, fit);
    if (power == 1 && ++stages_at_one == 2) break;
    points = draw(fit.mixture(), size.points, stage);
  }
  return fit;
}

}  // namespace brine::cpt
