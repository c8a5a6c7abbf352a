// The stages beside the study's limit state.
#include <algorithm>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/curve.hpp"
#include "workflows/forecast.hpp"
#include "workflows/update_problem.hpp"

namespace brine {
namespace {

void solve_stage(const UpdateProblem& problem, cpt::Structure structure, Update& result) {
  structure.priors = {problem.prior()};
  if (problem.options.method == UpdateMethod::mc) {
    update_by_sampling(problem, structure, result);
  } else if (problem.situation.linkage) {
    update_by_fields(problem, std::move(structure), result);
  } else {
    update_by_network(problem, std::move(structure), result);
  }
}

}  // namespace

Update blank_like(const Update& result) {
  Update blank;
  if (result.map) blank.map = {.x = result.map->x};
  return blank;
}

StageForecast stage_forecast(const UpdateProblem& problem, const Update& solved) {
  const auto at_times = [&](const std::vector<double>& values) {
    return probabilities_at({solved.curve.times, values}, problem.study.times);
  };
  StageForecast own{
      problem.stage,
      {probabilities_at(solved.prior_curve, problem.study.times),
       {},
       solved.prior_curve,
       solved.prior_service_life},
      {at_times(solved.curve.probability), {}, solved.curve, solved.service_life, solved.band}};
  const MapLayout& layout = problem.situation.layout;
  if (!solved.map || layout.counted() == 0) return own;
  own.low_count = at_times(solved.map->corroding.low);
  own.high_count = at_times(solved.map->corroding.high);
  if (!layout.x.empty() && models::stages_of(problem.situation.prior).size() > 1)
    own.element_probability = solved.map->probability;
  return own;
}

void solve_stages(const UpdateProblem& problem, cpt::Structure structure, Update& result) {
  // Larger maps take turns, as each may need all the memory.
  constexpr std::size_t most_side_by_side = 20000;
  auto stages = models::stages_of(problem.situation.prior);
  std::erase(stages, problem.stage);
  if (stages.empty() || (problem.situation.linkage && problem.options.method == UpdateMethod::bn))
    return solve_stage(problem, std::move(structure), result);
  std::vector others(stages.size(), blank_like(result));
  std::vector<StageForecast> found(stages.size());
  const auto solve = [&](std::size_t i) {
    try {
      solve_stage(problem.at(stages[i]), structure, others[i]);
      found[i] = stage_forecast(problem.at(stages[i]), others[i]);
    } catch (const NoAnswerError& error) {
      found[i] = unanswered_stage(stages[i], problem.study, error.what(), others[i].warnings);
    }
  };
  const std::size_t tasks = stages.size() + 1;
  parallel_chunks(tasks, structure.elements.size() > most_side_by_side ? tasks : 1,
                  [&](std::size_t begin, std::size_t end) {
                    for (std::size_t task = begin; task < end; ++task)
                      task == 0 ? solve_stage(problem, structure, result) : solve(task - 1);
                  });
  for (std::size_t i = 0; i < stages.size(); ++i)
    append_for_stage(result.warnings, others[i].warnings, stages[i]);
  result.whole_life.stages = std::move(found);
}

}  // namespace brine
