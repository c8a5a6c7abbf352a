#include "star/star_model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brine/base/internal/parallel.hpp"
#include "element/nodes.hpp"
#include "element/settling.hpp"

namespace brine::cpt {
namespace {

template <typename Value>
void append_bytes(const Value& value, std::string& key) {
  key.append(reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace

StarModel::StarModel(const StarProblem& star_problem, const Execution& execution)
    : problem(&star_problem) {
  validate(problem->tolerance);
  if (problem->elements.empty()) throw InputError("there is no element or component");
  for (const auto& inspection : problem->inspections) models::validate(inspection);
  for (const auto& prior : problem->priors) spaces.emplace_back(prior);
  const RareEvents events = survey_readings();
  // For each element: its likelihoods, its answers, and the key by which it is merged.
  const auto elements = static_cast<double>(problem->elements.size());
  check_network_memory(
      elements * (128.0 + 3.0 * sizeof(double) * states()), execution.max_bytes,
      fmt::format("the {} elements or their node time_to_depassivation ({} states), "
                  "by asking for fewer times",
                  problem->elements.size(), states()));
  choose_shared();
  merge_elements();
  make_samplers(events, execution.seed);
}

void StarModel::gather(std::size_t element, LocalEvidence& evidence) const {
  evidence.clear();
  for (const auto [inspection, reading, borrowed] : problem->elements[element].readings) {
    const models::Inspection& owner = problem->inspections.at(inspection);
    evidence.add({&owner, &owner.readings.at(reading)});
  }
}

void StarModel::choose_shared() {
  for (const auto& space : spaces) {
    for (const auto& axis : space.axes()) {
      if (axis.correlation > 0 && std::ranges::find(shared, axis.name) == shared.end()) {
        shared.push_back(axis.name);
      }
    }
  }
}

RareEvents StarModel::survey_readings() {
  std::vector<CoverBands::Survey> surveys(spaces.size());
  std::map<double, Observation> at_each_time;
  LocalEvidence evidence;
  for (std::size_t element = 0; element < problem->elements.size(); ++element) {
    gather(element, evidence);
    has_readings = has_readings || !problem->elements[element].readings.empty();
    surveys.at(problem->elements[element].prior).add(evidence.cover);
    for (const Observation& seen : evidence.state)
      at_each_time.try_emplace(seen.reading->time, seen);
  }
  std::vector<Observation> inspected;
  inspected.reserve(at_each_time.size());
  for (const auto& [time, observed] : at_each_time) inspected.push_back(observed);
  RareEvents events = rare_events_for(problem->times, inspected);
  times = events.failure_times;
  for (const double time : problem->times) asked.push_back(time_index(times, time));

  for (std::size_t i = 0; i < spaces.size(); ++i) {
    const models::Prior& prior = spaces[i].prior();
    const std::size_t cover = prior.model().parameter_index("cover");
    // A system fails in the far tails of its components, where cells must be finer.
    covers.emplace_back(prior.distribution(cover), prior.correlation(cover), surveys[i],
                        problem->outcome ? 8 : 4);
  }
  return events;
}

void StarModel::merge_elements() {
  std::unordered_map<std::string, std::size_t> known_kinds;
  std::unordered_map<std::string, std::uint32_t> known_leaves;
  LocalEvidence evidence;
  std::string key;
  leaf_of_element.reserve(problem->elements.size());
  for (const Element& element : problem->elements) {
    gather(leaf_of_element.size(), evidence);
    key.clear();
    append_bytes(element.prior, key);
    append_key(evidence.folded, key);
    const auto [kind_entry, is_new_kind] = known_kinds.try_emplace(key, kinds.size());
    if (is_new_kind) kinds.push_back({element.prior, evidence.folded, leaves.size()});
    ElementKind& kind = kinds[kind_entry->second];
    kind.count += static_cast<double>(element.count);

    const auto row_of = [&](std::size_t band) {
      const auto [entry, is_new] = kind.rows.try_emplace(band, rows);
      if (is_new) ++rows;
      return entry->second;
    };
    const BandMix mix = covers[element.prior].add(evidence.cover);
    const Leaf leaf{row_of(mix.lower),      row_of(mix.upper), mix.upper_share, 0,
                    leaf_of_element.size(), kind_entry->second};
    auto likelihood = time_log_likelihood(evidence.state, times);
    exponentiate(likelihood);
    key.clear();
    append_bytes(leaf.lower_row, key);
    append_bytes(leaf.upper_share, key);
    for (const double value : likelihood) append_bytes(value, key);
    const auto [leaf_entry, is_new_leaf] = known_leaves.try_emplace(key, leaves.size());
    if (is_new_leaf) {
      leaves.push_back(leaf);
      time_likelihoods.insert(time_likelihoods.end(), likelihood.begin(), likelihood.end());
    }
    leaves[leaf_entry->second].count += static_cast<double>(element.count);
    leaf_of_element.push_back(leaf_entry->second);
  }
}

void StarModel::make_samplers(RareEvents events, std::uint64_t seed) {
  // A system fails by rare events. On a map they count only where a reading points to one.
  if (!problem->outcome) events.failure_times = events.survival_times;
  const bool infallible = std::ranges::find(time_likelihoods, 0.0) != time_likelihoods.end();
  events.every_degree = (problem->outcome || infallible) && !shared.empty();
  parallel_for(kinds.size(), [&](std::size_t index) {
    ElementKind& kind = kinds[index];
    const CoverCells& cells = covers[kind.prior].cells();
    RareEvents own = events;
    for (const auto& readings : covers[kind.prior].typical_readings()) {
      own.cover_scores.emplace_back(cover_score_moments(cells, cells.posterior(readings)));
    }
    kind.sampler.emplace(ElementModel(spaces[kind.prior], {.shared = shared}, kind.folded), own,
                         seed);
  });
}

}  // namespace brine::cpt
