#include "calibration/pooled_network.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "brine/base/internal/text.hpp"
#include "brine/bn/internal/plate.hpp"
#include "brine/models/internal/vector_math.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::cpt {
namespace {

/// By time, depth and thickness: the readings of each test age, or in one list if natural.
using PooledReadings =
    std::map<std::tuple<double, double, double>, std::vector<std::vector<const models::Reading*>>>;

PooledReadings pool_readings(std::span<const models::Profile> profiles,
                             std::span<const double> test_times, double longest_time) {
  PooledReadings pooled;
  const bool accelerated = !test_times.empty();
  for (const models::Profile& profile : profiles) {
    if (profile.accelerated != accelerated) continue;
    const std::size_t age = std::ranges::lower_bound(test_times, profile.time) - test_times.begin();
    for (const models::Reading& reading : profile.readings) {
      auto& lists =
          pooled[{accelerated ? longest_time : profile.time, reading.depth, reading.thickness}];
      lists.resize(std::max<std::size_t>(test_times.size(), 1));
      lists[age].push_back(&reading);
    }
  }
  return pooled;
}

std::vector<double> pooled_histogram(const std::vector<const models::Reading*>& readings,
                                     const std::vector<double>& edges, double empty_state) {
  std::vector<double> shares(edges.size() - 1, empty_state);
  for (const models::Reading* reading : readings) {
    const std::size_t own =
        std::upper_bound(edges.begin() + 1, edges.end() - 1, reading->value) - edges.begin() - 1;
    const std::size_t first = reading->below ? 0 : own;
    const std::size_t last = reading->above ? shares.size() - 1 : own;
    for (std::size_t s = first; s <= last; ++s)
      shares[s] += 1.0 / (last - first + 1) / readings.size();
  }
  return shares;
}

/// The log likelihood of all children's evidence: [cell of the parameters][list of readings][time],
/// where the last of the `parents` has `times` cells if it is the equivalent time.
std::vector<double> log_likelihoods(const PooledNetwork& network,
                                    const std::vector<CellAxis>& parents, std::size_t times,
                                    const PooledReadings& pooled, const Execution& execution) {
  // Tables that are built together share their samples, but must all fit in memory.
  constexpr std::size_t tables_at_once = 24;
  const std::size_t lists = pooled.begin()->second.size();
  std::vector<double> sums;
  for (auto next = pooled.begin(); next != pooled.end();) {
    std::vector<ContentNode> children;
    auto place = next;
    for (; next != pooled.end() && children.size() < tables_at_once; ++next) {
      const auto [time, depth, thickness] = next->first;
      children.push_back(pooled_child(network, time, depth, thickness));
    }
    const auto tables = build_tables(network.fixed, parents, children, {}, execution);
    for (std::size_t c = 0; c < tables.size(); ++c, ++place) {
      for (std::size_t list = 0; list < lists; ++list) {
        if (place->second[list].empty()) continue;
        auto message = tables[c].message(
            pooled_histogram(place->second[list], children[c].edges, network.empty_state));
        models::vector_math::log(message);
        sums.resize(message.size() * lists);
        for (std::size_t row = 0; row < message.size() / times; ++row) {
          double* line = &sums[(row * lists + list) * times];
          for (std::size_t t = 0; t < times; ++t) line[t] += message[row * times + t];
        }
      }
    }
  }
  return sums;
}

/// Calls `task(row, parent, cell)` for every parent of every row.
template <typename Task>
void for_each_cell(const std::vector<CellAxis>& parents, std::size_t rows, const Task& task) {
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t p = parents.size(), rest = row; p-- > 0; rest /= parents[p].cells()) {
      task(row, p, rest % parents[p].cells());
    }
  }
}

/// What is left of the memory for the tables.
Execution after_cliques(const PooledNetwork& network, std::size_t tests, Execution execution) {
  // Without tests, only the shared node's own four arrays are left.
  double bytes = sizeof(double) * (tests == 0 ? 4.0 : (tests + 1.0) * network.time_edges.size());
  std::vector<std::string> nodes;
  for (const CellAxis& parent : network.parents) {
    bytes *= parent.cells();
    nodes.push_back(parent.parameter);
  }
  if (tests > 0) nodes.emplace_back("equivalent_time");
  if (bytes > execution.max_bytes) {
    throw InputError(fmt::format(
        "the cliques of the published network need {}, and the limit is {}; give {} fewer "
        "states, or raise --max-memory",
        describe_bytes(bytes), describe_bytes(execution.max_bytes), join(nodes)));
  }
  execution.max_bytes -= static_cast<std::size_t>(bytes);
  return execution;
}

}  // namespace

ContentNode pooled_child(const PooledNetwork& network, double time, double depth,
                         double thickness) {
  const models::Model& model = network.fixed.model();
  models::Columns corners(model.parameters().size(), std::size_t{1} << network.parents.size());
  for (std::size_t p = 0; p < corners.columns(); ++p)
    std::ranges::fill(corners[p], network.fixed.distribution(p).mean());
  for (std::size_t p = 0; p < network.parents.size(); ++p) {
    const CellAxis& parent = network.parents[p];
    const auto column = corners[model.parameter_index(parent.parameter)];
    for (std::size_t i = 0; i < column.size(); ++i)
      column[i] = (i >> p & 1U) != 0 ? parent.edges.back() : parent.edges.front();
  }
  models::Columns contents;
  model.content(corners, time, {&depth, 1}, contents);
  // Where nothing can have arrived, states of no width would turn rounding into evidence.
  constexpr double least_share_of_surface = 1e-3;
  const double least =
      least_share_of_surface * std::ranges::max(corners[models::IngressModel::surface_chloride]);
  return {time, depth, thickness,
          even_edges(0, std::max(std::ranges::max(contents[0]), least), network.child_states)};
}

std::optional<PooledPosterior> solve_pooled(const PooledNetwork& network,
                                            std::span<const models::Profile> profiles,
                                            std::span<const double> test_times,
                                            const Execution& execution) {
  const Execution rest = after_cliques(network, test_times.size(), execution);
  // Natural profiles are evidence on the shared node itself.
  std::vector<double> log_shared =
      log_likelihoods(network, network.parents, 1, pool_readings(profiles, {}, 0), rest);
  const std::size_t states = log_shared.size();
  for_each_cell(network.parents, states, [&](std::size_t row, std::size_t p, std::size_t cell) {
    log_shared[row] += std::log(network.priors[p][cell]);
  });

  const std::size_t ages = test_times.size();
  const std::size_t times = network.time_edges.size() - 1;
  std::vector<double> slices;
  if (ages > 0) {
    auto parents = network.parents;
    parents.push_back({"time", network.time_edges});
    slices = log_likelihoods(network, parents, times,
                             pool_readings(profiles, test_times, network.time_edges.back()), rest);
  }
  // A slice may be beyond the range of a double, so its scale goes to the shared node.
  for (std::size_t i = 0; i < states * ages; ++i) {
    log_shared[i / ages] += models::to_scaled_weights(std::span(slices).subspan(i * times, times));
  }
  std::vector<const double*> tables(states);
  for (std::size_t s = 0; s < states; ++s) tables[s] = slices.data() + s * ages * times;
  std::vector<bn::Plate::Member> members(ages);
  for (std::uint32_t age = 0; age < ages; ++age) members[age].lower_slice = age;
  const bn::Plate plate(ages, times, std::move(members), std::vector(ages * times, 1.0 / times));

  PooledPosterior posterior{bn::shared_posterior(log_shared, plate.collect(tables))};
  if (std::ranges::max(posterior.joint) == 0) return std::nullopt;
  const std::vector<double> by_age = plate.distribute(tables, posterior.joint);
  for (std::size_t age = 0; age < ages; ++age) {
    posterior.times.emplace_back(by_age.data() + age * times, by_age.data() + (age + 1) * times);
  }
  for (const CellAxis& parent : network.parents) posterior.marginals.emplace_back(parent.cells());
  for_each_cell(network.parents, states, [&](std::size_t row, std::size_t p, std::size_t cell) {
    posterior.marginals[p][cell] += posterior.joint[row];
  });
  return posterior;
}

}  // namespace brine::cpt
