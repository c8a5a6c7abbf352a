#include "brine/bn/junction_tree.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/answer.hpp"
#include "engine/elimination.hpp"
#include "engine/noisy_max.hpp"
#include "engine/planner.hpp"

namespace brine::bn {
namespace {

constexpr std::size_t most_compile_trials = 48;
constexpr std::size_t largest_copied_table = std::size_t{1} << 17U;

bool is_cheap_to_copy(const Factor& factor) {
  return !factor.is_banded() && factor.size() <= largest_copied_table;
}

void index_network(Compiled& compiled) {
  const Network& network = compiled.network;
  compiled.state_starts.assign(1, 0);
  for (const Variable& variable : network.variables()) {
    compiled.state_starts.push_back(compiled.state_starts.back() + variable.states.size());
  }
  for (const VariableId id : network.topological_order()) {
    if (const Factor* table = network.table(id)) compiled.factors.push_back(table);
  }
  compiled.allowed.assign(compiled.state_starts.back(), 1);
  compiled.shrinkable.assign(network.size(), 1);
  for (const Factor& factor : network.factors()) {
    if (!factor.is_conditional()) compiled.factors.push_back(&factor);
    compiled.table_bytes += static_cast<double>(factor.stored().size_bytes());
    if (is_cheap_to_copy(factor)) continue;
    for (const VariableId id : factor.scope()) compiled.shrinkable[id] = 0;
  }
}

void triangulate(Compiled& compiled) {
  Problem whole(compiled);
  std::vector<Scope> scopes;
  scopes.reserve(whole.pieces.size());
  for (const Piece& piece : whole.pieces) scopes.push_back(piece.scope);
  compiled.elimination_order = find_elimination(whole.sizes, scopes, most_compile_trials).order;
  const Plan plan = make_plan(whole, all_pieces(whole), {}, compiled.elimination_order);
  if (!compiled.options.limit_each_query) check_fits(compiled, whole, plan, 1);
  compiled.size = {plan.cliques.size(), plan.largest_size, plan.cost,
                   compiled.table_bytes + whole.bytes + plan.bytes};
}

void prepare_replanning(Compiled& compiled) {
  double table_entries = 0;
  for (const Factor* factor : compiled.factors) {
    table_entries += static_cast<double>(factor->size());
  }
  const auto variables = static_cast<double>(compiled.network.size());
  compiled.replans = compiled.size.all_cliques > 4 * table_entries + 300 * variables;
  if (!compiled.replans) return;
  compiled.constraints.resize(compiled.network.size());
  std::vector<Index> queue;
  for (Index id = 0; id < compiled.factors.size(); ++id) {
    const Factor& factor = *compiled.factors[id];
    if (factor.zeros() == 0 || factor.scope().empty() || !is_cheap_to_copy(factor)) continue;
    for (const VariableId variable : factor.scope()) compiled.constraints[variable].push_back(id);
    queue.push_back(id);
  }
  rule_out_states(compiled, compiled.allowed, std::move(queue));
}

Answer answer_or_refuse(const Compiled& compiled, const Evidence& evidence,
                        const QueryOptions& options) {
  auto answer = find_answer(compiled, evidence, options);
  if (!answer) refuse_impossible(compiled, evidence);
  return std::move(*answer);
}

}  // namespace

JunctionTree compile(Network network, const CompileOptions& options) {
  auto compiled = std::make_shared<Compiled>();
  if (network.gates().empty()) {
    compiled->network = std::move(network);
  } else {
    // A cycle is reported in the names that were given.
    network.topological_order();
    compiled->network = without_gates(network, 0);
    compiled->with_gates = std::move(network);
  }
  compiled->options = options;
  index_network(*compiled);
  triangulate(*compiled);
  prepare_replanning(*compiled);
  JunctionTree tree;
  tree.compiled_ = std::move(compiled);
  return tree;
}

const Compiled& compiled_of(const JunctionTree& tree) { return *tree.compiled_; }

const Network& JunctionTree::network() const { return compiled_->given(); }

TreeSize JunctionTree::size() const { return compiled_->size; }

Posterior JunctionTree::query(const Evidence& evidence, const QueryOptions& options) const {
  Posterior posterior;
  posterior.compiled_ = compiled_;
  posterior.evidence_ = resolve_evidence(*compiled_, evidence);
  Answer answer = answer_or_refuse(*compiled_, posterior.evidence_, options);
  posterior.log_evidence_ = answer.log_evidence;
  posterior.marginals_ = std::move(answer.marginals);
  posterior.joint_scopes_ = options.joints;
  posterior.joints_ = std::move(answer.joints);
  posterior.known_.assign(network().size(), !options.marginals);
  if (options.marginals) {
    for (const VariableId id : *options.marginals) posterior.known_[id] = true;
  }
  return posterior;
}

std::vector<double> Posterior::marginal(VariableId variable) const {
  const std::size_t count = compiled_->given().state_count(variable);
  if (!known_[variable]) return joint({variable});
  const double* first = &marginals_[compiled_->state_starts[variable]];
  return {first, first + count};
}

std::vector<double> Posterior::joint(const std::vector<VariableId>& variables) const {
  const auto known = std::find(joint_scopes_.begin(), joint_scopes_.end(), variables);
  if (known != joint_scopes_.end()) return joints_[known - joint_scopes_.begin()];
  const QueryOptions options{std::vector<VariableId>(), {variables}};
  return std::move(answer_or_refuse(*compiled_, evidence_, options).joints[0]);
}

double Posterior::mutual_information(VariableId first, VariableId second) const {
  double information = 0;
  if (first == second) {
    for (const double p : marginal(first)) information -= p > 0 ? p * std::log(p) : 0;
    return information;
  }
  const std::vector<double> both = joint({first, second});
  const std::size_t width = compiled_->state_count(second);
  std::vector<double> rows(both.size() / width);
  std::vector<double> columns(width);
  for (std::size_t i = 0; i < both.size(); ++i) {
    rows[i / width] += both[i];
    columns[i % width] += both[i];
  }
  for (std::size_t i = 0; i < both.size(); ++i) {
    if (both[i] == 0) continue;
    information += both[i] * (std::log(both[i] / rows[i / width]) - std::log(columns[i % width]));
  }
  return std::max(information, 0.0);
}

}  // namespace brine::bn
