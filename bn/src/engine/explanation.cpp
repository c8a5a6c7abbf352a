#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "brine/bn/queries.hpp"
#include "engine/answer.hpp"
#include "engine/planner.hpp"
#include "engine/propagation.hpp"

namespace brine::bn {
namespace {

/// Maximises over the variables that were given, and sums over the links of the gates' chains. The
/// tree mixes the two in its own order, so the probability is an upper bound. It is exact once the
/// parents and the child of every gate are observed. Empty if the evidence is impossible.
/// `work` grows by about the microseconds that this takes.
std::optional<Explanation> bound_explanation(const Compiled& compiled, const Evidence& evidence,
                                             double& work) {
  constexpr double entries_per_microsecond = 100;
  work += static_cast<double>(compiled.network.size());
  const Problem problem(compiled, evidence);
  if (problem.constant.is_zero()) return std::nullopt;
  const Plan plan = plan_pieces(compiled, problem, all_pieces(problem), {});
  check_fits(compiled, problem, plan, 2);
  work += plan.cost / entries_per_microsecond;
  Propagation propagation(problem, plan, Arithmetic::wide_maximum, false);
  propagation.sum_from(compiled.given().size());
  const Wide best = propagation.collect().value_or(Wide{});
  if (best.is_zero()) return std::nullopt;
  Explanation explanation{std::vector<std::size_t>(compiled.given().size()),
                          (best * problem.constant).log()};
  const std::vector<Index> states = propagation.best_states();
  for (Index id = 0; id < explanation.states.size(); ++id) {
    explanation.states[id] = problem.states[id][states[id]];
  }
  return explanation;
}

/// The children and parents of the gates that no hard evidence fixes.
std::vector<VariableId> open_gate_variables(const Network& network, const Evidence& evidence) {
  std::vector<bool> settled(network.size());
  for (const Observation& seen : evidence.observations()) {
    if (seen.kind == Observation::Kind::hard) settled[seen.variable] = true;
  }
  std::vector<VariableId> open;
  const auto add = [&](VariableId id) {
    if (!settled[id]) open.push_back(id);
    settled[id] = true;
  };
  for (const auto& [child, gate] : network.gates()) {
    add(child);
    for (const VariableId parent : gate.parents) add(parent);
  }
  return open;
}

/// Depth-first branch and bound over the variables of the gates (Park and Darwiche).
class ExplanationSearch {
 public:
  ExplanationSearch(const Compiled& compiled, Evidence evidence)
      : compiled_(compiled),
        evidence_(std::move(evidence)),
        open_(open_gate_variables(compiled.given(), evidence_)),
        path_(open_.size()) {}

  std::optional<Explanation> find() && {
    visit(0);
    while (!waiting_.empty()) {
      const Branch branch = waiting_.back();
      waiting_.pop_back();
      if (!can_improve(branch.bound)) continue;
      if (branch.depth > 0) path_[branch.depth - 1] = branch.state;
      const std::size_t first = waiting_.size();
      for (std::size_t state = 0; state < compiled_.state_count(open_[branch.depth]); ++state) {
        path_[branch.depth] = state;
        visit(branch.depth + 1);
      }
      std::ranges::stable_sort(waiting_.begin() + first, waiting_.end(), {}, &Branch::bound);
    }
    return std::move(best_);
  }

 private:
  /// The first `depth` open variables are fixed, the last of them in `state`.
  struct Branch {
    std::size_t depth;
    std::size_t state;
    double bound;
  };

  bool can_improve(double bound) const {
    // Logarithms this close are a tie but for rounding, and ties can be countless.
    constexpr double rounding = 1e-11;
    return !best_ || bound > best_->log_probability + rounding;
  }

  void visit(std::size_t depth) {
    if (depth > 0) check_work();
    Evidence fixed = evidence_;
    for (std::size_t i = 0; i < depth; ++i) fixed.observe(open_[i], path_[i]);
    auto found = bound_explanation(compiled_, fixed, work_);
    if (!found || !can_improve(found->log_probability)) return;
    if (depth == open_.size()) {
      best_ = std::move(found);
    } else {
      waiting_.push_back({depth, depth > 0 ? path_[depth - 1] : 0, found->log_probability});
    }
  }

  void check_work() const {
    // About as long as a user will wait. Work is counted, so that any machine gives the same
    // result.
    constexpr double most_work = 30e6;
    if (work_ <= most_work) return;
    throw NoAnswerError(fmt::format(
        "the search for the most probable explanation was given up: too many states of the {} "
        "unobserved variables of the noisy-MAX gates come close; observe more of them, or ask "
        "for marginals alone",
        open_.size()));
  }

  const Compiled& compiled_;
  Evidence evidence_;
  std::vector<VariableId> open_;
  std::vector<std::size_t> path_;
  std::vector<Branch> waiting_;
  std::optional<Explanation> best_;
  double work_ = 0;
};

}  // namespace

Explanation most_probable_explanation(const JunctionTree& tree, const Evidence& evidence) {
  const Compiled& compiled = compiled_of(tree);
  auto best = ExplanationSearch(compiled, resolve_evidence(compiled, evidence)).find();
  if (!best) refuse_impossible(compiled, evidence);
  return std::move(*best);
}

}  // namespace brine::bn
