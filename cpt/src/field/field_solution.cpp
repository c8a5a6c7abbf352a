// Runs the chains, and judges their error by the method of batch means.
#include "field/field_solution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "field/chain_record.hpp"
#include "field/chain_schedule.hpp"
#include "field/time_table.hpp"

namespace brine::cpt {
namespace {

using ChainRecords = std::vector<std::unique_ptr<ChainRecord>>;

/// An element that a chain has not made possible by now cannot be.
void refuse_impossible_elements(const FieldNetwork& network, const ChainState& state) {
  ElementMessages messages(network, state.shared);
  std::vector<double> own;
  for (std::uint32_t element = 0; element < network.elements(); ++element) {
    state.sample.values_at({&element, 1}, own);
    const WeighedElements& weighed = messages.weigh({&element, 1}, own.data());
    const double log_likelihood = state.sample.log_likelihoods[element];
    const double of_state = log_likelihood - weighed.log_scales[0];
    const bool ruled_out = network.is_open[element] == 0 && std::ranges::min(weighed.states) == 0 &&
                           of_state < std::log(100 * bn::least_state_probability);
    if (std::isfinite(log_likelihood) && !ruled_out) continue;
    LocalEvidence evidence = network.readings.evidence(element);
    for (const auto* more : {&evidence.cover, &evidence.folded})
      evidence.state.insert(evidence.state.end(), more->begin(), more->end());
    refuse_as_impossible(evidence.state);
  }
}

/// Batch means understate an error if the chains move slowly, and then whole chains differ by more
/// than their batches lead one to expect. A few chains show that only over all elements together.
double variance_inflation(const ChainRecords& chains, double records,
                          const FieldSolution& solution) {
  double between = 0;
  for (const auto& chain : chains) {
    for (std::size_t k = 0; k < chain->totals.size(); ++k)
      between += std::pow(chain->totals[k] / records - solution.probabilities[k], 2);
  }
  const std::vector<double>& errors = solution.standard_errors;
  const double expected = std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0) *
                          static_cast<double>(chains.size() * (chains.size() - 1));
  return between > expected && expected > 0 ? between / expected : 1;
}

void run_batches(const ChainSchedule& schedule, const Execution& execution, ChainRecords& records,
                 FieldSolution& solution) {
  std::vector<double>& means = solution.probabilities;
  means.resize(solution.network.elements() * solution.network.answers());
  solution.standard_errors.resize(means.size());
  std::vector<double> squares(means.size());
  double batches = 0;
  for (std::size_t round = 1; round <= schedule.overtime_batches; ++round) {
    const std::size_t planned = std::max(round, ChainSchedule::most_batches);
    if (execution.progress) execution.progress("Sampling the fields", 1.0 * round / (planned + 1));
    parallel_for(records.size(), [&](std::size_t i) { records[i]->run_batch(schedule.batch); });
    for (const auto& record : records) {
      ++batches;
      for (std::size_t k = 0; k < means.size(); ++k) {
        const double value = record->sums[k] / static_cast<double>(schedule.batch);
        const double surprise = value - means[k];
        means[k] += surprise / batches;
        squares[k] += surprise * (value - means[k]);
      }
    }
    solution.sweeps += records.size() * schedule.batch * ChainSchedule::sweeps_a_record;
    std::ranges::transform(squares, solution.standard_errors.begin(), [&](double square) {
      return std::sqrt(std::max(square, 0.0) / (batches * (batches - 1)));
    });
    const double inflation = std::sqrt(
        variance_inflation(records, static_cast<double>(round * schedule.batch), solution));
    for (double& error : solution.standard_errors) error *= inflation;
    // A spot is the whole answer, where an element of a map is one of many.
    double target = schedule.target / (solution.network.structure.is_spot ? 4 : 1);
    // Only an error that is well past the aim is worth overtime.
    if (round >= ChainSchedule::most_batches) target *= 2;
    if (batches >= ChainSchedule::fewest_batches &&
        std::ranges::max(solution.standard_errors) <= target)
      break;
  }
}

void warn_of_sampling_error(const ChainSchedule& schedule, FieldSolution& solution) {
  // Errors that are estimated scatter, and the largest of many lies well above the true ones.
  constexpr double usual_quantile = 0.99;
  // By default that is 0.02. A smaller error changes no decision about an element.
  constexpr double tolerated = 5;
  std::vector<double> errors = solution.standard_errors;
  const auto usual = errors.begin() + static_cast<long>(usual_quantile * errors.size());
  std::ranges::nth_element(errors, usual);
  if (*usual <= tolerated * schedule.target) return;
  solution.warnings.push_back(
      {"sampling_error",
       fmt::format("the probabilities of single elements have standard errors of up to about "
                   "{:.2g} after {} sweeps; their mean errs less. Halving the tolerance under "
                   "[predict] halves that, and takes four times as long",
                   *usual, solution.sweeps)});
}

/// The table gives an element beyond its last states the probabilities of those.
void warn_of_elements_beyond_table(FieldSolution& solution) {
  constexpr double tolerated_share = 0.01;
  const Layers& layers = solution.network.layers;
  const std::size_t axes = layers.space().dimensions() + 1;
  for (std::size_t node = 0; node < layers.cover_node(); ++node) {
    const std::size_t axis = layers.node_axes()[node];
    double beyond = 0;
    for (const ElementDraws& draws : solution.element_draws) {
      for (std::size_t i = 0; i < solution.kept.size(); ++i) {
        const bool tabled = solution.network.is_open[solution.kept[i]] == 0;
        beyond += tabled && std::abs(draws.coordinates[i * axes + axis]) > node_reach ? 1 : 0;
      }
    }
    if (beyond <= tolerated_share * solution.kept.size() * solution.element_draws.size()) continue;
    solution.warnings.push_back(
        {"beyond_the_prior",
         fmt::format("the readings put {} more than {:g} sds from its prior in part of the map, "
                     "where the probabilities are then too near the prior's; check its unit, or "
                     "revise its distribution",
                     layers.space().model().parameters()[layers.space().parameter(axis)].name,
                     node_reach)});
  }
}

}  // namespace

FieldSolution::FieldSolution(Structure structure, models::Linkage linkage, const Question& question,
                             const std::vector<Stage>& stages, const Execution& execution,
                             std::vector<std::size_t> watched)
    : network(std::move(structure), std::move(linkage), question.times, stages, execution),
      seed(execution.seed),
      kept(std::move(watched)) {
  // They place the ends of an interval to a tenth of an sd, and draw a smooth curve.
  constexpr std::size_t shared_kept = 2048;
  constexpr std::size_t most_kept = 509;
  constexpr std::size_t cases_kept = 65536;
  constexpr std::size_t map_draws = 384;
  constexpr std::size_t watched_draws = 4096;
  std::size_t draws = watched_draws;
  if (kept.empty()) {
    const std::size_t counted = std::max<std::size_t>(network.structure.mapped, 1);
    const std::size_t count = std::min(counted, most_kept);
    for (std::size_t i = 0; i < count; ++i) kept.push_back((2 * i + 1) * counted / (2 * count));
    draws = std::min(cases_kept / count, map_draws + cases_kept / (count * count));
  }
  if (network.layers.space().prior().field(network.layers.space().cover_parameter()))
    cover_scores.resize(network.structure.mapped);
  const ChainSchedule schedule(network, question.tolerance);
  ChainRecords records(schedule.chains);
  if (execution.progress) execution.progress("Sampling the fields", 0);
  parallel_for(records.size(), [&](std::size_t i) {
    records[i] = std::make_unique<ChainRecord>(
        *this, models::mix_keys(seed, i), shared_kept / records.size(), draws / records.size());
    for (std::size_t sweep = 0; sweep < schedule.warm_up; ++sweep) records[i]->chain.sweep(true);
    refuse_impossible_elements(network, records[i]->chain.state());
  });
  run_batches(schedule, execution, records, *this);
  if (execution.progress) execution.progress("Sampling the fields", 1);
  warn_of_sampling_error(schedule, *this);
  const double recorded = static_cast<double>(sweeps) / ChainSchedule::sweeps_a_record;
  for (const auto& record : records) {
    std::ranges::move(record->shared_draws.items, std::back_inserter(shared_draws));
    std::ranges::move(record->element_draws.items, std::back_inserter(element_draws));
    for (std::size_t i = 0; i < cover_scores.size(); ++i) {
      cover_scores[i].mean += record->covers[i][0] / recorded;
      cover_scores[i].sd += record->covers[i][1] / recorded;
    }
  }
  warn_of_elements_beyond_table(*this);
  for (auto& [mean, sd] : cover_scores) sd = std::sqrt(std::max(sd - mean * mean, 0.0));
}

}  // namespace brine::cpt
