#include "engine/answer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "brine/base/internal/text.hpp"
#include "engine/labels.hpp"
#include "engine/planner.hpp"
#include "engine/propagation.hpp"
#include "engine/rows.hpp"

namespace brine::bn {
namespace {

void check_joint(const Compiled& compiled, const std::vector<VariableId>& variables) {
  const Network& network = compiled.given();
  const double bytes = joint_states(network, variables) * sizeof(double);
  for (auto variable = variables.begin(); variable != variables.end(); ++variable) {
    if (std::find(variables.begin(), variable, *variable) == variable) continue;
    throw InputError(fmt::format("the joint distribution names \"{}\" twice; once is the most",
                                 network.variable(*variable).name));
  }
  const auto limit = static_cast<double>(compiled.options.max_bytes);
  if (bytes > limit) {
    throw InputError(
        fmt::format("the joint distribution of {} variables needs {}, and the memory limit is {}",
                    variables.size(), describe_bytes(bytes), describe_bytes(limit)));
  }
}

/// Returns the sum over the pass's tree, having filled the readouts unless it is zero.
Wide propagate(const Compiled& compiled, const Problem& problem, const Plan& plan,
               std::span<const Readout> readouts) {
  for (const Arithmetic arithmetic : {Arithmetic::plain, Arithmetic::wide}) {
    if (problem.needs_wide && arithmetic == Arithmetic::plain) continue;
    if (arithmetic == Arithmetic::wide) check_fits(compiled, problem, plan, 2);
    Propagation propagation(problem, plan, arithmetic, false);
    const auto total = propagation.collect();
    if (!total) continue;
    if (!total->is_zero()) propagation.distribute(readouts);
    return *total;
  }
  return {};
}

/// Spreads a posterior over the states that were left onto all states, and makes it sum to 1.
void spread(const Compiled& compiled, const Problem& problem, std::span<const VariableId> variables,
            std::span<const double> posterior, RowWalk& rows, double* out) {
  rows.clear();
  for (auto variable = variables.rbegin(); variable != variables.rend(); ++variable) {
    rows.add(problem.states[*variable], compiled.state_count(*variable));
  }
  const double sum = std::accumulate(posterior.begin(), posterior.end(), 0.0);
  for (const double value : posterior) {
    out[rows.row()] = value / sum;
    rows.advance();
  }
}

}  // namespace

std::optional<Answer> find_answer(const Compiled& compiled, const Evidence& evidence,
                                  const QueryOptions& options) {
  std::vector<char> asked(compiled.given().size(), options.marginals ? 0 : 1);
  for (const VariableId id : options.marginals.value_or(std::vector<VariableId>())) {
    compiled.given().variable(id);
    asked[id] = 1;
  }
  for (const auto& joint : options.joints) check_joint(compiled, joint);
  Problem problem(compiled, evidence);
  if (problem.constant.is_zero()) return std::nullopt;

  std::vector<Index> targets;
  targets.reserve(asked.size());
  for (Index id = 0; id < asked.size(); ++id) {
    if (asked[id] != 0 && problem.sizes[id] > 1) targets.push_back(id);
  }
  std::vector<Scope> joint_scopes;
  std::vector<std::vector<double>> joints;
  for (const auto& joint : options.joints) {
    joints.emplace_back(entries(problem.sizes, joint_scopes.emplace_back(problem.scope_of(joint))),
                        1);
  }
  std::vector<double> marginals(compiled.state_starts.back(), 1);

  Answer answer;
  const std::vector<Pass> passes = plan_passes(compiled, problem, std::move(targets), joint_scopes);
  for (const Pass& pass : passes) check_fits(compiled, problem, pass.plan, 1);
  for (const Pass& pass : passes) {
    std::vector<Readout> readouts;
    readouts.reserve(pass.targets.size());
    for (const Index& id : pass.targets) {
      readouts.push_back({{&id, 1}, &marginals[compiled.state_starts[id]], pass.plan.homes[id]});
    }
    for (std::size_t i = 0; i < pass.plan.joint_homes.size(); ++i) {
      if (joint_scopes[i].empty()) continue;
      readouts.push_back({joint_scopes[i], joints[i].data(), pass.plan.joint_homes[i]});
    }
    const Wide total = propagate(compiled, problem, pass.plan, readouts);
    if (total.is_zero()) return std::nullopt;
    if (&pass == passes.data()) answer.log_evidence = (total * problem.constant).log();
  }
  // Rounding would otherwise give a certainty a logarithm of -1e-16.
  if (evidence.observations().empty() && compiled.network.is_bayesian()) answer.log_evidence = 0;

  RowWalk rows;
  answer.marginals.resize(marginals.size());
  for (VariableId id = 0; id < asked.size(); ++id) {
    if (asked[id] == 0) continue;
    const std::size_t start = compiled.state_starts[id];
    spread(compiled, problem, {&id, 1}, {&marginals[start], problem.sizes[id]}, rows,
           &answer.marginals[start]);
  }
  for (std::size_t i = 0; i < joints.size(); ++i) {
    const auto size = static_cast<std::size_t>(joint_states(compiled.network, options.joints[i]));
    spread(compiled, problem, options.joints[i], joints[i], rows,
           answer.joints.emplace_back(size).data());
  }
  return answer;
}

}  // namespace brine::bn
