#include "field/time_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::cpt {
namespace {

using Parent = bn::InterpolatedTable::Parent;

/// How far one sd of each node but the cover usually moves the margin.
std::vector<double> node_effects(const Layers& layers, Stage stage, double time,
                                 std::uint64_t key) {
  constexpr std::size_t cases = 256;
  const ParameterSpace& space = layers.space();
  models::Columns coordinates(space.dimensions() + 1, cases);
  models::sobol_scores(key, coordinates);
  const auto margins_at = [&](const models::Columns& at) {
    models::Columns values;
    space.to_values(at, at[space.dimensions()], values);
    std::vector<double> margins(cases);
    models::stage_margin(space.model(), stage, values, time, margins);
    return margins;
  };
  const auto before = margins_at(coordinates);
  std::vector<double> effects;
  for (std::size_t node = 0; node < layers.cover_node(); ++node) {
    models::Columns moved = coordinates;
    for (double& value : moved[layers.node_axes()[node]]) value += 1;
    auto changes = margins_at(moved);
    for (std::size_t i = 0; i < cases; ++i) {
      // Where the margin is far from 0 or infinite, its change matters little.
      changes[i] = std::abs(std::tanh(changes[i]) - std::tanh(before[i]));
      if (std::isnan(changes[i])) changes[i] = 0;
    }
    effects.push_back(models::mean_of(changes));
  }
  return effects;
}

/// The states of each node, closest for the one with the greatest effect.
std::optional<std::vector<Parent>> node_states(const std::vector<double>& effects,
                                               std::size_t numbers_a_row) {
  constexpr double finest_step = 0.16;
  // Once sharpened, a table with this step errs by about 0.01.
  constexpr double coarsest_step = 0.65;
  constexpr double widest_step = 2.5;
  // A fifth of a second of sampling, and 64 MB.
  const double most_rows = std::min(12000.0, 16e6 / static_cast<double>(numbers_a_row));
  if (effects.size() > bn::InterpolatedTable::most_parents) return std::nullopt;
  for (double step = finest_step; step < coarsest_step; step *= 1.1) {
    std::vector<Parent> parents;
    double rows = 1;
    for (const double effect : effects) {
      const double ratio = effect > 0 ? std::ranges::max(effects) / effect : HUGE_VAL;
      const double own_step = std::min(step * ratio, widest_step);
      parents.push_back({static_cast<std::size_t>(2 * node_reach / own_step) + 1, node_reach});
      rows *= static_cast<double>(parents.back().states);
    }
    if (rows <= most_rows) return parents;
  }
  return std::nullopt;
}

}  // namespace

std::vector<bn::InterpolatedTable> time_tables(const Layers& layers,
                                               std::span<const TimeNode> nodes, std::uint64_t key) {
  // Each row has other points, so their errors of about 0.003 average out between rows.
  constexpr std::size_t all_points = std::size_t{1} << 20U;
  constexpr std::size_t fewest_points = 128;
  constexpr std::size_t most_points = 65536;
  constexpr std::size_t rows_a_task = 16;
  const ParameterSpace& space = layers.space();
  const double cover = std::max(space.cover().quantile(0.5), models::millimetre);
  // The finest cells are then an eightieth of a usual cover. No cover lies past the deepest front.
  const double scale = cover / 2;
  const double deepest = 2 * std::max(cover, space.cover().from_score(node_reach));
  std::vector<double> effects(layers.cover_node());
  std::size_t edges = 0;
  for (const TimeNode& node : nodes) {
    edges += node.edges();
    for (const Stage stage : {Stage::depassivation, Stage::cracking, Stage::spalling}) {
      if (node.times(stage).empty()) continue;
      std::ranges::transform(effects, node_effects(layers, stage, node.times(stage).back(), key),
                             effects.begin(), [](double a, double b) { return std::max(a, b); });
    }
  }
  const auto parents = node_states(effects, bn::InterpolatedTable::cells * edges);
  if (!parents) return {};
  std::size_t rows = 1;
  for (const Parent& parent : *parents) rows *= parent.states;
  const std::size_t points =
      layers.own_axes().empty()
          ? 1
          : std::clamp(std::bit_floor(all_points / rows), fewest_points, most_points);
  std::vector<bn::InterpolatedTable> tables;
  tables.reserve(nodes.size());
  for (const TimeNode& node : nodes) tables.emplace_back(*parents, node.edges(), scale);
  parallel_chunks(rows, rows_a_task, [&](std::size_t begin, std::size_t end) {
    models::Columns coordinates(space.dimensions(), points);
    models::Columns values;
    models::Columns fronts;
    for (std::size_t row = begin; row < end; ++row) {
      for (std::size_t node = parents->size(), rest = row; node-- > 0;) {
        const Parent& parent = (*parents)[node];
        std::ranges::fill(coordinates[layers.node_axes()[node]],
                          parent.value(rest % parent.states));
        rest /= parent.states;
      }
      for (std::size_t k = 0; k < layers.own_axes().size(); ++k)
        models::sobol_score(k, models::mix_keys(key, row), 0, coordinates[layers.own_axes()[k]]);
      space.to_values(coordinates, {}, values);
      for (std::size_t k = 0; k < nodes.size(); ++k) {
        nodes[k].fronts(space.model(), values, fronts);
        for (std::size_t edge = 0; edge < fronts.columns(); ++edge)
          tables[k].set(row, edge, fronts[edge], 0, deepest);
      }
    }
  });
  for (bn::InterpolatedTable& table : tables) table.sharpen();
  return tables;
}

}  // namespace brine::cpt
