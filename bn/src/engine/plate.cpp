#include "brine/bn/internal/plate.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "brine/base/internal/parallel.hpp"
#include "engine/plate_kernels.hpp"

namespace brine::bn {
namespace {

constexpr double log_impossible = -std::numeric_limits<double>::infinity();

/// Up to this width, laying a group's priors side by side costs more than the sums themselves.
constexpr std::size_t widest_narrow_table = 4;
/// The rows whose weights are transposed at a time: one for each bit of a mask.
constexpr std::size_t rows_per_window = 64;
/// The members and states of one task of collect: a few tenths of a millisecond, in cache.
constexpr std::size_t members_per_collection = 2048;
constexpr std::size_t states_per_collection = 256;
/// Fewer for distribute, which keeps a vector of sums for each member and target.
constexpr std::size_t members_per_distribution = 128;
/// A posterior that misses its total by more than this has overflowed or underflowed.
constexpr double total_tolerance = 1e-11;

template <std::size_t width>
void average_narrow_rows(std::span<const double* const> table, const SparsePrior& prior,
                         double* out) {
  // Two sums, so that neither waits for its last addition.
  std::array<double, width> even{};
  std::array<double, width> odd{};
  const auto add = [&](std::array<double, width>& sums, std::size_t i) {
    const double* row = table[prior.rows[i]];
    for (std::size_t c = 0; c < width; ++c) sums[c] += prior.probabilities[i] * row[c];
  };
  const std::size_t size = prior.rows.size();
  for (std::size_t i = 0; i + 1 < size; i += 2) {
    add(even, i);
    add(odd, i + 1);
  }
  if (size % 2 == 1) add(even, size - 1);
  for (std::size_t c = 0; c < width; ++c) out[c] = even[c] + odd[c];
}

/// Copies a prior's weights from its entry `next` on into one lane of the window that begins at the
/// row `first`, and advances `next`. Returns the mask of their places.
std::uint64_t fill_lane(const SparsePrior& prior, std::size_t& next, std::size_t first,
                        std::size_t lane, std::span<ByPrior> window) {
  // Rows come in runs, and a run is several times as quick as places that are looked up singly.
  constexpr std::size_t run = 8;
  std::uint64_t used = 0;
  std::size_t i = next;
  while (i < prior.rows.size() && prior.rows[i] < first + rows_per_window) {
    const std::size_t place = prior.rows[i] - first;
    const bool whole = i + run <= prior.rows.size() && place + run <= rows_per_window &&
                       prior.rows[i + run - 1] == prior.rows[i] + run - 1;
    if (whole) {
      for (std::size_t k = 0; k < run; ++k) window[place + k][lane] = prior.probabilities[i++];
      used |= ((std::uint64_t{1} << run) - 1) << place;
    } else {
      window[place][lane] = prior.probabilities[i++];
      used |= std::uint64_t{1} << place;
    }
  }
  next = i;
  return used;
}

/// One dense matrix product over the rows that any prior of the group has.
void average_wide_rows(std::span<const double* const> table, std::size_t width,
                       std::span<const SparsePrior> group, std::span<double* const> out) {
  std::array<ByPrior, rows_per_window> window{};

  std::array<std::size_t, priors_per_group> done{};
  std::vector<const double*> rows;
  std::vector<ByPrior> weights;
  rows.reserve(rows_per_tile);
  weights.reserve(rows_per_tile);
  std::vector<ByPrior> sums(width);
  for (std::size_t first = 0, next = 0; first < table.size(); first = next) {
    next = table.size();
    std::uint64_t used = 0;
    for (std::size_t s = 0; s < group.size(); ++s) {
      used |= fill_lane(group[s], done[s], first, s, window);
      if (done[s] < group[s].rows.size())
        next = std::min<std::size_t>(next, group[s].rows[done[s]]);
    }
    for (; used != 0; used &= used - 1) {
      const auto place = static_cast<std::size_t>(std::countr_zero(used));
      rows.push_back(table[first + place]);
      weights.push_back(std::exchange(window[place], {}));
      if (rows.size() < rows_per_tile) continue;
      plate_kernels().add_weighted_rows(rows, weights.data(), group.size(), sums);
      rows.clear();
      weights.clear();
    }
  }
  plate_kernels().add_weighted_rows(rows, weights.data(), group.size(), sums);
  for (std::size_t s = 0; s < group.size(); ++s) {
    for (std::size_t c = 0; c < width; ++c) out[s][c] = sums[c][s];
  }
}

MemberBatch batch_of(const Plate& plate, std::span<const std::uint32_t> members) {
  MemberBatch batch{plate.targets(), std::vector<Plate::Member>(members.size()),
                    std::vector<double>(members.size() * plate.targets())};
  for (std::size_t i = 0; i < members.size(); ++i) {
    batch.members[i] = plate.members()[members[i]];
    std::ranges::copy(plate.likelihood(members[i]), &batch.likelihoods[i * batch.targets]);
  }
  return batch;
}

/// The slow way, for messages too small for the kernel.
double collect_one_state(const Plate& plate, const double* table,
                         std::span<const std::uint32_t> members) {
  std::vector<double> posterior(plate.targets());
  double sum = 0;
  for (const std::uint32_t member : members) {
    sum += plate.members()[member].count * std::log(plate.given(table, member, posterior));
  }
  return std::isfinite(sum) ? sum : log_impossible;
}

/// The slow way, likewise. It adds to `row`.
void distribute_one_member(const Plate& plate, Plate::Tables tables,
                           std::span<const double> probabilities, std::size_t member,
                           std::span<double> row) {
  std::vector<double> posterior(plate.targets());
  double mass = 0;
  for (std::size_t s = 0; s < tables.size(); ++s) {
    if (plate.given(tables[s], member, posterior) > 0) mass += probabilities[s];
  }
  for (std::size_t s = 0; s < tables.size(); ++s) {
    if (plate.given(tables[s], member, posterior) == 0) continue;
    for (std::size_t t = 0; t < row.size(); ++t) row[t] += probabilities[s] / mass * posterior[t];
  }
}

}  // namespace

void sum_out_parameter(std::span<const double* const> table, std::size_t width,
                       std::span<const SparsePrior> priors, std::span<double* const> out) {
  static constexpr std::array<decltype(&average_narrow_rows<1>), widest_narrow_table> narrow{
      average_narrow_rows<1>, average_narrow_rows<2>, average_narrow_rows<3>,
      average_narrow_rows<4>};
  if (width == 0) return;
  parallel_chunks(priors.size(), priors_per_group, [&](std::size_t begin, std::size_t end) {
    if (width > widest_narrow_table) {
      average_wide_rows(table, width, priors.subspan(begin, end - begin), out.subspan(begin));
      return;
    }
    for (std::size_t s = begin; s < end; ++s) narrow[width - 1](table, priors[s], out[s]);
  });
}

void sum_out_side(std::span<const double> joint, std::size_t targets,
                  std::span<const BandedLikelihood* const> likelihoods, std::span<double> slices) {
  double* slice = slices.data();
  for (const BandedLikelihood* likelihood : likelihoods) {
    const double* band = joint.data() + likelihood->first * targets;
    // Two targets at a time fill a vector that every processor has.
    for (std::size_t t = 0; t < targets; t += 2) {
      const std::size_t next = std::min(t + 1, targets - 1);
      double first = 0;
      double second = 0;
      for (std::size_t i = 0; i < likelihood->values.size(); ++i) {
        first += likelihood->values[i] * band[i * targets + t];
        second += likelihood->values[i] * band[i * targets + next];
      }
      slice[t] = first;
      slice[next] = second;
    }
    slice += targets;
  }
}

Plate::Plate(std::size_t slices, std::size_t targets, std::vector<Member> members,
             std::vector<double> likelihoods)
    : slices_(slices),
      targets_(targets),
      members_(std::move(members)),
      likelihoods_(std::move(likelihoods)),
      by_slice_(members_.size()) {
  if (likelihoods_.size() != members_.size() * targets || (targets == 0 && !members_.empty())) {
    throw std::logic_error("a plate needs a likelihood for each member and target");
  }
  std::vector<std::size_t> starts(slices + 1);
  for (const Member& member : members_) {
    if (member.lower_slice >= slices || (member.upper_share != 0 && member.upper_slice >= slices)) {
      throw std::logic_error("a member names a slice that its plate does not have");
    }
    ++starts[member.lower_slice + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::uint32_t i = 0; i < members_.size(); ++i) {
    by_slice_[starts[members_[i].lower_slice]++] = i;
  }
}

std::vector<double> Plate::collect(Tables tables) const {
  std::vector<std::uint32_t> senders = by_slice_;
  std::erase_if(senders, [&](std::uint32_t member) { return members_[member].count == 0; });
  const std::size_t states = tables.size();
  const std::size_t batches =
      (senders.size() + members_per_collection - 1) / members_per_collection;
  std::vector<double> by_batch(batches * states);
  parallel_chunks(senders.size(), members_per_collection, [&](std::size_t first, std::size_t last) {
    const auto members = std::span(senders).subspan(first, last - first);
    const MemberBatch batch = batch_of(*this, members);
    double* sums = by_batch.data() + first / members_per_collection * states;
    parallel_chunks(states, states_per_collection, [&](std::size_t begin, std::size_t end) {
      plate_kernels().collect(batch, tables.subspan(begin, end - begin), sums + begin);
      for (std::size_t s = begin; s < end; ++s) {
        if (std::isnan(sums[s])) sums[s] = collect_one_state(*this, tables[s], members);
      }
    });
  });
  std::vector<double> log_messages(states);
  for (std::size_t batch = 0; batch < batches; ++batch) {
    for (std::size_t s = 0; s < states; ++s) log_messages[s] += by_batch[batch * states + s];
  }
  return log_messages;
}

std::vector<double> Plate::distribute(Tables tables, std::span<const double> probabilities) const {
  std::vector<const double*> live;
  std::vector<double> weights;
  for (std::size_t s = 0; s < tables.size(); ++s) {
    if (probabilities[s] == 0) continue;
    live.push_back(tables[s]);
    weights.push_back(probabilities[s]);
  }
  std::vector<double> posteriors(likelihoods_.size());
  parallel_chunks(
      members_.size(), members_per_distribution, [&](std::size_t begin, std::size_t end) {
        const auto members = std::span(by_slice_).subspan(begin, end - begin);
        std::vector<double> sums(members.size() * (targets_ + 1));
        plate_kernels().distribute(batch_of(*this, members), live, weights.data(), sums.data());
        for (std::size_t i = 0; i < members.size(); ++i) {
          const double* sum = &sums[i * (targets_ + 1)];
          const double mass = sum[targets_];
          if (mass == 0) continue;
          const auto row = std::span(posteriors).subspan(members[i] * targets_, targets_);
          const double total = std::accumulate(sum, sum + targets_, 0.0);
          if (std::abs(total - mass) < total_tolerance * mass) {
            for (std::size_t t = 0; t < targets_; ++t) row[t] = sum[t] / total;
          } else {
            distribute_one_member(*this, live, weights, members[i], row);
          }
        }
      });
  return posteriors;
}

double Plate::given(const double* table, std::size_t member, std::span<double> posterior) const {
  const double share = members_[member].upper_share;
  const double* lower = table + members_[member].lower_slice * targets_;
  const double* upper = share == 0 ? lower : table + members_[member].upper_slice * targets_;
  double message = 0;
  for (std::size_t t = 0; t < targets_; ++t) {
    posterior[t] = likelihood(member)[t] * ((1 - share) * lower[t] + share * upper[t]);
    message += posterior[t];
  }
  if (message > 0) {
    for (std::size_t t = 0; t < targets_; ++t) posterior[t] /= message;
  }
  return message;
}

std::vector<double> shared_posterior(std::span<const double> log_prior,
                                     std::span<const double> log_messages) {
  std::vector<double> posterior(log_prior.size());
  double largest = log_impossible;
  for (std::size_t s = 0; s < posterior.size(); ++s) {
    largest = std::max(largest, log_prior[s] + log_messages[s]);
  }
  if (largest == log_impossible) return posterior;
  double total = 0;
  for (std::size_t s = 0; s < posterior.size(); ++s) {
    posterior[s] = std::exp(log_prior[s] + log_messages[s] - largest);
    total += posterior[s];
  }
  for (double& probability : posterior) probability /= total;
  return posterior;
}

}  // namespace brine::bn
