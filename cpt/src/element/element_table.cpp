#include "element/element_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/random.hpp"

namespace brine::cpt {

/// Laws on one lattice that lie near one another, and so read much the same rows.
struct ElementTable::Group {
  NodeBox box;
  std::vector<std::pair<NodeBox, Request>> members;
  std::vector<bn::SparsePrior> priors;
  /// For each state of the box.
  std::vector<char> needed;
  std::vector<const double*> rows;
};

std::vector<double> joint_of(TimeRows rows, const CoverSpread& spread, double weight) {
  const std::size_t states = rows.probability.size() / spread.probability.size();
  const double scale = weight * std::exp(rows.log_likelihood);
  for (std::size_t cell = 0; cell < spread.probability.size(); ++cell) {
    const double factor = scale * spread.probability[cell];
    for (double& entry : std::span(rows.probability).subspan(cell * states, states))
      entry *= factor;
  }
  return std::move(rows.probability);
}

ElementTable::ElementTable(const ElementKind& kind, const TimeNode& time,
                           const TableSettings& settings)
    : kind_(&kind),
      time_(&time),
      settings_(settings),
      nodes_(kind.sampler.value(), time, settings.reach, settings.refinements),
      sliced_(kind.bands.size() <= kind.cover->cells().size()),
      width_(std::min(kind.bands.size(), kind.cover->cells().size()) * time.states()) {
  constexpr std::size_t few_points = 2048;
  uses_nodes_ = settings.max_bytes > 0 &&
                (!settings.sampled_laws || settings.law_points > few_points || nodes_.is_small());
}

void ElementTable::fill(std::span<const Request> requests) {
  // The priors of so many laws take a few megabytes.
  constexpr std::size_t laws_at_once = 1024;
  for (std::size_t first = 0; first < requests.size(); first += laws_at_once) {
    std::vector<Request> alone;
    auto groups =
        group(requests.subspan(first, std::min(laws_at_once, requests.size() - first)), alone);
    sample_missing_rows(groups, alone);
    parallel_for(groups.size(), [&](std::size_t i) { sum_out(groups[i]); });
    parallel_chunks(alone.size(), 4, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) sample_alone(alone[i]);
    });
    sampled_laws_ += static_cast<double>(alone.size());
  }
  laws_ += static_cast<double>(requests.size());
}

std::vector<ElementTable::Group> ElementTable::group(std::span<const Request> requests,
                                                     std::vector<Request>& alone) const {
  // Enough laws to read each row many times while it is in the cache.
  constexpr std::size_t most_members = 64;
  constexpr std::size_t most_states = 30000;
  std::vector<std::pair<NodeBox, Request>> boxed;
  for (const Request& request : requests) {
    const auto box = uses_nodes_ ? nodes_.box(*request.law) : std::nullopt;
    if (box) {
      boxed.emplace_back(*box, request);
    } else {
      alone.push_back(request);
    }
  }
  std::ranges::stable_sort(
      boxed, {}, [](const auto& one) { return RowKey(one.first.level, one.first.first); });
  std::vector<Group> groups;
  for (const auto& [box, request] : boxed) {
    NodeBox both = groups.empty() ? box : groups.back().box;
    both.include(box);
    if (groups.empty() || both.level != box.level || both.size() > most_states ||
        groups.back().members.size() == most_members) {
      groups.push_back({box});
    }
    groups.back().box.include(box);
    groups.back().members.emplace_back(box, request);
  }
  parallel_for(groups.size(), [&](std::size_t i) {
    Group& own = groups[i];
    own.needed.resize(own.box.size());
    for (const auto& [box, request] : own.members) {
      for (const std::uint32_t row :
           own.priors.emplace_back(nodes_.prior(*request.law, box, own.box)).rows)
        own.needed[row] = 1;
    }
  });
  return groups;
}

void ElementTable::sample_missing_rows(std::vector<Group>& groups, std::vector<Request>& alone) {
  std::vector<std::pair<const RowKey, std::vector<double>>*> missing;
  for (Group& own : groups) {
    if (rows_.size() * width_ * sizeof(double) > settings_.max_bytes) {
      for (const auto& [box, request] : own.members) alone.push_back(request);
      own.members.clear();
      continue;
    }
    own.rows.resize(own.needed.size());
    for (std::size_t number = 0; number < own.rows.size(); ++number) {
      if (own.needed[number] == 0) continue;
      const auto [entry, is_new] =
          rows_.try_emplace({own.box.level, own.box.index(number)}, width_);
      if (is_new) {
        missing.push_back(&*entry);
        node_work_ += static_cast<double>(points_of(entry->first));
      }
      own.rows[number] = entry->second.data();
    }
  }
  parallel_for(missing.size(), [&](std::size_t i) {
    const auto& [level, index] = missing[i]->first;
    // The states of the common nodes share their points, so that interpolation sees no noise.
    std::uint64_t key = models::mix_keys(settings_.key, level);
    for (const int state : std::span(index).last(most_parameter_nodes))
      key = models::mix_keys(key, state);
    const Gaussian law = nodes_.kernel(level, index);
    const CoverSpread spread = kind_->cover->spread(law);
    const auto joint = joint_of(kind_->sampler->rows(law, points_of(missing[i]->first), key,
                                                     {kind_->cover->cells(), spread, *time_}),
                                spread, 1);
    std::ranges::copy(sliced_ ? to_slices(joint) : joint, missing[i]->second.begin());
  });
}

std::size_t ElementTable::points_of(const RowKey& row) const {
  const double share = nodes_.importance(row.first, row.second, settings_.tails);
  const auto points = static_cast<std::size_t>(share * settings_.node_points * std::numbers::sqrt2);
  return std::max(Proposal::slots, std::bit_floor(points));
}

void ElementTable::sum_out(const Group& group) const {
  if (group.members.empty()) return;
  std::vector<double> joints(sliced_ ? 0 : group.members.size() * width_);
  std::vector<double*> sums(group.members.size());
  for (std::size_t i = 0; i < sums.size(); ++i)
    sums[i] = sliced_ ? group.members[i].second.slices : &joints[i * width_];
  bn::sum_out_parameter(group.rows, width_, group.priors, sums);
  const std::size_t states = time_->states();
  for (std::size_t i = 0; !sliced_ && i < sums.size(); ++i) {
    bn::sum_out_side({sums[i], width_}, states, kind_->bands,
                     {group.members[i].second.slices, kind_->bands.size() * states});
  }
}

void ElementTable::sample_alone(const Request& request) const {
  const CoverBands& cover = *kind_->cover;
  const std::size_t states = time_->states();
  const std::span sum(request.slices, kind_->bands.size() * states);
  std::ranges::fill(sum, 0.0);
  const auto laws = with_independent_cover(*request.law);
  // Some four of several laws carry the weight.
  const std::size_t points =
      std::max(Proposal::slots, settings_.law_points / (laws.size() > 1 ? 4 : 1));
  for (const Gaussian& law : laws) {
    std::uint64_t key = settings_.key;
    for (const double mean : law.mean) {
      if (settings_.independent) key = models::mix_keys(key, std::bit_cast<std::uint64_t>(mean));
    }
    const CoverSpread spread = cover.spread(law);
    const auto joint =
        joint_of(kind_->sampler->rows(law, points, key, {cover.cells(), spread, *time_}), spread,
                 law.weight);
    if (!spread.exact) {
      std::ranges::transform(to_slices(joint), sum, sum.begin(), std::plus());
      continue;
    }
    const std::size_t cell =
        std::ranges::max_element(spread.probability) - spread.probability.begin();
    for (std::size_t slice = 0; slice < kind_->bands.size(); ++slice) {
      const double likelihood = cover.likelihood_at(*kind_->bands[slice], cell, *spread.exact);
      for (std::size_t k = 0; k < states; ++k)
        sum[slice * states + k] += likelihood * joint[cell * states + k];
    }
  }
}

std::vector<double> ElementTable::to_slices(const std::vector<double>& joint) const {
  std::vector<double> slices(kind_->bands.size() * time_->states());
  bn::sum_out_side(joint, time_->states(), kind_->bands, slices);
  return slices;
}

}  // namespace brine::cpt
