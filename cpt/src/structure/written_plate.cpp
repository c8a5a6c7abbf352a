// A map or a system written out: the plate unrolled, with each element's parameters and cover
// summed away.
#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "brine/base/internal/text.hpp"
#include "structure/written_network.hpp"
#include "structure/written_nodes.hpp"

namespace brine::cpt {
namespace {

bn::VariableId add_shared_node(bn::Network& network, const std::vector<std::string>& shared,
                               const std::vector<SharedState>& states) {
  std::vector<std::string> names;
  std::vector<double> prior;
  for (const SharedState& state : states) {
    std::string& name = names.emplace_back(fmt::format("s{}", names.size() + 1));
    for (const double score : state.scores) name += fmt::format("_{:.3f}", score);
    prior.push_back(state.log_prior);
  }
  exponentiate(prior);
  const double total = std::reduce(prior.begin(), prior.end());
  for (double& probability : prior) probability /= total;
  const auto id = network.add_variable(
      shared.empty() ? "shared" : "shared_" + join(shared, "_and_"), std::move(names));
  network.set_table(id, {}, std::move(prior));
  return id;
}

/// The states with the time node's rows for each prior, given no readings.
std::vector<SharedState> unread_states(const Solution& solution) {
  const PlateLayout& layout = solution.layout;
  std::vector<Element> elements(solution.space->structure().priors.size());
  for (std::size_t prior = 0; prior < elements.size(); ++prior) elements[prior].prior = prior;
  const PlateLayout unread(*solution.space, elements,
                           {.times = layout.time.times(), .outcome = layout.question.outcome},
                           layout.time.all_times());
  std::vector<SharedState> states(solution.states.size());
  for (std::size_t i = 0; i < states.size(); ++i) states[i].laws = solution.states[i].laws;
  const auto finest = std::ranges::max(solution.settings, {}, &TableSettings::law_points);
  Messages(unread, std::vector(elements.size(), finest)).tabulate(states);
  return states;
}

/// Appends a row that sums to 1, and returns what it summed to. A row of zeros becomes "never".
double append_normalised(std::vector<double> row, std::vector<double>& table) {
  const double total = std::reduce(row.begin(), row.end());
  if (!(total > 0)) row.back() = 1;
  for (const double value : row) table.push_back(total > 0 ? value / total : value);
  return total;
}

struct ElementTables {
  /// Empty without cover or folded readings.
  std::vector<double> as_read;
  std::vector<double> time;
};

ElementTables element_tables(const Solution& solution, const std::vector<SharedState>& unread,
                             std::size_t element, std::size_t copy, bool has_readings) {
  using enum PlateLayout::Readings;
  const PlateLayout& layout = solution.layout;
  const std::size_t states = layout.states();
  const std::size_t own = layout.element_members[element];
  const std::size_t sent = layout.member(element, counted).value_or(own);
  const auto taken_back = copy == 0 ? layout.member(element, calibrated) : std::nullopt;
  const bn::Plate::Member& member = layout.plate.members()[own];
  ElementTables tables;
  for (std::size_t i = 0; i < solution.states.size(); ++i) {
    const SharedState& state = solution.states[i];
    std::vector<double> row(states);
    for (std::size_t k = 0; k < states; ++k) {
      row[k] = std::lerp(state.slices[member.lower_slice * states + k],
                         state.slices[member.upper_slice * states + k], member.upper_share);
    }
    double as_read = std::log(append_normalised(std::move(row), tables.time));
    if (!has_readings) continue;
    // This node also undoes what a reading would say a second time of the shared node.
    if (sent != own) as_read += log_message(layout, state, sent) - log_message(layout, state, own);
    if (taken_back) as_read -= log_message(layout, state, *taken_back);
    tables.as_read.push_back(std::isfinite(as_read) ? as_read : -HUGE_VAL);
    const auto prior_row =
        std::span(unread[i].slices).subspan(layout.elements[element].prior * states, states);
    append_normalised({prior_row.begin(), prior_row.end()}, tables.time);
  }
  if (!has_readings) return tables;
  exponentiate(tables.as_read);
  for (std::size_t i = 0; i < tables.as_read.size(); ++i) {
    tables.as_read[i] *= as_read_scale;
    subtract_as_read(std::span(tables.time).subspan(2 * i * states, 2 * states), states,
                     tables.as_read[i]);
  }
  return tables;
}

}  // namespace

bn::Network written_plate(const Solution& solution, const std::vector<std::string>& labels) {
  constexpr double bytes_per_element = 2000;
  const PlateLayout& layout = solution.layout;
  check_network_memory(
      labels.size() * (bytes_per_element +
                       2.0 * sizeof(double) * solution.states.size() * (layout.states() + 1)),
      solution.space->execution().max_bytes,
      fmt::format("the {} elements by converting a smaller study", labels.size()));
  bn::Network network;
  network.name = "star";
  const auto shared = add_shared_node(network, solution.space->names(), solution.states);
  const auto unread = unread_states(solution);
  LocalEvidence evidence;
  std::size_t label = 0;
  for (std::size_t element = 0; element < layout.elements.size(); ++element) {
    layout.gather(element, PlateLayout::Readings::all, evidence);
    const std::size_t member = layout.element_members[element];
    const bool has_readings = evidence.size() > evidence.state.size() ||
                              layout.member(element, PlateLayout::Readings::counted) != member;
    const auto likelihood = layout.plate.likelihood(member);
    for (std::size_t copy = 0; copy < layout.elements[element].count; ++copy) {
      auto tables = element_tables(solution, unread, element, copy, has_readings);
      const std::string& own = labels.at(label++);
      const std::string ending = own.empty() ? own : "_" + own;
      std::vector parents{shared};
      if (has_readings)
        parents.push_back(
            add_evidence_node(network, "readings" + ending, {shared}, tables.as_read));
      const auto time = add_time_variable(network, layout.time, ending);
      network.set_table(time, std::move(parents), std::move(tables.time));
      if (!evidence.state.empty())
        add_evidence_node(network, "corrosion_signs" + ending, {time},
                          {likelihood.begin(), likelihood.end()});
    }
  }
  return network;
}

}  // namespace brine::cpt
