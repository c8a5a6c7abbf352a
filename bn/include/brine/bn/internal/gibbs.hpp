#pragma once

#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "brine/bn/internal/gaussian_field.hpp"

/// Gibbs sampling of Gaussian fields whose sites each have a likelihood on their values in all the
/// fields. A step is drawn from the fields' own messages, and Metropolis's rule then weighs it by
/// the likelihood alone.
namespace brine::bn {

struct FieldSample {
  std::vector<GaussianField> fields;
  /// Of each site, at its present values.
  std::vector<double> log_likelihoods;

  void values_at(std::size_t site, std::vector<double>& values) const {
    for (std::size_t k = 0; k < fields.size(); ++k) values[k] = fields[k][site];
  }
};

/// The random numbers of some moves: standard normal scores, and logarithms of uniform numbers.
struct Chances {
  std::span<const double> scores;
  std::span<const double> log_uniforms;
};

/// Leaves a normal density as it is. With a `memory` near 1 it is short, with 0 it is a fresh draw,
/// and with a negative one it is Adler's over-relaxation, which overshoots the mean.
class NormalStep {
 public:
  explicit NormalStep(double memory) : lapse_(1 - memory), noise_(std::sqrt(1 - memory * memory)) {}

  double operator()(const NormalMessage& message, double score) const {
    const double variance = 1 / message.precision;
    return lapse_ * message.pull * variance + noise_ * score * std::sqrt(variance);
  }

 private:
  double lapse_;
  double noise_;
};

/// Moves each of the `sites` in the `moved` fields together. It takes a score for each such value.
/// `log_likelihood(site, values)` is at the values of all fields. `hint(site, field)` is
/// roughly what that likelihood says of a change in one value; a poor hint only costs time.
template <typename Likelihood, typename Hint>
void move_sites(FieldSample& sample, std::span<const std::uint32_t> sites,
                std::span<const std::size_t> moved, const NormalStep& step, const Chances& chances,
                Likelihood&& log_likelihood, Hint&& hint) {
  std::vector<double> values(sample.fields.size());
  std::vector<double> changes(moved.size());
  const double* score = chances.scores.data();
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const std::size_t site = sites[i];
    sample.values_at(site, values);
    double hinted = 0;
    for (std::size_t k = 0; k < moved.size(); ++k) {
      const NormalMessage prior = sample.fields[moved[k]].message_to(site);
      const NormalMessage rough = hint(site, moved[k]);
      changes[k] = step({prior.precision + rough.precision, prior.pull + rough.pull}, *score++);
      hinted += rough.log_at(changes[k]);
      values[moved[k]] += changes[k];
    }
    const double proposed = log_likelihood(site, values.data());
    if (!(proposed - hinted - sample.log_likelihoods[site] > chances.log_uniforms[i])) continue;
    sample.log_likelihoods[site] = proposed;
    for (std::size_t k = 0; k < moved.size(); ++k) sample.fields[moved[k]].shift(site, changes[k]);
  }
}

/// Moves each block in one field, and returns the share of the moves that were taken.
template <typename Likelihood>
double move_blocks(FieldSample& sample, const BlockPartition& blocks, std::size_t moved,
                   const NormalStep& step, const Chances& chances, Likelihood&& log_likelihood) {
  std::vector<double> values(sample.fields.size());
  std::vector<double> proposed;
  GaussianField& field = sample.fields[moved];
  double taken = 0;
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    const FieldBlock block = blocks[i];
    const NormalMessage prior = field.message_to(block);
    // Its sites lie on the edge of the hump, which hardly moves them.
    if (!(prior.precision > 1e-6)) continue;
    const double change = step(prior, chances.scores[i]);
    double gain = 0;
    proposed.resize(block.sites.size());
    for (std::size_t k = 0; k < proposed.size(); ++k) {
      sample.values_at(block.sites[k], values);
      values[moved] += change * block.shape[k];
      proposed[k] = log_likelihood(block.sites[k], values.data());
      gain += proposed[k] - sample.log_likelihoods[block.sites[k]];
    }
    if (!(gain > chances.log_uniforms[i])) continue;
    field.shift_block(block, change);
    for (std::size_t k = 0; k < proposed.size(); ++k)
      sample.log_likelihoods[block.sites[k]] = proposed[k];
    ++taken;
  }
  return taken / static_cast<double>(std::max<std::size_t>(blocks.size(), 1));
}

}  // namespace brine::bn
