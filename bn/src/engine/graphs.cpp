#include "engine/graphs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/cuthill_mckee_ordering.hpp>
#include <boost/graph/depth_first_search.hpp>

#include "brine/base/diagnostics.hpp"

namespace brine::bn {
namespace {

using SparseGraph = boost::compressed_sparse_row_graph<boost::directedS>;

/// What a depth-first search from children to parents finds.
struct Ancestry {
  std::vector<VariableId> path;
  std::vector<VariableId> finished;
  std::vector<VariableId> cycle;
};

struct AncestryVisitor : boost::default_dfs_visitor {
  Ancestry* found = nullptr;

  void discover_vertex(VariableId id, const SparseGraph& /*graph*/) const {
    found->path.push_back(id);
  }
  void finish_vertex(VariableId id, const SparseGraph& /*graph*/) const {
    found->path.pop_back();
    found->finished.push_back(id);
  }
  void back_edge(SparseGraph::edge_descriptor edge, const SparseGraph& graph) const {
    if (!found->cycle.empty()) return;
    const auto& path = found->path;
    found->cycle.assign(path.rbegin(),
                        std::find(path.rbegin(), path.rend(), target(edge, graph)) + 1);
  }
};

Edges arcs_to_parents(const Network& network) {
  Edges arcs;
  for (VariableId child = 0; child < network.size(); ++child) {
    for (const VariableId parent : network.parents(child)) arcs.emplace_back(child, parent);
  }
  return arcs;
}

Ancestry search_ancestry(Index variables, const Edges& arcs) {
  const SparseGraph graph(boost::edges_are_unsorted_multi_pass, arcs.begin(), arcs.end(),
                          variables);
  std::vector<boost::default_color_type> colours(variables);
  Ancestry found;
  AncestryVisitor visitor;
  visitor.found = &found;
  if (variables > 0) boost::depth_first_search(graph, visitor, colours.data(), 0);
  return found;
}

}  // namespace

std::vector<VariableId> find_cycle(const Network& network) {
  return find_cycle(network.size(), arcs_to_parents(network));
}

std::vector<VariableId> find_cycle(Index variables, const Edges& arcs) {
  return search_ancestry(variables, arcs).cycle;
}

std::string describe_cycle(const Network& network, const std::vector<VariableId>& cycle) {
  constexpr std::size_t most_named = 20;
  std::string text;
  for (std::size_t i = 0; i < std::min(cycle.size(), most_named); ++i) {
    text += network.variable(cycle[i]).name + " -> ";
  }
  return fmt::format("the arcs {}{}{} form a cycle; a Bayesian network has none", text,
                     cycle.size() > most_named ? "... -> " : "", network.variable(cycle[0]).name);
}

std::vector<VariableId> Network::topological_order() const {
  std::vector<bool> covered(size());
  for (const Factor& factor : factors_) {
    if (factor.is_conditional()) {
      covered[factor.scope().back()] = true;
    } else {
      for (const VariableId member : factor.scope()) covered[member] = true;
    }
  }
  for (const auto& [child, gate] : gates_) covered[child] = true;
  const auto bare = std::find(covered.begin(), covered.end(), false);
  if (bare != covered.end()) {
    throw InputError(fmt::format("\"{}\" has no table; every variable needs one",
                                 variables_[bare - covered.begin()].name));
  }
  Ancestry found = search_ancestry(size(), arcs_to_parents(*this));
  if (!found.cycle.empty()) throw InputError(describe_cycle(*this, found.cycle));
  return std::move(found.finished);
}

std::vector<Index> sweep_order(Index vertices, const Edges& edges) {
  Edges both = edges;
  both.reserve(2 * edges.size());
  for (const auto& [from, to] : edges) both.emplace_back(to, from);
  const SparseGraph graph(boost::edges_are_unsorted_multi_pass, both.begin(), both.end(), vertices);
  std::vector<boost::default_color_type> colours(vertices);
  std::vector<Index> order(vertices);
  boost::cuthill_mckee_ordering(graph, order.rbegin(), colours.data(),
                                boost::make_out_degree_map(graph));
  return order;
}

}  // namespace brine::bn
