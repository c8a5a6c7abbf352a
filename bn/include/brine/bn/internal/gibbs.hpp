#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "brine/base/internal/parallel.hpp"
#include "brine/bn/internal/gaussian_field.hpp"

/// Gibbs sampling of Gaussian fields whose sites each have a likelihood on their values in all the
/// fields. A step is drawn from the fields' own messages, and Metropolis's rule then weighs it by
/// the likelihood alone.
namespace brine::bn {

/// Calls `visit(batch, first)` on stretches of the sites. A likelihood is several times quicker on
/// a batch than on single sites, as long as the batch stays in the nearest cache.
template <typename Visit>
void in_batches(Sites sites, Visit&& visit) {
  constexpr std::size_t largest = 192;
  stop_if_asked();
  for (std::size_t first = 0; first < sites.size(); first += largest)
    visit(sites.subspan(first, std::min(largest, sites.size() - first)), first);
}

struct FieldSample {
  std::vector<GaussianField> fields;
  /// Of each site, at its present values.
  std::vector<double> log_likelihoods;

  /// Sets `values` to [field][site], flat.
  void values_at(Sites sites, std::vector<double>& values) const {
    values.resize(fields.size() * sites.size());
    for (std::size_t k = 0; k < fields.size(); ++k)
      fields[k].values_at(sites, &values[k * sites.size()]);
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

/// Moves each site in the `moved` fields together. No two `sites` may be of one family.
/// `log_likelihoods(sites, values, out)` is at the values of all fields, laid out as values_at()
/// does. `hint(sites, values, field, out)` sets roughly what that likelihood says of a change in
/// one field's values; a poor hint only costs time.
class SiteMover {
 public:
  /// It takes a score for each moved value, and a uniform number for each site.
  template <typename Likelihood, typename Hint>
  void move(FieldSample& sample, Sites sites, std::span<const std::size_t> moved,
            const NormalStep& step, const Chances& chances, Likelihood&& log_likelihoods,
            Hint&& hint) {
    const std::size_t count = sites.size();
    sample.values_at(sites, values_);
    hints_.assign(moved.size() * count, {});
    for (std::size_t k = 0; k < moved.size(); ++k)
      hint(sites, values_.data(), moved[k], &hints_[k * count]);
    changes_.resize(hints_.size());
    hurdles_.assign(chances.log_uniforms.begin(), chances.log_uniforms.end());
    for (std::size_t k = 0; k < moved.size(); ++k) {
      for (std::size_t i = 0, at = k * count; i < count; ++i, ++at) {
        const NormalMessage prior = sample.fields[moved[k]].message_to(sites[i]);
        const NormalMessage& rough = hints_[at];
        changes_[at] =
            step({prior.precision + rough.precision, prior.pull + rough.pull}, chances.scores[at]);
        hurdles_[i] += rough.log_at(changes_[at]);
        values_[moved[k] * count + i] += changes_[at];
      }
    }
    proposed_.resize(count);
    log_likelihoods(sites, values_.data(), proposed_.data());
    for (std::size_t i = 0; i < count; ++i) {
      if (!(proposed_[i] - sample.log_likelihoods[sites[i]] > hurdles_[i])) continue;
      sample.log_likelihoods[sites[i]] = proposed_[i];
      for (std::size_t k = 0; k < moved.size(); ++k)
        sample.fields[moved[k]].shift(sites[i], changes_[k * count + i]);
    }
  }

 private:
  std::vector<double> values_;
  std::vector<NormalMessage> hints_;
  std::vector<double> changes_;
  std::vector<double> hurdles_;
  std::vector<double> proposed_;
};

/// Moves each block in one field, and returns the share of the moves that were taken.
template <typename Likelihood>
double move_blocks(FieldSample& sample, const BlockPartition& blocks, std::size_t moved,
                   const NormalStep& step, const Chances& chances, Likelihood&& log_likelihoods) {
  std::vector<double> values;
  std::vector<double> proposed;
  GaussianField& field = sample.fields[moved];
  double taken = 0;
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    const FieldBlock block = blocks[i];
    const NormalMessage prior = field.message_to(block);
    // Its sites lie on the edge of the hump, which hardly moves them.
    if (!(prior.precision > 1e-6)) continue;
    const double change = step(prior, chances.scores[i]);
    proposed.resize(block.sites.size());
    in_batches(block.sites, [&](Sites sites, std::size_t first) {
      sample.values_at(sites, values);
      for (std::size_t k = 0; k < sites.size(); ++k)
        values[moved * sites.size() + k] += change * block.shape[first + k];
      log_likelihoods(sites, values.data(), &proposed[first]);
    });
    double gain = 0;
    for (std::size_t k = 0; k < proposed.size(); ++k)
      gain += proposed[k] - sample.log_likelihoods[block.sites[k]];
    if (!(gain > chances.log_uniforms[i])) continue;
    field.shift_block(block, change);
    for (std::size_t k = 0; k < proposed.size(); ++k)
      sample.log_likelihoods[block.sites[k]] = proposed[k];
    ++taken;
  }
  return taken / static_cast<double>(std::max<std::size_t>(blocks.size(), 1));
}

}  // namespace brine::bn
