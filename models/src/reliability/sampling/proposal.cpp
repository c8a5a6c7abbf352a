#include "reliability/sampling/proposal.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::models {
namespace {

// Of each eight draws, one is from the prior, one from the wide normal and six from the narrow one.
constexpr double narrow_width = 1.1;
constexpr double wide_width = 1.8;

std::vector<double> tempered_weights(std::span<const double> log_ratios,
                                     std::span<const double> log_likelihoods, double power) {
  std::vector<double> weights(log_ratios.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    weights[i] = log_ratios[i] + power * log_likelihoods[i];
  }
  to_scaled_weights(weights);
  return weights;
}

}  // namespace

Proposal Proposal::adapted(std::size_t dimensions, std::size_t cases, std::uint64_t key,
                           const LogLikelihood& log_likelihood) {
  constexpr int most_rounds = 16;
  const double wanted = std::max(cases / 32.0, 8.0 * dimensions);
  Proposal proposal(dimensions);
  Columns scores(dimensions, cases);
  std::vector<double> log_ratios(cases);
  std::vector<double> log_likelihoods(cases);
  int untempered_rounds = 0;
  for (int round = 0; round < most_rounds && untempered_rounds < 2 && dimensions > 0; ++round) {
    sobol_scores(mix_keys(key, 2 * round), scores);
    proposal.draw(scores, log_ratios);
    log_likelihood(scores, mix_keys(key, 2 * round + 1), log_likelihoods);
    double power = 1;
    auto weights = tempered_weights(log_ratios, log_likelihoods, power);
    while (effective_size(weights) < wanted && power > 1e-9) {
      power *= 0.7;
      weights = tempered_weights(log_ratios, log_likelihoods, power);
    }
    if (power == 1) ++untempered_rounds;
    if (effective_size(weights) > 0) proposal.fit(scores, weights);
  }
  return proposal;
}

void Proposal::fit(const Columns& scores, std::span<const double> weights) {
  const std::size_t n = dimensions_;
  double total = 0;
  for (const double weight : weights) total += weight;
  mean_.assign(n, 0);
  for (std::size_t a = 0; a < n; ++a) {
    for (std::size_t i = 0; i < weights.size(); ++i) mean_[a] += weights[i] * scores[a][i] / total;
  }
  // Too few samples say little of the spread, which then stays near the prior's.
  const double size = effective_size(weights);
  const double prior_share = size < 4.0 * n ? n / (n + size) : 1e-12;
  Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(n, n);
  for (std::size_t a = 0; a < n; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      double sum = 0;
      for (std::size_t i = 0; i < weights.size(); ++i) {
        sum += weights[i] * (scores[a][i] - mean_[a]) * (scores[b][i] - mean_[b]);
      }
      covariance(a, b) = (1 - prior_share) * sum / total + (a == b ? prior_share : 0);
    }
  }
  const Eigen::LLT<Eigen::MatrixXd> cholesky(covariance);
  if (cholesky.info() != Eigen::Success) mean_.clear();
  factor_.assign(cholesky.matrixLLT().data(), cholesky.matrixLLT().data() + n * n);
}

void Proposal::draw(Columns& scores, std::span<double> log_ratios) const {
  std::ranges::fill(log_ratios, 0.0);
  if (mean_.empty()) return;
  const std::size_t n = dimensions_;
  const std::size_t eighth = scores.cases() / 8;
  double log_volume = 0;
  for (std::size_t a = 0; a < n; ++a) log_volume += std::log(factor_[a * n + a]);
  const double narrow_level = std::log(6.0) - log_volume - n * std::log(narrow_width);
  const double wide_level = -log_volume - n * std::log(wide_width);
  std::vector<double> whitened(n);
  for (std::size_t i = 0; i < scores.cases(); ++i) {
    const double width = i < 2 * eighth ? wide_width : narrow_width;
    double prior_distance = 0;
    double distance = 0;
    for (std::size_t a = 0; a < n; ++a) {
      double expected = mean_[a];
      for (std::size_t b = 0; b < a; ++b) expected += factor_[b * n + a] * whitened[b];
      double& score = scores[a][i];
      if (i >= eighth) score = expected + factor_[a * n + a] * width * score;
      whitened[a] = (score - expected) / factor_[a * n + a];
      prior_distance += score * score / 2;
      distance += whitened[a] * whitened[a] / 2;
    }
    const double narrow = narrow_level + prior_distance - distance / (narrow_width * narrow_width);
    const double wide = wide_level + prior_distance - distance / (wide_width * wide_width);
    const double top = std::max({0.0, narrow, wide});
    log_ratios[i] =
        -top - std::log((std::exp(-top) + std::exp(narrow - top) + std::exp(wide - top)) / 8);
  }
}

}  // namespace brine::models
