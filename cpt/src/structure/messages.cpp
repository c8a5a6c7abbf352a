#include "structure/messages.hpp"

#include <algorithm>
#include <cmath>

#include "brine/base/internal/parallel.hpp"

namespace brine::cpt {
namespace {

void append_by_then(const PlateLayout& layout, const double* posterior, std::vector<double>& out) {
  double by_then = 0;
  std::size_t state = 0;
  for (const std::size_t edge : layout.asked) {
    for (; state <= edge; ++state) by_then += posterior[state];
    out.push_back(std::min(by_then, 1.0));
  }
}

}  // namespace

Messages::Messages(const PlateLayout& layout, const std::vector<TableSettings>& settings)
    : layout_(&layout) {
  // The errors of so many members show those of the rest, which share their table.
  constexpr std::size_t evenly_watched = 128;
  for (std::size_t kind = 0; kind < settings.size(); ++kind)
    tables_.emplace_back(layout.kinds[kind], layout.time, settings[kind]);
  std::vector<bool> listed(layout.plate.members().size());
  std::vector<bool> kind_seen(layout.kinds.size());
  const std::size_t stride = listed.size() / evenly_watched + 1;
  std::size_t distinct = 0;
  for (const std::size_t member : layout.element_members) {
    if (listed[member]) continue;
    listed[member] = true;
    if (distinct++ % stride == 0 || !kind_seen[layout.member_kinds[member]])
      watched_.push_back(member);
    kind_seen[layout.member_kinds[member]] = true;
  }
}

void Messages::replace_table(std::size_t kind, const TableSettings& settings) {
  tables_[kind] = ElementTable(layout_->kinds[kind], layout_->time, settings);
}

void Messages::tabulate(std::span<SharedState> states, const std::vector<bool>& kinds) {
  for (SharedState& state : states)
    state.slices.resize(layout_->plate.slices() * layout_->states());
  parallel_for(tables_.size(), [&](std::size_t index) {
    if (!kinds.empty() && !kinds[index]) return;
    const ElementKind& kind = layout_->kinds[index];
    std::vector<ElementTable::Request> requests;
    for (SharedState& state : states) {
      if (!state.laws.empty())
        requests.push_back(
            {&state.laws[kind.prior], &state.slices[kind.first_slice * layout_->states()]});
    }
    tables_[index].fill(requests);
  });
}

void Messages::send(std::span<SharedState> states, const std::vector<bool>& kinds) {
  tabulate(states, kinds);
  const PlateLayout& layout = *layout_;
  if (layout.has_readings) {
    const auto log_messages = layout.plate.collect(tables_of(states));
    for (std::size_t i = 0; i < states.size(); ++i) states[i].log_likelihood = log_messages[i];
  }
  parallel_chunks(states.size(), 16, [&](std::size_t begin, std::size_t end) {
    std::vector<double> posterior(layout.states());
    for (SharedState& state : states.subspan(begin, end - begin)) {
      if (layout.question.outcome) {
        state.watched = layout.question.outcome(probabilities_given(layout, state));
        continue;
      }
      state.watched.clear();
      state.watched.reserve(watched_.size() * layout.asked.size());
      for (const std::size_t member : watched_) {
        layout.plate.given(state.slices.data(), member, posterior);
        append_by_then(layout, posterior.data(), state.watched);
      }
    }
  });
}

std::vector<double> element_probabilities(const PlateLayout& layout,
                                          std::span<const double> posteriors) {
  std::vector<double> probabilities;
  probabilities.reserve(layout.elements.size() * layout.asked.size());
  for (const std::size_t member : layout.element_members)
    append_by_then(layout, &posteriors[member * layout.states()], probabilities);
  return probabilities;
}

std::vector<double> probabilities_given(const PlateLayout& layout, const SharedState& state) {
  const std::size_t states = layout.states();
  std::vector<double> posteriors(layout.plate.members().size() * states);
  for (std::size_t member = 0; member < layout.plate.members().size(); ++member) {
    layout.plate.given(state.slices.data(), member,
                       std::span(posteriors).subspan(member * states, states));
  }
  return element_probabilities(layout, posteriors);
}

double log_message(const PlateLayout& layout, const SharedState& state, std::size_t member) {
  std::vector<double> posterior(layout.states());
  return std::log(layout.plate.given(state.slices.data(), member, posterior));
}

void refuse_member(const PlateLayout& layout, std::size_t member) {
  LocalEvidence evidence;
  layout.gather(layout.member_elements[member], PlateLayout::Readings::all, evidence);
  const auto exclude_one_another = [&](std::span<const Observation> state) {
    return std::isinf(std::ranges::max(layout.time.log_likelihood(state)));
  };
  auto readings = evidence.state;
  if (exclude_one_another(readings)) {
    for (std::size_t i = readings.size(); i-- > 0;) {
      auto fewer = readings;
      fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
      if (exclude_one_another(fewer)) readings = fewer;
    }
  } else {
    readings.insert(readings.begin(), evidence.cover.begin(), evidence.cover.end());
    readings.insert(readings.end(), evidence.folded.begin(), evidence.folded.end());
  }
  refuse_as_impossible(readings);
}

void refuse_evidence(const PlateLayout& layout, const std::vector<SharedState>& states) {
  for (std::size_t member = 0; member < layout.plate.members().size(); ++member) {
    const auto possible = [&](const SharedState& state) {
      return log_message(layout, state, member) > -HUGE_VAL;
    };
    if (std::ranges::none_of(states, possible)) refuse_member(layout, member);
  }
  refuse_as_impossible(models::all_observations(layout.space->structure().inspections));
}

}  // namespace brine::cpt
