#include "structure/budget.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/text.hpp"
#include "brine/models/internal/stages.hpp"
#include "structure/written_nodes.hpp"

namespace brine::cpt {
namespace {

double state_bytes(const PlateLayout& layout) {
  // Beside its slices, a state has its laws and the watched probabilities.
  const double watched =
      std::min<std::size_t>(layout.plate.members().size(), 256) + layout.kinds.size();
  return 512 + sizeof(double) * (layout.plate.slices() + watched) * layout.states();
}

/// For a law that is sampled by itself.
std::size_t first_points(const PlateLayout& layout, const ElementKind& kind, bool sampled_node) {
  // Noise in the likelihood grows with the readings that share a table.
  constexpr double large_survey = 2e4;
  constexpr double medium_survey = 4e3;
  constexpr double small_survey = 100;
  // One table alone must be near its tolerance at once; shared states average some error away.
  constexpr std::size_t unshared_points = 16384;
  constexpr std::size_t shared_points = 2048;
  std::size_t points = layout.space->dimensions() == 0 ? unshared_points : shared_points;
  if (kind.inspected > large_survey) {
    points *= table_growth;
  } else if (sampled_node && kind.inspected <= medium_survey) {
    // One element's answer is linear in its table, so the states average its whole error away.
    points = kind.count <= 1 ? 128 : kind.inspected <= small_survey ? 256 : 512;
  }
  return layout.is_rough() ? points / table_growth : points;
}

}  // namespace

std::vector<TableSettings> first_settings(const PlateLayout& layout, bool sampled_node) {
  // With more, the noise of separate rows would be felt in the likelihood of a lattice's states.
  constexpr double most_independent_readings = 64;
  // Of a kind, so that a job stays within a few hundred megabytes.
  constexpr std::size_t most_row_bytes = 128'000'000;
  // A law rests on at least so many states of the nodes.
  constexpr std::size_t states_a_law = 4;
  // A sharp core leaves fewer points of use in each state of the nodes than it does in a law.
  constexpr std::size_t least_node_points = 128;
  // In sds: they leave out about 1e-6, 1e-10 and 1e-15 of a law, each well under the floor of the
  // answers that it serves.
  constexpr double usual_reach = 5;
  const double tail_reach = sampled_node ? 6.5 : 8;
  const SharedSpace& space = *layout.space;
  std::vector<TableSettings> all;
  for (const ElementKind& kind : layout.kinds) {
    const std::size_t points = first_points(layout, kind, sampled_node);
    // The far tails of a law matter to rare events, and to a cover that is read far out in them.
    const bool tails = layout.seeks_rare_events() || layout.infallible ||
                       space.parameters(kind.prior).cover_correlation() > 0;
    all.push_back({.node_points = std::max(points / states_a_law, least_node_points),
                   .law_points = points,
                   .independent = sampled_node || kind.inspected <= most_independent_readings,
                   .sampled_laws = sampled_node,
                   .reach = tails ? tail_reach : usual_reach,
                   .tails = tails,
                   .max_bytes = space.dimensions() == 0
                                    ? 0
                                    : std::min(most_row_bytes, space.execution().max_bytes / 4),
                   .key = space.execution().seed});
  }
  return all;
}

bool states_fit(const PlateLayout& layout, std::size_t states) {
  return states * state_bytes(layout) <= static_cast<double>(layout.space->execution().max_bytes);
}

void check_states_fit(const PlateLayout& layout, std::size_t states) {
  // A table is sampled in up to sixteen tallies at once, each with two numbers for an entry.
  constexpr double tally_numbers = 32;
  const std::size_t cells = layout.covers.front().cells().size();
  const auto names = layout.space->names();
  std::string nodes =
      fmt::format("the nodes cover ({} states) and time_to_{} ({} states): ask for fewer times",
                  cells, models::stage_name(layout.time.stage()), layout.states());
  if (!names.empty()) {
    nodes += fmt::format("; or the shared node ({} states, for {}) by correlating fewer parameters",
                         states, join(names));
  }
  check_network_memory(
      states * state_bytes(layout) + tally_numbers * sizeof(double) * cells * layout.states(),
      layout.space->execution().max_bytes, nodes);
}

}  // namespace brine::cpt
