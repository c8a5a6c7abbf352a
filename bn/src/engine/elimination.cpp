#include "engine/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <unordered_set>

#include "engine/graphs.hpp"

namespace brine::bn {
namespace {

/// One trial takes about as long for each vertex as propagation does for this many entries.
constexpr double entries_per_vertex = 250;

enum class Heuristic { weighted_fill, fill, clique_size };

/// A graph from which vertices are eliminated. Each vertex's fill-in is kept up to date edge by
/// edge, so a hub with thousands of neighbours costs no more than its edges.
class EliminationGraph {
 public:
  EliminationGraph(std::span<const Index> sizes, const Edges& edges, Heuristic heuristic,
                   std::uint64_t seed)
      : heuristic_(heuristic), words_(sizes.size() <= 4096 ? (sizes.size() + 63) / 64 : 0) {
    matrix_.resize(words_ * sizes.size());
    vertices_.reserve(sizes.size());
    for (const Index size : sizes) {
      Vertex& vertex = vertices_.emplace_back(Vertex{std::pmr::vector<Index>(arena_.resource())});
      vertex.neighbours.reserve(8);
      vertex.size = size;
      vertex.weight = heuristic == Heuristic::weighted_fill ? vertex.size : 1;
      vertex.log_size = std::log2(static_cast<float>(size));
      if (seed == 0) continue;
      seed = seed * 6364136223846793005U + 1442695040888963407U;
      vertex.noise += static_cast<float>(seed >> 40U) / (1U << 24U);
    }
    for (const auto& [a, b] : edges) connect(a, b);
    for (Index id = sizes.size(); id-- > 0;) touch(id);
  }

  /// Eliminates vertices whose neighbours are already joined, which is never a mistake.
  void peel(Elimination& result) {
    while (!simplicial_.empty()) {
      const Index id = simplicial_.back();
      simplicial_.pop_back();
      if (vertices_[id].alive && fill(vertices_[id]) == 0) eliminate(id, result);
    }
  }

  /// Past `bound` it gives up, and lists the remaining vertices as they come.
  Elimination eliminate_all(double bound) {
    Elimination result;
    result.order.reserve(vertices_.size());
    for (peel(result); result.order.size() < vertices_.size() && result.cost < bound;
         peel(result)) {
      const Index id = cheapest();
      const double size = std::exp2(vertices_[id].log_size);
      if (result.cost + size < bound) {
        eliminate(id, result);
      } else {
        result.cost += size;
      }
    }
    for (Index id = 0; id < vertices_.size(); ++id) {
      if (vertices_[id].alive) result.order.push_back(id);
    }
    return result;
  }

  Elimination follow(const std::vector<Index>& order, double bound) {
    Elimination result;
    for (std::size_t i = 0; i < order.size() && result.cost < bound; ++i) {
      eliminate(order[i], result);
    }
    return result;
  }

  bool alive(Index id) const { return vertices_[id].alive; }

 private:
  struct Vertex {
    std::pmr::vector<Index> neighbours;
    double size = 0;
    double weight = 0;
    /// Over the neighbours: the sum of weights, and of products of weights for pairs not joined.
    double weights = 0;
    double unjoined = 0;
    /// Of the clique that eliminating it would make.
    double log_size = 0;
    double score = -1;
    float noise = 1;
    bool alive = true;
    bool touched = false;
  };

  static double fill(const Vertex& vertex) { return vertex.unjoined; }

  static std::uint64_t key(Index a, Index b) {
    return (std::uint64_t{std::min(a, b)} << 32U) | std::max(a, b);
  }

  bool joined(Index a, Index b) const {
    if (words_ == 0) return edges_.contains(key(a, b));
    return ((matrix_[a * words_ + b / 64] >> (b % 64)) & 1U) != 0;
  }

  std::pmr::vector<Index>& live_neighbours(Index id) {
    auto& neighbours = vertices_[id].neighbours;
    std::erase_if(neighbours, [&](Index other) { return !vertices_[other].alive; });
    return neighbours;
  }

  /// Returns without a change if they are joined already.
  void connect(Index a, Index b) {
    if (joined(a, b)) return;
    if (vertices_[a].neighbours.size() > vertices_[b].neighbours.size()) std::swap(a, b);
    Vertex& first = vertices_[a];
    Vertex& second = vertices_[b];
    double common = 0;
    for (const Index other : first.neighbours) {
      if (!joined(b, other) || !vertices_[other].alive) continue;
      common += vertices_[other].weight;
      vertices_[other].unjoined -= first.weight * second.weight;
      touch(other);
    }
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      Vertex& vertex = vertices_[from];
      vertex.unjoined += vertices_[to].weight * (vertex.weights - common);
      vertex.weights += vertices_[to].weight;
      vertex.log_size += std::log2(static_cast<float>(vertices_[to].size));
      vertex.neighbours.push_back(to);
      if (words_ > 0) matrix_[from * words_ + to / 64] |= std::uint64_t{1} << (to % 64);
    }
    if (words_ == 0) edges_.insert(key(a, b));
  }

  void touch(Index id) {
    Vertex& vertex = vertices_[id];
    if (fill(vertex) == 0) simplicial_.push_back(id);
    if (!vertex.touched) touched_.push_back(id);
    vertex.touched = true;
  }

  void eliminate(Index id, Elimination& result) {
    Vertex& vertex = vertices_[id];
    const auto& neighbours = live_neighbours(id);
    for (std::size_t i = 0; i < neighbours.size() && fill(vertex) > 0; ++i) {
      for (std::size_t j = 0; j < i; ++j) connect(neighbours[i], neighbours[j]);
    }
    vertex.alive = false;
    double size = vertex.size;
    const double own_log_size = std::log2(static_cast<float>(vertex.size));
    for (const Index other : neighbours) {
      Vertex& neighbour = vertices_[other];
      size *= neighbour.size;
      neighbour.weights -= vertex.weight;
      neighbour.unjoined -= vertex.weight * (neighbour.weights - vertex.weights + neighbour.weight);
      neighbour.log_size -= own_log_size;
      touch(other);
    }
    result.order.push_back(id);
    result.cost += size;
  }

  Index cheapest() {
    for (const Index id : touched_) {
      Vertex& vertex = vertices_[id];
      vertex.touched = false;
      if (!vertex.alive) continue;
      vertex.score = heuristic_ == Heuristic::clique_size
                         ? vertex.log_size + vertex.noise + 1e-6 * fill(vertex)
                         : fill(vertex) * vertex.noise + 1e-3 * vertex.log_size;
      heap_.emplace_back(vertex.score, id);
      std::push_heap(heap_.begin(), heap_.end(), std::greater());
    }
    touched_.clear();
    while (true) {
      std::pop_heap(heap_.begin(), heap_.end(), std::greater());
      const auto [score, id] = heap_.back();
      heap_.pop_back();
      if (vertices_[id].alive && vertices_[id].score == score) return id;
    }
  }

  Arena arena_;
  Heuristic heuristic_;
  std::vector<Vertex> vertices_;
  /// Edges are bits of a matrix while that is small, and otherwise a set.
  std::size_t words_;
  std::vector<std::uint64_t> matrix_;
  std::unordered_set<std::uint64_t> edges_;
  std::vector<Index> simplicial_;
  std::vector<Index> touched_;
  std::vector<std::pair<double, Index>> heap_;
};

/// Vertices numbered from 0, each standing for a variable.
struct MoralGraph {
  std::vector<Index> variables;
  std::vector<Index> sizes;
  Edges edges;
};

MoralGraph moral_graph(std::span<const Index> sizes, std::span<const Scope> scopes) {
  MoralGraph graph;
  std::vector<Index> vertex_of(sizes.size(), no_index);
  for (const Scope scope : scopes) {
    for (std::size_t i = 0; i < scope.size(); ++i) {
      if (vertex_of[scope[i]] == no_index) {
        vertex_of[scope[i]] = graph.variables.size();
        graph.variables.push_back(scope[i]);
        graph.sizes.push_back(sizes[scope[i]]);
      }
      for (std::size_t j = 0; j < i; ++j) {
        graph.edges.emplace_back(vertex_of[scope[i]], vertex_of[scope[j]]);
      }
    }
  }
  return graph;
}

/// Moves the simplicial vertices to `result`, and returns what is left to search.
MoralGraph peel_graph(const MoralGraph& whole, Elimination& result) {
  EliminationGraph graph(whole.sizes, whole.edges, Heuristic::fill, 0);
  graph.peel(result);
  for (Index& id : result.order) id = whole.variables[id];
  MoralGraph core;
  std::vector<Index> vertex_of(whole.sizes.size());
  for (Index id = 0; id < whole.sizes.size(); ++id) {
    if (!graph.alive(id)) continue;
    vertex_of[id] = core.variables.size();
    core.variables.push_back(whole.variables[id]);
    core.sizes.push_back(whole.sizes[id]);
  }
  for (const auto& [a, b] : whole.edges) {
    if (graph.alive(a) && graph.alive(b)) core.edges.emplace_back(vertex_of[a], vertex_of[b]);
  }
  return core;
}

Elimination run_trial(const MoralGraph& core, std::size_t trial, double bound) {
  constexpr std::size_t sweep_trial = 3;
  const auto heuristic = static_cast<Heuristic>(trial % 3);
  EliminationGraph graph(core.sizes, core.edges, heuristic, trial > sweep_trial ? trial : 0);
  if (trial != sweep_trial) return graph.eliminate_all(bound);
  return graph.follow(sweep_order(core.sizes.size(), core.edges), bound);
}

}  // namespace

Elimination find_elimination(std::span<const Index> sizes, std::span<const Scope> scopes,
                             std::size_t most_trials) {
  Elimination result;
  const MoralGraph core = peel_graph(moral_graph(sizes, scopes), result);
  if (core.sizes.empty()) return result;
  Elimination best = run_trial(core, 0, hopeless_entries);
  const double trial_cost = entries_per_vertex * static_cast<double>(core.sizes.size());
  for (std::size_t trial = 1;
       trial < most_trials && 4 * trial_cost * static_cast<double>(trial) < best.cost; ++trial) {
    const double bound = std::min(best.cost, hopeless_entries);
    Elimination tried = run_trial(core, trial, bound);
    if (tried.cost < bound) best = std::move(tried);
  }
  for (const Index id : best.order) result.order.push_back(core.variables[id]);
  result.cost += best.cost;
  return result;
}

}  // namespace brine::bn
