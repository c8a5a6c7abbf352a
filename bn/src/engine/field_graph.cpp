#include "brine/bn/internal/field_graph.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <tuple>
#include <unordered_map>

#include "brine/base/internal/parallel.hpp"

namespace brine::bn {
namespace {

constexpr std::size_t sites_a_task = 1024;

/// Distances that agree to a millionth are equal, so that a regular grid has few shapes of family.
std::int64_t millionths(double distance) { return std::llrint(distance * 1e6); }

/// How often the number of each position's grid line can be halved. Positions under `apart` from
/// the start of a line lie on it.
std::vector<int> coarseness_of_lines(const std::vector<double>& positions, double apart) {
  std::vector<double> lines = positions;
  std::ranges::sort(lines);
  const auto on_line = [&](double line, double position) { return position - line <= apart; };
  std::size_t kept = 0;
  for (const double position : lines) {
    if (kept == 0 || !on_line(lines[kept - 1], position)) lines[kept++] = position;
  }
  lines.resize(kept);
  std::vector<int> coarseness(positions.size());
  std::ranges::transform(positions, coarseness.begin(), [&](double position) {
    const std::size_t line = std::ranges::upper_bound(lines, position) - lines.begin() - 1;
    return std::countr_zero(line);
  });
  return coarseness;
}

/// Sites that lie off any grid are ordered as if on one of their mean spacing.
double width_of_lines(const std::vector<double>& x, const std::vector<double>& y) {
  // Of that spacing, so that the lines of a true grid stay apart.
  constexpr double share = 0.7;
  if (x.empty()) return 0;
  const auto [left, right] = std::ranges::minmax(x);
  const auto [bottom, top] = std::ranges::minmax(y);
  return share * std::sqrt((right - left) * (top - bottom) / static_cast<double>(x.size()));
}

/// The first sites of an order, in square buckets.
class SiteBuckets {
 public:
  SiteBuckets(const FieldGraph& graph, std::size_t count) : graph_(graph) {
    constexpr double sites_a_bucket = 3;
    const auto [left, right] = std::ranges::minmax(graph.x());
    const auto [bottom, top] = std::ranges::minmax(graph.y());
    const double buckets = count / sites_a_bucket;
    left_ = left;
    bottom_ = bottom;
    side_ = std::max({std::sqrt((right - left) * (top - bottom) / buckets),
                      std::max(right - left, top - bottom) / buckets, 1e-9});
    columns_ = static_cast<long>((right - left) / side_) + 1;
    rows_ = static_cast<long>((top - bottom) / side_) + 1;
    first_.resize(columns_ * rows_ + 1);
    for (std::size_t rank = 0; rank < count; ++rank) ++first_[bucket_of(graph.order()[rank])];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    ranks_.resize(count);
    for (std::size_t rank = count; rank-- > 0;)
      ranks_[--first_[bucket_of(graph.order()[rank])]] = rank;
  }

  /// The squared distance, the way there, and the site.
  using Neighbour = std::tuple<std::int64_t, std::int64_t, std::int64_t, std::uint32_t>;

  /// Leaves in `found` the `wanted` nearest of the sites before this rank, nearest first.
  void find_nearest(std::size_t rank, std::size_t wanted, std::vector<Neighbour>& found) const {
    const long home = bucket_of(graph_.order()[rank]);
    found.clear();
    for (long ring = 0; ring < std::max(columns_, rows_); ++ring) {
      for (long column = std::max(home / rows_ - ring, 0L);
           column <= std::min(home / rows_ + ring, columns_ - 1); ++column) {
        const long step = std::abs(column - home / rows_) == ring ? 1 : 2 * ring;
        for (long row = home % rows_ - ring; row <= home % rows_ + ring; row += step) {
          if (row >= 0 && row < rows_) collect(column * rows_ + row, rank, found);
        }
      }
      // Whatever lies beyond these rings is further than this.
      const std::int64_t sure = millionths(ring * ring);
      const auto is_sure = [&](const Neighbour& one) { return std::get<0>(one) < sure; };
      if (std::ranges::count_if(found, is_sure) >= static_cast<long>(wanted)) break;
    }
    const auto end = found.begin() + static_cast<long>(std::min(wanted, found.size()));
    std::nth_element(found.begin(), end, found.end());
    found.erase(end, found.end());
    std::ranges::sort(found);
  }

 private:
  long bucket_of(std::size_t site) const {
    return static_cast<long>((graph_.x()[site] - left_) / side_) * rows_ +
           static_cast<long>((graph_.y()[site] - bottom_) / side_);
  }

  void collect(long bucket, std::size_t rank, std::vector<Neighbour>& found) const {
    const std::size_t site = graph_.order()[rank];
    for (std::size_t i = first_[bucket]; i < first_[bucket + 1] && ranks_[i] < rank; ++i) {
      const std::uint32_t other = graph_.order()[ranks_[i]];
      const double dx = (graph_.x()[other] - graph_.x()[site]) / side_;
      const double dy = (graph_.y()[other] - graph_.y()[site]) / side_;
      found.emplace_back(millionths(dx * dx + dy * dy), millionths(dx), millionths(dy), other);
    }
  }

  const FieldGraph& graph_;
  double left_ = 0;
  double bottom_ = 0;
  double side_ = 0;
  long columns_ = 0;
  long rows_ = 0;
  std::vector<std::uint32_t> first_;
  std::vector<std::uint32_t> ranks_;
};

}  // namespace

FieldGraph::FieldGraph(std::vector<double> x, std::vector<double> y, std::size_t sites,
                       std::size_t parents, std::span<const std::uint8_t> leading)
    : x_(std::move(x)), y_(std::move(y)), width_(parents + 1), order_(sites) {
  std::iota(order_.begin(), order_.end(), 0);
  const double apart = width_of_lines(x_, y_);
  const auto across = coarseness_of_lines(x_, apart);
  const auto along = coarseness_of_lines(y_, apart);
  // Within one level of the grid, the middles of its squares come before the middles of their
  // sides.
  std::ranges::stable_sort(std::span(order_).first(x_.size()), std::greater(), [&](auto site) {
    return std::tuple(!leading.empty() && leading[site] != 0, std::min(across[site], along[site]),
                      across[site] == along[site]);
  });
  find_parents();
  find_shapes();
  find_heirs();
}

void FieldGraph::find_parents() {
  families_.resize(sites() * width_);
  for (std::size_t site = 0; site < sites(); ++site)
    std::fill_n(&families_[site * width_], width_, site);
  for (std::size_t first = 1; width_ > 1 && first < x_.size(); first *= 2) {
    const std::size_t last = std::min(2 * first, x_.size());
    const SiteBuckets buckets(*this, last);
    parallel_chunks(last - first, sites_a_task, [&](std::size_t begin, std::size_t end) {
      std::vector<SiteBuckets::Neighbour> found;
      for (std::size_t rank = first + begin; rank < first + end; ++rank) {
        buckets.find_nearest(rank, width_ - 1, found);
        std::ranges::transform(found, &families_[order_[rank] * width_ + 1],
                               [](const auto& neighbour) { return std::get<3>(neighbour); });
      }
    });
  }
}

void FieldGraph::find_shapes() {
  constexpr std::uint64_t multiplier = 0x9e3779b97f4a7c15U;
  std::unordered_map<std::uint64_t, std::uint32_t> known;
  for (std::size_t site = 0; site < sites(); ++site) {
    std::uint64_t key = 0;
    for (const std::uint32_t parent : family(site)) {
      if (parent == site) continue;
      for (const double offset : {x_[parent] - x_[site], y_[parent] - y_[site]})
        key =
            (std::rotl(key, 29) + static_cast<std::uint64_t>(millionths(offset)) + 1) * multiplier;
    }
    const auto [entry, is_new] = known.try_emplace(key, examples_.size());
    if (is_new) examples_.push_back(site);
    shapes_.push_back(entry->second);
  }
}

void FieldGraph::find_heirs() {
  const auto each_member = [&](const auto& visit) {
    for (std::size_t site = sites(); site-- > 0;) {
      const auto members = family(site);
      for (std::size_t rank = 0; rank < width_; ++rank) {
        if (rank == 0 || members[rank] != site) visit(members[rank], site, rank);
      }
    }
  };
  first_heir_.resize(sites() + 1);
  each_member([&](std::size_t member, std::size_t, std::size_t) { ++first_heir_[member]; });
  std::partial_sum(first_heir_.begin(), first_heir_.end(), first_heir_.begin());
  heirs_.resize(first_heir_.back());
  ranks_.resize(heirs_.size());
  each_member([&](std::size_t member, std::size_t heir, std::size_t rank) {
    heirs_[--first_heir_[member]] = heir;
    ranks_[first_heir_[member]] = rank;
  });
}

std::vector<float> FieldGraph::weights(double length, double nugget) const {
  // Keeps a field of enormous length within single precision.
  constexpr double least_nugget = 1e-6;
  constexpr std::size_t shapes_a_task = 128;
  const double shared = 1 - std::max(nugget, least_nugget);
  std::vector<float> all(examples_.size() * width_);
  parallel_chunks(examples_.size(), shapes_a_task, [&](std::size_t begin, std::size_t end) {
    Eigen::MatrixXd covariance;
    for (std::size_t shape = begin; shape < end; ++shape) {
      const auto members = family(examples_[shape]);
      const long size = static_cast<long>(width_) - std::ranges::count(members, members[0]) + 1;
      // With the site itself last, the last row of the inverse factor gives its innovation.
      covariance.setIdentity(size, size);
      for (long i = 0; i < size; ++i) {
        for (long j = 0; j < i; ++j) {
          const double dx = x_[members[size - 1 - i]] - x_[members[size - 1 - j]];
          const double dy = y_[members[size - 1 - i]] - y_[members[size - 1 - j]];
          covariance(i, j) = shared * std::exp(-std::sqrt(dx * dx + dy * dy) / length);
        }
      }
      const Eigen::VectorXd row =
          covariance.llt().matrixU().solve(Eigen::VectorXd::Unit(size, size - 1));
      for (long i = 0; i < size; ++i)
        all[shape * width_ + i] = static_cast<float>(row[size - 1 - i]);
    }
  });
  return all;
}

std::vector<float> FieldGraph::blended_weights(double length, double nugget) const {
  // Correlations then err by about 0.01. Weights change fastest near a nugget of 0.
  constexpr double log_length_step = 0.3;
  constexpr int nugget_steps = 8;
  const double u = std::log(length) / log_length_step;
  const double v = std::sqrt(nugget) * nugget_steps;
  const int first_u = static_cast<int>(std::floor(u));
  const int first_v = std::min(static_cast<int>(v), nugget_steps - 1);
  std::vector<float> blend(examples_.size() * width_);
  for (const int i : {first_u, first_u + 1}) {
    for (const int j : {first_v, first_v + 1}) {
      const auto share = static_cast<float>((1 - std::abs(u - i)) * (1 - std::abs(v - j)));
      if (share == 0) continue;
      std::unique_lock lock(mutex_);
      auto node = lattice_.find({i, j});
      if (node == lattice_.end()) {
        // Never held over parallel work, in which this thread may take up another caller's task.
        lock.unlock();
        auto exact = weights(std::exp(i * log_length_step), std::pow(1.0 * j / nugget_steps, 2));
        lock.lock();
        node = lattice_.try_emplace({i, j}, std::move(exact)).first;
      }
      lock.unlock();
      for (std::size_t k = 0; k < blend.size(); ++k) blend[k] += share * node->second[k];
    }
  }
  return blend;
}

std::vector<float> FieldGraph::by_heir(std::span<const float> weights) const {
  std::vector<float> ordered(heirs_.size());
  for (std::size_t i = 0; i < ordered.size(); ++i)
    ordered[i] = weights[first_weight(heirs_[i]) + ranks_[i]];
  return ordered;
}

// By greedy colouring. Each family notes the colours that its members have taken.
std::vector<std::vector<std::uint32_t>> independent_sets(std::span<const FieldGraph* const> graphs,
                                                         Sites sites) {
  // The fields of so many sites stay in the cache while one set after another is moved.
  constexpr std::size_t stretch = 4096;
  constexpr std::size_t colours = 64;
  std::vector<std::uint64_t> taken(graphs.empty() ? 0 : graphs.size() * graphs[0]->sites());
  const auto each_family = [&](std::size_t site, const auto& visit) {
    for (std::size_t k = 0; k < graphs.size(); ++k) {
      for (std::size_t i = graphs[k]->first_heir(site); i < graphs[k]->first_heir(site + 1); ++i)
        visit(taken[graphs[k]->heirs()[i] * graphs.size() + k]);
    }
  };
  std::vector<std::vector<std::uint32_t>> sets;
  for (std::size_t first = 0; first < sites.size(); first += stretch) {
    const Sites some = sites.subspan(first, std::min(stretch, sites.size() - first));
    const std::size_t first_set = sets.size();
    sets.resize(first_set + colours);
    for (const std::uint32_t site : some) {
      std::uint64_t barred = 0;
      each_family(site, [&](std::uint64_t marks) { barred |= marks; });
      const auto colour = static_cast<std::size_t>(std::countr_one(barred));
      (colour < colours ? sets[first_set + colour] : sets.emplace_back()).push_back(site);
      each_family(site, [&](std::uint64_t& marks) { marks |= ~barred & (barred + 1); });
    }
    for (const std::uint32_t site : some) each_family(site, [](auto& marks) { marks = 0; });
  }
  std::erase_if(sets, [](const auto& set) { return set.empty(); });
  return sets;
}

}  // namespace brine::bn
