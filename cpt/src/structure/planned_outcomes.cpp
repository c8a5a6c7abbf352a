// What a reading not yet taken may show, in each interval of the time to the asked stage.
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

Truths cover_truths(const CoverCells& cover, const TimeNode& node, std::span<const double> joint) {
  const std::size_t states = node.states();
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
      auto& intervals = truths.joint.emplace_back(node.times().size() + 1);
      for (std::size_t k = 0; k < states; ++k)
        intervals[node.interval(k, node.stage())] += share * row[k];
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
    // Passive steel has a rate of 0, and must not be averaged with active steel.
    if (weights.empty() || weights.back() > std::min(group_weight, tail / 8) ||
        (truths.values.back() <= 0) != (values[i] <= 0)) {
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

/// Of a stage other than the asked one. The true values are its margins.
OutcomeModel other_state_outcomes(const models::StateModel& model, const Particles& particles,
                                  const std::vector<double>& margins) {
  const std::size_t states = particles.time_weights.columns();
  JointRows sums(2, std::vector<double>(states));
  for (std::size_t k = 0; k < states; ++k) {
    for (std::size_t i = 0; i < margins.size(); ++i)
      sums[margins[i] <= 0 ? 0 : 1][k] += particles.time_weights[k][i];
  }
  OutcomeModel outcomes;
  for (const auto& [value, active, passive] : model.outcomes()) {
    outcomes.values.push_back(value);
    auto& row = outcomes.given_state.emplace_back(states);
    for (std::size_t k = 0; k < states; ++k) row[k] = active * sums[0][k] + passive * sums[1][k];
  }
  return outcomes;
}

/// In bins of equal ratio, from the least that is read to the greatest.
OutcomeModel rate_outcomes(const Truths& truths, const models::RateModel& model) {
  constexpr int bins = 160;
  constexpr double reach = 4;
  // Under any instrument's range.
  constexpr double least = 1e-3 * models::micrometre / models::year;
  const double low = std::max(model.passive.from_score(-reach), least);
  const double high = std::max(model.passive.from_score(reach),
                               truths.values.back() * model.error_factor.from_score(reach / 2));
  const auto edge = [&](double bin) { return low * std::pow(high / low, bin / bins); };
  const std::size_t states = truths.joint.front().size();
  OutcomeModel outcomes{{}, JointRows(bins, std::vector<double>(states))};
  for (int bin = 0; bin < bins; ++bin) outcomes.values.push_back(edge(bin + 0.5));
  for (std::size_t i = 0; i < truths.values.size(); ++i) {
    double below = 0;
    for (int bin = 0; bin < bins; ++bin) {
      const double up_to = bin + 1 < bins ? model.cdf(edge(bin + 1), truths.values[i]) : 1;
      for (std::size_t k = 0; k < states; ++k)
        outcomes.given_state[bin][k] += (up_to - below) * truths.joint[i][k];
      below = up_to;
    }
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
  const auto is_of_asked_stage = [&](const models::InspectionMethod& method) {
    return models::sees_stage(method, layout.time.stage());
  };
  const auto any_sees = [&](models::Target target) {
    return std::ranges::any_of(planned, [&](const PlannedReading& one) {
      return models::target_of(one.method) == target && !is_of_asked_stage(one.method);
    });
  };
  const ElementView view(*solution_, element);
  // Given the interval of that stage, readings of it say nothing more.
  LocalEvidence evidence = view.evidence();
  std::erase_if(evidence.state, [&](const Observation& seen) {
    return is_of_asked_stage(seen.inspection->method);
  });
  std::optional<Truths> covers;
  if (any_sees(models::Target::cover))
    covers =
        cover_truths(view.cover().cells(), layout.time, view.posterior(view.joint(), evidence));
  const bool needs_covers = any_sees(models::Target::state) || any_sees(models::Target::rate);
  const Particles particles = needs_covers || any_sees(models::Target::parameters)
                                  ? view.particles(evidence, ElementView::usual_points,
                                                   needs_covers ? Covers::drawn : Covers::summed)
                                  : Particles();
  return planned_outcomes(view.model(), layout.time, particles, covers, planned);
}

std::vector<OutcomeModel> planned_outcomes(const models::Model& model, const TimeNode& node,
                                           const Particles& particles,
                                           const std::optional<Truths>& covers,
                                           std::span<const PlannedReading> planned) {
  std::vector<OutcomeModel> all(planned.size());
  parallel_for(all.size(), [&](std::size_t i) {
    models::Inspection inspection{
        "the planned inspection", planned[i].method, {planned[i].reading}};
    inspection.readings[0].value = 1;
    models::validate(inspection);
    const models::Target target = models::target_of(inspection.method);
    const auto true_values = [&] {
      return models::true_values(model, particles.values,
                                 {&inspection, inspection.readings.data()});
    };
    if (target == models::Target::state) {
      const models::StateModel test = models::StateModel::of(inspection.method).value();
      all[i] = models::sees_stage(inspection.method, node.stage())
                   ? state_outcomes(test, time_index(node.times(), planned[i].reading.time),
                                    node.times().size() + 1)
                   : given_each_state(other_state_outcomes(test, particles, true_values()));
      return;
    }
    if (const auto* rate = models::rate_model(inspection.method)) {
      all[i] = given_each_state(rate_outcomes(sampled_truths(particles, true_values()), *rate));
      return;
    }
    const auto test = models::ReadingModel::of(inspection.method);
    if (!test)
      throw InputError(fmt::format("a {} cannot be planned: it has no outcomes",
                                   models::kind_name(inspection.method)));
    const Truths truths = target == models::Target::cover && covers
                              ? *covers
                              : sampled_truths(particles, true_values());
    all[i] = given_each_state(read_with_error(truths, *test));
  });
  return all;
}

}  // namespace brine::cpt
