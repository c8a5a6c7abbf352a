// Runs the chains, and judges their error by the method of batch means.
#include "field/field_solution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "field/chain.hpp"
#include "field/time_table.hpp"

namespace brine::cpt {
namespace {

/// An even sample of a series of unknown length: between half of `most` items and all of them.
template <typename Item>
class ThinnedSeries {
 public:
  explicit ThinnedSeries(std::size_t most) : most_(most + most % 2) {}

  template <typename Make>
  void offer(const Make& make) {
    if (offered_++ % stride_ != 0) return;
    if (items.size() == most_) {
      for (std::size_t i = 1; i < most_ / 2; ++i) items[i] = std::move(items[2 * i]);
      items.resize(most_ / 2);
      stride_ *= 2;
    }
    items.push_back(make());
  }

  std::vector<Item> items;

 private:
  std::size_t most_;
  std::size_t offered_ = 0;
  std::size_t stride_ = 1;
};

/// How long the chains run.
struct Schedule {
  Schedule(const FieldNetwork& network, const Tolerance& tolerance) {
    // The default tolerance gives 0.004, at which no element of a thousand errs by 0.02.
    constexpr double errors_in_tolerance = 4;
    // With fewer elements each is worth more work: a thousand take about 2 s on two cores.
    constexpr double sweeps_of_a_thousand = 9000;
    constexpr double most_sweeps = 120000;
    constexpr double fewest_sweeps = 360;
    // An open element takes as long as this many others.
    constexpr double open_cost = 30;
    // Each chain must first forget its start, so a large map has only enough to compare.
    constexpr double large_map = 5000;
    target = errors_in_tolerance * tolerance.absolute;
    const double size = static_cast<double>(network.tabled.size()) +
                        open_cost * static_cast<double>(network.open.size());
    // A loose tolerance may add noise, but a chain that remembers its start would add a bias.
    constexpr double least_effort = 0.15;
    const double effort =
        std::clamp(std::pow(Tolerance().absolute / tolerance.absolute, 2), least_effort, 1e3);
    const double sweeps =
        std::max(std::min(sweeps_of_a_thousand * std::sqrt(1000 / size), most_sweeps) * effort,
                 fewest_sweeps);
    // A small map whose answers are still rough may take as long as one of this size would.
    constexpr double quick_size = 250;
    constexpr double most_overtime = 4;
    overtime_batches = static_cast<std::size_t>(
        most_batches *
        std::clamp(quick_size / static_cast<double>(network.elements()), 1.0, most_overtime));
    chains = size > large_map ? 2 : 4;
    const double each = sweeps / static_cast<double>(chains);
    // The steps of each shared unknown take some dozens of sweeps to learn.
    const double to_learn = 120 + 40 * static_cast<double>(network.layers.unknowns());
    warm_up = static_cast<std::size_t>(std::max(std::min(to_learn, each / 3), each / 16));
    batch = static_cast<std::size_t>(each - static_cast<double>(warm_up)) /
            (most_batches * sweeps_a_record);
  }

  static constexpr std::size_t most_batches = 8;
  /// A record costs half as much as a sweep, and neighbouring sweeps are much alike.
  static constexpr std::size_t sweeps_a_record = 2;
  /// Of all chains together, for a standard error that is itself good to a fifth.
  static constexpr std::size_t fewest_batches = 12;
  double target;
  std::size_t chains;
  std::size_t overtime_batches;
  std::size_t warm_up;
  /// In records.
  std::size_t batch;
};

/// A chain, and what it has seen.
class ChainRecord {
 public:
  ChainRecord(const FieldSolution& solution, std::uint64_t key, std::size_t shared,
              std::size_t elements)
      : chain(solution.network, key),
        shared_draws(shared),
        element_draws(elements),
        covers(solution.cover_scores.size()),
        mapped_(covers.size()),
        solution_(&solution) {
    std::iota(mapped_.begin(), mapped_.end(), 0);
  }

  void run_batch(std::size_t records) {
    const FieldNetwork& network = solution_->network;
    const std::size_t times = network.answers();
    sums.assign(network.elements() * times, 0);
    for (std::size_t record = 0; record < records; ++record) {
      for (std::size_t k = 0; k < Schedule::sweeps_a_record; ++k) chain.sweep(false);
      const std::vector<double>& given = chain.probabilities();
      std::ranges::transform(sums, given, sums.begin(), std::plus());
      shared_draws.offer([&] {
        const std::size_t counted = std::max<std::size_t>(network.structure.mapped, 1);
        return SharedDraw{
            chain.state().shared,
            {1, models::count_elements(std::span(given).first(counted * times), times)}};
      });
      element_draws.offer([&] { return draw_elements(); });
      add_covers();
    }
    totals.resize(sums.size());
    std::ranges::transform(totals, sums, totals.begin(), std::plus());
  }

  Chain chain;
  /// Of the probabilities: in the latest batch, and in all.
  std::vector<double> sums;
  std::vector<double> totals;
  ThinnedSeries<SharedDraw> shared_draws;
  ThinnedSeries<ElementDraws> element_draws;
  /// The sums of each cover's score and of its square.
  std::vector<std::array<double, 2>> covers;

 private:
  void add_covers() {
    const Layers& layers = solution_->network.layers;
    std::vector<double> own;
    std::vector<double> scores;
    bn::in_batches(mapped_, [&](bn::Sites elements, std::size_t first) {
      chain.state().sample.values_at(elements, own);
      scores.resize(elements.size());
      layers.node_at(chain.state().shared, layers.cover_node(), elements, own.data(),
                     scores.data());
      for (std::size_t i = 0; i < scores.size(); ++i) {
        covers[first + i][0] += scores[i];
        covers[first + i][1] += scores[i] * scores[i];
      }
    });
  }

  ElementDraws draw_elements() const {
    const FieldNetwork& network = solution_->network;
    const Layers& layers = network.layers;
    const ChainState& state = chain.state();
    const std::vector<std::uint32_t> kept(solution_->kept.begin(), solution_->kept.end());
    const std::size_t axes = layers.space().dimensions() + 1;
    const std::size_t seen = network.readings.seen().states();
    std::vector<double> own;
    state.sample.values_at(kept, own);
    ElementMessages messages(network, state.shared);
    const WeighedElements& batch = messages.weigh(kept, own.data());
    ElementDraws draws{std::vector(kept.size() * axes, std::nanf(""))};
    for (std::size_t i = 0; i < kept.size(); ++i) {
      float* coordinates = &draws.coordinates[i * axes];
      for (std::size_t node = 0; node <= layers.cover_node(); ++node)
        coordinates[layers.node_axes()[node]] = static_cast<float>(batch.nodes[node][i]);
      if (network.is_open[kept[i]] != 0) {
        const std::vector<double>& scores = state.own_scores[network.open_number(kept[i])];
        for (std::size_t k = 0; k < scores.size(); ++k)
          coordinates[layers.own_axes()[k]] = static_cast<float>(scores[k]);
      }
      const auto states = std::span(batch.states).subspan(i * seen, seen);
      const double largest = std::ranges::max(states);
      for (const double likelihood : states)
        draws.states.push_back(static_cast<float>(likelihood / largest));
    }
    return draws;
  }

  std::vector<std::uint32_t> mapped_;
  const FieldSolution* solution_;
};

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

void run_batches(const Schedule& schedule, const Execution& execution, ChainRecords& records,
                 FieldSolution& solution) {
  std::vector<double>& means = solution.probabilities;
  means.resize(solution.network.elements() * solution.network.answers());
  solution.standard_errors.resize(means.size());
  std::vector<double> squares(means.size());
  double batches = 0;
  for (std::size_t round = 1; round <= schedule.overtime_batches; ++round) {
    const std::size_t planned = std::max(round, Schedule::most_batches);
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
    solution.sweeps += records.size() * schedule.batch * Schedule::sweeps_a_record;
    std::ranges::transform(squares, solution.standard_errors.begin(), [&](double square) {
      return std::sqrt(std::max(square, 0.0) / (batches * (batches - 1)));
    });
    const double inflation = std::sqrt(
        variance_inflation(records, static_cast<double>(round * schedule.batch), solution));
    for (double& error : solution.standard_errors) error *= inflation;
    // A spot is the whole answer, where an element of a map is one of many.
    double target = schedule.target / (solution.network.structure.is_spot ? 4 : 1);
    // Only an error that is well past the aim is worth overtime.
    if (round >= Schedule::most_batches) target *= 2;
    if (batches >= Schedule::fewest_batches && std::ranges::max(solution.standard_errors) <= target)
      break;
  }
}

void warn_of_sampling_error(const Schedule& schedule, FieldSolution& solution) {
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
  const Schedule schedule(network, question.tolerance);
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
  const double recorded = static_cast<double>(sweeps) / Schedule::sweeps_a_record;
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
