#include "brine/models/internal/draw_weights.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/weights.hpp"
#include "reliability/sampling/proposal.hpp"

namespace brine::models {
namespace {

/// By adaptive importance sampling of every score but the last, which picks the draw.
double log_evidence_in_draw(const ScoreSpace& space, std::span<const Observation> readings,
                            double draw_score, std::uint64_t key) {
  // They err by a few per cent, which averages out over the draws.
  constexpr std::size_t cases = 512;
  const std::size_t own_axes = space.axes().size() - 1;
  const auto add_readings = [&](const Columns& own, std::span<double> log_weights) {
    Columns scores(own_axes + 1, cases);
    for (std::size_t a = 0; a < own_axes; ++a) std::ranges::copy(own[a], scores[a].begin());
    std::ranges::fill(scores[own_axes], draw_score);
    Columns values;
    space.to_values(scores, values);
    add_log_likelihood(space.prior().model(), values, readings, log_weights);
  };
  const Proposal proposal = Proposal::adapted(
      own_axes, cases, key, [&](const Columns& own, std::uint64_t, std::span<double> out) {
        std::ranges::fill(out, 0.0);
        add_readings(own, out);
      });
  Columns own(own_axes, cases);
  std::vector<double> weights(cases);
  sobol_scores(key, own);
  proposal.draw(own, weights);
  add_readings(own, weights);
  const double log_scale = to_scaled_weights(weights);
  return log_scale + std::log(std::reduce(weights.begin(), weights.end()) / cases);
}

}  // namespace

void DrawWeights::discount(const Prior& prior, std::span<const Observation> calibrated,
                           std::size_t elements, std::uint64_t key) {
  if (calibrated.empty() || prior.population() == nullptr) return;
  const ScoreSpace space(prior);
  const std::size_t draws = prior.population()->draws.size();
  log_weights_.resize(draws);
  parallel_for(draws, [&](std::size_t rank) {
    const double score = normal_quantile((rank + 0.5) / draws);
    const double log_evidence = log_evidence_in_draw(space, calibrated, score, mix_keys(key, rank));
    // A draw that cannot give the core is no draw of its posterior.
    log_weights_[rank] -= log_evidence > -HUGE_VAL ? elements * log_evidence : HUGE_VAL;
  });
}

void DrawWeights::add(std::span<const double> scores, std::span<double> log_weights) const {
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const auto rank = static_cast<std::size_t>(normal_cdf(scores[i]) * log_weights_.size());
    log_weights[i] += log_weights_[std::min(rank, log_weights_.size() - 1)];
  }
}

}  // namespace brine::models
