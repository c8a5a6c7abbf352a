#include "field/time_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::cpt {
namespace {

using Parent = bn::InterpolatedTable::Parent;

/// In sds of the prior. One element in two million lies further out.
constexpr double node_reach = 5;
/// A reading fixes the cover to about a quarter of its sd, and may be a wild one.
constexpr Parent cover_parent{.states = 113, .reach = 7};

/// How far one sd of each node but the cover usually moves the margin.
std::vector<double> node_effects(const Layers& layers, double time, std::uint64_t key) {
  constexpr std::size_t cases = 256;
  const ParameterSpace& space = layers.space();
  models::Columns coordinates(space.dimensions() + 1, cases);
  models::sobol_scores(key, coordinates);
  const auto margins_at = [&](const models::Columns& at) {
    models::Columns values;
    space.to_values(at, at[space.dimensions()], values);
    std::vector<double> margins(cases);
    space.model().margin(values, time, margins);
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
  if (effects.size() >= bn::InterpolatedTable::most_parents) return std::nullopt;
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

/// Adds to `row`, which is [cover][edge], the share of the fronts that pass each cover.
void tally_fronts(const models::Columns& fronts, std::span<const double> bounds,
                  std::span<float> row) {
  const std::size_t covers = bounds.size() - 1;
  std::vector<double> within(covers + 1);
  std::vector<double> passed(covers + 1);
  for (std::size_t edge = 0; edge < fronts.columns(); ++edge) {
    std::ranges::fill(within, 0.0);
    std::ranges::fill(passed, 0.0);
    for (const double front : fronts[edge]) {
      if (!(front >= bounds.front())) continue;
      const std::size_t cell = std::ranges::upper_bound(bounds, front) - bounds.begin() - 1;
      ++passed[cell];
      if (cell < covers) within[cell] += (front - bounds[cell]) / (bounds[cell + 1] - bounds[cell]);
    }
    double beyond = passed[covers];
    for (std::size_t cell = covers; cell-- > 0;) {
      row[cell * fronts.columns() + edge] =
          static_cast<float>((beyond + within[cell]) / static_cast<double>(fronts.cases()));
      beyond += passed[cell];
    }
  }
}

/// Each state of the cover stands for the covers between two of these.
std::vector<double> cover_bounds(const models::Distribution& cover) {
  if (cover.is_fixed()) return {cover.mean(), cover.mean()};
  std::vector<double> bounds;
  for (std::size_t state = 0; state <= cover_parent.states; ++state) {
    const double value = cover.from_score(cover_parent.value(state) - cover_parent.step() / 2);
    bounds.push_back(bounds.empty() ? value : std::max(value, bounds.back()));
  }
  return bounds;
}

}  // namespace

std::optional<bn::InterpolatedTable> time_table(const Layers& layers, std::span<const double> edges,
                                                std::uint64_t key) {
  // Each row has other points, so their errors of about 0.003 average out between rows.
  constexpr std::size_t all_points = std::size_t{1} << 20U;
  constexpr std::size_t fewest_points = 128;
  constexpr std::size_t most_points = 65536;
  constexpr std::size_t rows_a_task = 16;
  const ParameterSpace& space = layers.space();
  const auto bounds = cover_bounds(space.cover());
  const std::size_t width = (bounds.size() - 1) * edges.size();
  auto parents = node_states(node_effects(layers, edges.back(), key), width);
  if (!parents) return std::nullopt;
  std::size_t rows = 1;
  for (const Parent& parent : *parents) rows *= parent.states;
  const std::size_t points =
      layers.own_axes().empty()
          ? 1
          : std::clamp(std::bit_floor(all_points / rows), fewest_points, most_points);
  std::vector<float> cumulative(rows * width);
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
      space.model().front(values, edges, fronts);
      tally_fronts(fronts, bounds, std::span(cumulative).subspan(row * width, width));
    }
  });
  const std::size_t sharpened = parents->size();
  if (!space.cover().is_fixed()) parents->push_back(cover_parent);
  bn::InterpolatedTable table(std::move(*parents), edges.size(), std::move(cumulative));
  for (std::size_t parent = 0; parent < sharpened; ++parent) table.sharpen(parent);
  return table;
}

}  // namespace brine::cpt
