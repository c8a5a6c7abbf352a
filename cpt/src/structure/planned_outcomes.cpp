// What a reading not yet taken may show, in each state of the time to depassivation.
#include "structure/planned_outcomes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/inspection_kind.hpp"

namespace brine::cpt {
namespace {

using JointRows = std::vector<std::vector<double>>;

/// Bins of the reading follow the true values, and the error around the least and greatest of them.
OutcomeModel read_with_error(const Truths& truths, const models::ReadingModel& model) {
  const auto& values = truths.values;
  std::vector<double> edges;
  const double median = model.error_at(values.front()).quantile(0.5);
  for (std::size_t i = 1; i < values.size(); i += 2)
    edges.push_back((values[i - 1] + values[i]) / 2 + median);
  for (const double value : {values.front(), values[values.size() / 2], values.back()}) {
    const models::Distribution error = model.error_at(value);
    for (int step = -32; step <= 32; ++step) edges.push_back(value + error.from_score(step / 8.0));
  }
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());

  const std::size_t states = truths.joint.front().size();
  OutcomeModel outcomes{{edges.front()}, JointRows(edges.size() + 1, std::vector<double>(states))};
  for (std::size_t i = 1; i < edges.size(); ++i)
    outcomes.values.push_back((edges[i - 1] + edges[i]) / 2);
  outcomes.values.push_back(edges.back());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const models::Distribution error = model.error_at(values[i]);
    double below = 0;
    for (std::size_t bin = 0; bin <= edges.size() && below < 1; ++bin) {
      const double up_to = bin < edges.size() ? error.cdf(edges[bin] - values[i]) : 1;
      if (up_to <= below) continue;
      for (std::size_t k = 0; k < states; ++k)
        outcomes.given_state[bin][k] += (up_to - below) * truths.joint[i][k];
      below = up_to;
    }
  }
  return outcomes;
}

/// From joint probabilities to conditional ones. In a state that was never met, a reading says
/// nothing.
OutcomeModel given_each_state(OutcomeModel outcomes) {
  JointRows& rows = outcomes.given_state;
  std::vector<double> overall(rows.size());
  std::ranges::transform(rows, overall.begin(),
                         [](const auto& row) { return std::reduce(row.begin(), row.end()); });
  for (std::size_t k = 0; k < rows.front().size(); ++k) {
    double state = 0;
    for (const auto& row : rows) state += row[k];
    for (std::size_t i = 0; i < rows.size(); ++i)
      rows[i][k] = state > 0 ? rows[i][k] / state : overall[i];
  }
  return outcomes;
}

Truths cover_truths(const CoverCells& cover, std::span<const double> joint) {
  const std::size_t states = joint.size() / cover.size();
  // Some hundreds of true values in all.
  const int parts = cover.size() > 150 ? 1 : 3;
  const auto& edges = cover.edges();
  const CoverSpread spread = cover.spread();
  Truths truths;
  for (std::size_t cell = 0; cell < cover.size(); ++cell) {
    const auto row = joint.subspan(cell * states, states);
    if (std::reduce(row.begin(), row.end()) < 1e-15) continue;
    for (int part = 0; part < parts; ++part) {
      const double share = spread.share_below(cell, (part + 1.0) / parts) -
                           spread.share_below(cell, 1.0 * part / parts);
      truths.values.push_back(std::lerp(edges[cell], edges[cell + 1], (part + 0.5) / parts));
      for (double& value : truths.joint.emplace_back(row.begin(), row.end())) value *= share;
    }
  }
  return truths;
}

/// Groups the cases by their true value.
Truths sampled_truths(const Particles& particles, const std::vector<double>& values) {
  constexpr double group_weight = 1.0 / 256;
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return values[i]; });
  Truths truths;
  std::vector<double> weights;
  const std::size_t states = particles.time_weights.columns();
  double passed = 0;
  for (const std::size_t i : order) {
    const double weight = particles.weights[i];
    if (weight == 0) continue;
    // Groups shrink towards both tails, where a decision often turns.
    const double tail = std::max(std::min(passed, 1 - passed), 1e-5);
    if (weights.empty() || weights.back() > std::min(group_weight, tail / 8)) {
      weights.push_back(0);
      truths.values.push_back(0);
      truths.joint.emplace_back(states);
    }
    passed += weight;
    weights.back() += weight;
    truths.values.back() += (values[i] - truths.values.back()) * weight / weights.back();
    for (std::size_t k = 0; k < states; ++k) truths.joint.back()[k] += particles.time_weights[k][i];
  }
  return truths;
}

OutcomeModel state_outcomes(const models::StateModel& model, std::size_t edge, std::size_t states) {
  OutcomeModel outcomes;
  for (const auto& [value, active, passive] : model.outcomes()) {
    outcomes.values.push_back(value);
    std::fill_n(outcomes.given_state.emplace_back(states, passive).begin(), edge + 1, active);
  }
  return outcomes;
}

}  // namespace

JointRows OutcomeModel::joint(const std::vector<double>& probabilities) const {
  JointRows rows = given_state;
  for (auto& row : rows) std::ranges::transform(row, probabilities, row.begin(), std::multiplies());
  return rows;
}

std::vector<OutcomeModel> Posterior::outcomes(std::size_t element,
                                              std::span<const PlannedReading> planned) const {
  const PlateLayout& layout = solution_->layout;
  const auto any_sees = [&](models::Target target) {
    return std::ranges::any_of(planned, [&](const PlannedReading& one) {
      return models::target_of(one.method) == target;
    });
  };
  const ElementView view(*solution_, element);
  // Given the state of the time node, readings of that state say nothing more.
  LocalEvidence evidence = view.evidence();
  evidence.state.clear();
  std::optional<Truths> covers;
  if (any_sees(models::Target::cover))
    covers = cover_truths(view.cover().cells(), view.posterior(view.joint(), evidence));
  const Particles particles =
      any_sees(models::Target::parameters) ? view.particles(evidence) : Particles();
  return planned_outcomes(view.model(), layout.edges, particles, covers, planned);
}

std::vector<OutcomeModel> planned_outcomes(const models::Model& model,
                                           std::span<const double> edges,
                                           const Particles& particles,
                                           const std::optional<Truths>& covers,
                                           std::span<const PlannedReading> planned) {
  std::vector<OutcomeModel> all(planned.size());
  parallel_for(all.size(), [&](std::size_t i) {
    models::Inspection inspection{
        "the planned inspection", planned[i].method, {planned[i].reading}};
    inspection.readings[0].value = 0;
    models::validate(inspection);
    const models::Target target = models::target_of(inspection.method);
    if (target == models::Target::state) {
      all[i] = state_outcomes(models::StateModel::of(inspection.method).value(),
                              time_index(edges, planned[i].reading.time), edges.size() + 1);
      return;
    }
    const auto test = models::ReadingModel::of(inspection.method);
    if (!test)
      throw InputError(fmt::format("a {} cannot be planned: it has no outcomes",
                                   models::kind_name(inspection.method)));
    const Truths truths =
        target == models::Target::cover && covers
            ? *covers
            : sampled_truths(particles,
                             models::true_values(model, particles.values,
                                                 {&inspection, inspection.readings.data()}));
    all[i] = given_each_state(read_with_error(truths, *test));
  });
  return all;
}

}  // namespace brine::cpt
