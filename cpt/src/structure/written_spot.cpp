// A spot written out, with interval nodes for its two leading parameters, so that a user of the
// network can ask about them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/carbonation_model.hpp"
#include "brine/models/internal/stages.hpp"
#include "structure/element_view.hpp"
#include "structure/written_network.hpp"
#include "structure/written_nodes.hpp"

namespace brine::cpt {
namespace {

/// In normal scores. The outer intervals still get some hundred points each.
constexpr std::array interval_edges{-HUGE_VAL, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, HUGE_VAL};
constexpr std::size_t intervals = interval_edges.size() - 1;

/// The coordinates that move the limit state most.
std::vector<std::size_t> leading_axes(const ParameterSpace& space, double time) {
  constexpr std::size_t most = 2;
  constexpr double step = 1.5;
  std::vector<std::size_t> axes(space.dimensions());
  std::iota(axes.begin(), axes.end(), 0);
  models::Columns scores(axes.size(), 2 * axes.size());
  for (const std::size_t axis : axes) {
    scores[axis][2 * axis] = -step;
    scores[axis][2 * axis + 1] = step;
  }
  models::Columns values;
  space.to_values(scores, {}, values);
  std::vector<double> margins(values.cases());
  space.model().margin(values, time, margins);
  for (double& margin : margins) margin = std::isnan(margin) ? 0 : std::clamp(margin, -1e6, 1e6);
  std::ranges::stable_sort(axes, std::greater(), [&](std::size_t axis) {
    return std::abs(margins[2 * axis + 1] - margins[2 * axis]);
  });
  while (axes.size() > most) axes.pop_back();
  return axes;
}

/// For each cell of the leading axes, the last one fastest: the rows of the cases that fall in it.
std::vector<TimeRows> rows_by_cell(const ElementView& view, const std::vector<std::size_t>& axes,
                                   const RowLayout& layout) {
  constexpr std::size_t points = std::size_t{1} << 19U;
  const auto batches = view.draw(points);
  std::vector<std::vector<std::pair<const WeightedCases*, std::size_t>>> cells(
      std::lround(std::pow(intervals, axes.size())));
  for (const auto& [law, cases] : batches) {
    for (std::size_t i = 0; i < cases.log_weights.size(); ++i) {
      std::size_t cell = 0;
      for (const std::size_t axis : axes) {
        cell = cell * intervals +
               (std::ranges::upper_bound(interval_edges, cases.coordinates[axis][i]) -
                interval_edges.begin() - 1);
      }
      cells[cell].emplace_back(&cases, i);
    }
  }
  std::vector<TimeRows> rows(cells.size());
  parallel_for(cells.size(), [&](std::size_t cell) {
    FrontTally tally(layout);
    models::Columns fronts;
    for (std::size_t first = 0; first < cells[cell].size(); first += FrontTally::block) {
      models::Columns values(view.model().parameters().size(),
                             std::min(FrontTally::block, cells[cell].size() - first));
      std::vector<double> log_weights(values.cases());
      for (std::size_t i = 0; i < values.cases(); ++i) {
        const auto& [cases, number] = cells[cell][first + i];
        log_weights[i] = cases->log_weights[number];
        for (std::size_t column = 0; column < values.columns(); ++column)
          values[column][i] = cases->values[column][number];
      }
      layout.time.fronts(view.model(), values, fronts);
      tally.add(std::move(log_weights), fronts);
    }
    rows[cell] = tally.rows(1);
  });
  return rows;
}

/// These rows have points of their own. Iterative proportional fitting takes out their sampling
/// error, so that the written network repeats the solved one.
void rake_to_solution(const Solution& solution, const ElementView& spot,
                      std::vector<TimeRows>& rows) {
  constexpr int most_rounds = 200;
  constexpr double close = 1e-9;
  const std::size_t states = solution.layout.states();
  // The spot's own member comes first.
  const auto wanted =
      solution.layout.plate.distribute(tables_of(solution.states), solution.state_probabilities);
  const CoverSpread spread = spot.cover().cells().spread();
  const double top = std::ranges::max(rows, {}, &TimeRows::log_likelihood).log_likelihood;
  double gap = 1;
  for (int round = 0; round < most_rounds && gap > close; ++round) {
    std::vector<double> joint(rows[0].probability.size());
    for (const TimeRows& own : rows) {
      const auto part = joint_of({own.log_likelihood - top, own.probability}, spread, 1);
      std::ranges::transform(part, joint, joint.begin(), std::plus());
    }
    joint = spot.posterior(std::move(joint), spot.evidence());
    std::vector<double> factors(states);
    for (std::size_t i = 0; i < joint.size(); ++i) factors[i % states] += joint[i];
    gap = 0;
    for (std::size_t k = 0; k < states; ++k) {
      factors[k] = factors[k] > 0 && wanted[k] > 0 ? wanted[k] / factors[k] : 1;
      gap = std::max(gap, std::abs(factors[k] - 1));
    }
    for (TimeRows& own : rows) {
      for (std::size_t i = 0; i < joint.size(); ++i) own.probability[i] *= factors[i % states];
      const auto totals = row_sums(own.probability, states);
      for (std::size_t i = 0; i < joint.size(); ++i) own.probability[i] /= totals[i / states];
    }
  }
}

/// Each is a child of those before it. `cells` holds their joint probabilities.
std::vector<bn::VariableId> add_parameter_nodes(bn::Network& network, const ParameterSpace& space,
                                                const std::vector<std::size_t>& axes,
                                                const std::vector<double>& cells) {
  std::vector<bn::VariableId> nodes;
  for (const std::size_t axis : axes) {
    const std::size_t parameter = space.parameter(axis);
    const models::ParameterInfo& info = space.model().parameters()[parameter];
    const bool has_values = space.score_axis(parameter).has_value();
    std::vector<double> edges(interval_edges.begin(), interval_edges.end());
    for (double& edge : edges) {
      if (has_values)
        edge = models::to_display(space.prior().distribution(parameter).from_score(edge),
                                  info.dimension);
    }
    auto table = row_sums(cells, std::lround(std::pow(intervals, axes.size() - nodes.size() - 1)));
    const auto totals = row_sums(table, intervals);
    for (std::size_t i = 0; i < table.size(); ++i) table[i] /= totals[i / intervals];
    const auto id = network.add_variable(has_values ? info.name : info.name + "_score",
                                         interval_names(edges, "[)"));
    network.set_table(id, nodes, std::move(table));
    nodes.push_back(id);
  }
  return nodes;
}

bn::VariableId add_cover_node(bn::Network& network, const CoverCells& cover,
                              const CoverSpread& spread) {
  auto edges = cover.edges();
  for (double& edge : edges) edge /= models::millimetre;
  const auto id = network.add_variable("cover", interval_names(edges, spread.exact ? "[]" : "[)"));
  network.set_table(id, {}, spread.probability);
  return id;
}

/// One node for each inspection among `readings`, as a child of `parent`.
template <typename LogLikelihood>
void add_inspection_nodes(bn::Network& network, std::span<const Observation> readings,
                          bn::VariableId parent, const LogLikelihood& log_likelihood,
                          std::size_t& nodes) {
  while (!readings.empty()) {
    const auto* inspection = readings[0].inspection;
    const auto end = std::ranges::find_if(
        readings, [&](const Observation& other) { return other.inspection != inspection; });
    const auto own = readings.first(end - readings.begin());
    readings = readings.subspan(own.size());
    auto as_read = log_likelihood(own);
    const double largest = exponentiate(as_read);
    // Probabilities stand as they are. Densities, and long products, are scaled to at most 1.
    if (largest < 0 && largest > -10) {
      for (double& value : as_read) value *= std::exp(largest);
    }
    const auto name =
        fmt::format("{}_inspection_{}", models::kind_name(inspection->method), ++nodes);
    add_evidence_node(network, name, {parent}, as_read);
  }
}

bn::Network written_spot(const Solution& solution) {
  // Of a cell that no point reached, relative to the likeliest.
  constexpr double least_cell = 1e-12;
  const PlateLayout& layout = solution.layout;
  const ParameterSpace& space = solution.space->parameters(0);
  const ElementView spot(solution, 0);
  const LocalEvidence& evidence = spot.evidence();
  const CoverCells& cover = spot.cover().cells();
  const CoverSpread spread = cover.spread();
  const auto axes = leading_axes(space, layout.question.times.back());
  check_network_memory(
      4.0 * sizeof(double) * intervals * intervals * cover.size() * layout.states(),
      solution.space->execution().max_bytes,
      fmt::format("the node time_to_{}, by asking for fewer times",
                  models::stage_name(layout.time.stage())));
  const auto before = rows_by_cell(spot.with_folded({}), axes, {cover, spread, layout.time});
  auto after =
      evidence.folded.empty() ? before : rows_by_cell(spot, axes, {cover, spread, layout.time});

  rake_to_solution(solution, spot, after);

  std::vector<double> cells(before.size());
  std::vector<double> as_read(before.size());
  std::ranges::transform(before, cells.begin(), &TimeRows::log_likelihood);
  exponentiate(cells);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    cells[i] = std::max(cells[i], least_cell);
    as_read[i] = after[i].log_likelihood - std::log(cells[i]);
  }
  exponentiate(as_read);
  std::vector<double> table;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    table.insert(table.end(), after[i].probability.begin(), after[i].probability.end());
    if (evidence.folded.empty()) continue;
    table.insert(table.end(), before[i].probability.begin(), before[i].probability.end());
    subtract_as_read(std::span(table).last(2 * before[i].probability.size()), layout.states(),
                     as_read[i] *= as_read_scale);
  }

  bn::Network network;
  network.name = "spot";
  auto parents = add_parameter_nodes(network, space, axes, cells);
  const auto cover_id = add_cover_node(network, cover, spread);
  const auto time_id = add_time_variable(network, layout.time);
  if (!evidence.folded.empty())
    parents.push_back(add_evidence_node(
        network,
        models::is_carbonation(space.model()) ? "depths_and_bounds" : "chloride_and_bounds",
        parents, as_read));
  parents.push_back(cover_id);
  network.set_table(time_id, parents, std::move(table));
  std::size_t nodes = 0;
  add_inspection_nodes(
      network, evidence.cover, cover_id,
      [&](std::span<const Observation> readings) { return cover.log_likelihood(readings); }, nodes);
  add_inspection_nodes(
      network, evidence.state, time_id,
      [&](std::span<const Observation> readings) { return layout.time.log_likelihood(readings); },
      nodes);
  return network;
}

}  // namespace

bn::Network Posterior::network(const std::vector<std::string>& labels) const {
  if (!solution_->space->structure().is_spot) return written_plate(*solution_, labels);
  // A cover that belongs to a population is no root node, nor one that a corrosion rate speaks of.
  const ParameterSpace& space = solution_->space->parameters(0);
  return space.prior().is_calibrated(space.cover_parameter()) ||
                 ElementView(*solution_, 0).reads_rate()
             ? written_plate(*solution_, {""})
             : written_spot(*solution_);
}

}  // namespace brine::cpt
