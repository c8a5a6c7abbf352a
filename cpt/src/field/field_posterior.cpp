#include "brine/cpt/internal/field_posterior.hpp"

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/monte_carlo.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/statistics.hpp"
#include "calibration/summary.hpp"
#include "field/field_solution.hpp"
#include "structure/planned_outcomes.hpp"

namespace brine::cpt {
namespace {

/// Enough for a mean to a hundredth of its sd.
constexpr std::size_t summary_cases = 16384;

IntervalEstimate even_estimate(std::span<const double> values) {
  return estimate_of(values, std::vector(values.size(), 1.0 / static_cast<double>(values.size())));
}

template <typename Of>
IntervalEstimate over_draws(const FieldSolution& solution, const Of& of) {
  std::vector<double> values(solution.shared_draws.size());
  std::ranges::transform(solution.shared_draws, values.begin(),
                         [&](const SharedDraw& draw) { return of(draw.shared); });
  return even_estimate(values);
}

DensitySummary summary_of_cases(std::span<const double> values) {
  const auto [mean, sd] = models::sample_moments(values);
  const IntervalEstimate range = even_estimate(values);
  return {mean, sd, {range.low, range.value, range.high}};
}

/// The parameters at a place that lies far from every reading.
models::Columns uninspected_cases(const FieldSolution& solution) {
  const Layers& layers = solution.network.layers;
  const ParameterSpace& space = layers.space();
  models::Columns coordinates(space.dimensions() + 1, summary_cases);
  models::Columns parts(layers.own_parts(), summary_cases);
  models::random_scores(solution.seed, 0, coordinates);
  models::random_scores(~solution.seed, 0, parts);
  std::vector<double> own(parts.columns());
  for (std::size_t i = 0; i < summary_cases; ++i) {
    const SharedValues& shared = solution.shared_draws[i % solution.shared_draws.size()].shared;
    const std::uint32_t element = models::mix_keys(i, 0) % solution.network.elements();
    for (std::size_t k = 0; k < own.size(); ++k) own[k] = parts[k][i];
    for (std::size_t node = 0; node <= layers.cover_node(); ++node)
      layers.node_at(shared, node, {&element, 1}, own.data(),
                     &coordinates[layers.node_axes()[node]][i]);
  }
  models::Columns values;
  space.to_values(coordinates, coordinates[space.dimensions()], values);
  return values;
}

/// From cases laid out as [draw][kept element].
std::vector<models::CountInState> counts_of_cases(const FieldSolution& solution, Stage stage,
                                                  const models::Columns& cases,
                                                  const std::vector<double>& times) {
  const ParameterSpace& space = solution.network.layers.space();
  const std::size_t kept = solution.kept.size();
  const double scale = std::max<double>(solution.network.structure.mapped, 1) / kept;
  std::vector<models::CountInState> counts(cases.cases() / kept,
                                           {1, std::vector<models::ElementCount>(times.size())});
  const auto onsets =
      models::failure_onsets(models::at_stage(space.prior(), stage).model(), cases, times);
  parallel_for(times.size(), [&](std::size_t k) {
    for (std::size_t draw = 0; draw < counts.size(); ++draw) {
      std::vector<double> reached(kept);
      for (std::size_t i = 0; i < kept; ++i) reached[i] = onsets[draw * kept + i] <= k ? 1 : 0;
      counts[draw].by_time[k] = models::count_elements(reached, 1)[0];
      counts[draw].by_time[k].mean *= scale;
    }
  });
  return counts;
}

}  // namespace

FieldPosterior::FieldPosterior(Structure structure, models::Linkage linkage,
                               const Question& question, const Execution& execution,
                               std::vector<std::size_t> watched) {
  std::vector stages{models::stage_of(structure.priors[0].model())};
  stages.insert(stages.end(), question.other_stages.begin(), question.other_stages.end());
  solution_ = std::make_shared<const FieldSolution>(
      std::move(structure), std::move(linkage), question, stages, execution, std::move(watched));
  probabilities_ = of_stage(solution_->probabilities);
}

const std::vector<double>& FieldPosterior::times() const { return solution_->network.times; }

FieldPosterior FieldPosterior::at_stage(Stage stage) const {
  FieldPosterior other = *this;
  other.stage_ = 0;
  while (solution_->network.stages.at(other.stage_).node.stage() != stage) ++other.stage_;
  other.probabilities_ = other.of_stage(solution_->probabilities);
  return other;
}

std::vector<double> FieldPosterior::of_stage(const std::vector<double>& table) const {
  std::vector<double> own;
  own.reserve(table.size() / solution_->network.stages.size());
  for (std::size_t first = 0; first < table.size(); first += solution_->network.answers())
    std::copy_n(&table[first + stage_ * times().size()], times().size(), std::back_inserter(own));
  return own;
}

std::vector<double> FieldPosterior::standard_errors() const {
  return of_stage(solution_->standard_errors);
}

models::WeightedValues FieldPosterior::cases() const {
  models::WeightedValues all{solution_->cases(0, solution_->kept.size(), 1)};
  all.weights.assign(all.values.cases(), 1);
  return all;
}

std::size_t FieldPosterior::sweeps() const { return solution_->sweeps; }

const Warnings& FieldPosterior::warnings() const { return solution_->warnings; }

Curves FieldPosterior::curves(double target_reliability) const {
  const FieldNetwork& network = solution_->network;
  const std::size_t elements = std::max<std::size_t>(network.structure.mapped, 1);
  const models::Columns cases = solution_->cases(0, solution_->kept.size(), 1);
  const TimeNode& node = network.stages[stage_].node;
  MapCounts counts{
      elements,
      {times(), mean_over_elements(probabilities(), elements, times().size())},
      {},
      [&](const auto& at) { return counts_of_cases(*solution_, node.stage(), cases, at); }};
  for (const SharedDraw& draw : solution_->shared_draws) {
    const auto own =
        std::span(draw.counts.by_time).subspan(stage_ * times().size(), times().size());
    counts.exact.push_back({draw.counts.weight, {own.begin(), own.end()}});
  }
  return map_curves(counts, brine::curve_times(node.times()), target_reliability,
                    network.linkage.population && !network.structure.is_spot);
}

std::vector<ParameterUpdate> FieldPosterior::parameters() const {
  const models::Prior& prior = solution_->network.layers.space().prior();
  const bool is_spot = solution_->network.structure.is_spot;
  const models::ScoreSpace space(prior);
  models::Columns scores(space.axes().size(), summary_cases);
  models::sobol_scores(solution_->seed, scores);
  models::Columns before;
  space.to_values(scores, before);
  const models::Columns after = is_spot ? solution_->cases(0, 1, 1) : uninspected_cases(*solution_);
  std::vector<ParameterUpdate> updates;
  for (std::size_t i = 0; i < before.columns(); ++i) {
    const bool listed = is_spot ? !prior.distribution(i).is_fixed() : prior.correlation(i) > 0;
    if (listed || prior.is_calibrated(i))
      updates.push_back({i, summary_of_cases(before[i]), summary_of_cases(after[i])});
  }
  return updates;
}

std::vector<OutcomeModel> FieldPosterior::outcomes(std::size_t element,
                                                   std::span<const PlannedReading> planned) const {
  // Each draw of the nodes serves for several of the other parameters.
  constexpr std::size_t repeats = 8;
  const FieldNetwork& network = solution_->network;
  const ParameterSpace& space = network.layers.space();
  const std::size_t place = std::ranges::find(solution_->kept, element) - solution_->kept.begin();
  Particles particles{solution_->cases(place, place + 1, repeats)};
  const std::size_t count = particles.values.cases();
  particles.weights.assign(count, 1.0 / static_cast<double>(count));
  const TimeNode& node = network.stages[stage_].node;
  particles.time_weights = models::Columns(node.times().size() + 1, count);
  const auto states = node.states_of(space.model(), particles.values);
  for (std::size_t i = 0; i < count; ++i)
    particles.time_weights[node.interval(states[i], node.stage())][i] = particles.weights[i];
  return planned_outcomes(space.model(), node, particles, std::nullopt, planned);
}

std::vector<FieldSummary> FieldPosterior::fields() const {
  const Layers& layers = solution_->network.layers;
  std::vector<FieldSummary> summaries;
  for (const Layer& layer : layers.all()) {
    if (!layer.field) continue;
    const auto estimate = [&](double models::RandomField::*part) {
      return over_draws(*solution_, [&](const SharedValues& shared) {
        return layers.field_at(layer, shared.unknowns).*part;
      });
    };
    const IntervalEstimate length = estimate(&models::RandomField::length_x);
    summaries.push_back(
        {layer.parameter, layer.inspection, layer.field->stated(), layer.correlation, length,
         estimate(&models::RandomField::nugget),
         !layer.field->stated().fit_length || layer.field->identifies(length.low, length.high)});
  }
  return summaries;
}

std::optional<IntervalEstimate> FieldPosterior::common_offset(std::size_t inspection) const {
  const auto& offset = solution_->network.linkage.errors[inspection].offset;
  if (!offset || (offset->field && offset->correlation == 0)) return std::nullopt;
  const std::size_t node = solution_->network.layers.offset_node(inspection).value();
  return over_draws(*solution_, [&](const SharedValues& shared) {
    return offset->distribution.from_score(shared.base[node]);
  });
}

std::vector<IntervalEstimate> FieldPosterior::covers() const {
  const double reach = models::normal_quantile(0.95);
  const models::ScoreMap map(solution_->network.layers.space().cover());
  std::vector<IntervalEstimate> estimates;
  estimates.reserve(solution_->cover_scores.size());
  for (const auto& [mean, sd] : solution_->cover_scores) {
    std::array values{mean, mean - reach * sd, mean + reach * sd};
    map.apply(values, values);
    estimates.push_back({values[0], values[1], values[2]});
  }
  return estimates;
}

}  // namespace brine::cpt
