#include "structure/plate_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/stages.hpp"
#include "structure/written_nodes.hpp"

namespace brine::cpt {
namespace {

template <typename Value>
void append_bytes(const Value& value, std::string& key) {
  key.append(reinterpret_cast<const char*>(&value), sizeof value);
}

/// Gathers equal evidence into one member, and equal folded readings into one kind.
class MemberList {
 public:
  explicit MemberList(PlateLayout& layout) : layout_(layout) {}

  std::uint32_t add(std::size_t element, const LocalEvidence& evidence, double count) {
    const std::size_t prior = layout_.elements[element].prior;
    key_.clear();
    append_bytes(prior, key_);
    append_key(evidence.folded, key_);
    const auto [entry, is_new_kind] = known_kinds_.try_emplace(key_, layout_.kinds.size());
    const std::uint32_t kind = entry->second;
    if (is_new_kind) {
      layout_.kinds.push_back({prior, evidence.folded, std::nullopt, &layout_.covers[prior]});
      slices_.emplace_back();
    }
    layout_.kinds[kind].count += std::max(count, 0.0);
    if (!evidence.empty()) layout_.kinds[kind].inspected += std::max(count, 0.0);

    const auto slice_of = [&](std::size_t band) {
      return slices_[kind].try_emplace(band, slices_[kind].size()).first->second;
    };
    const BandMix mix = layout_.covers[prior].add(evidence.cover);
    const bn::Plate::Member member{slice_of(mix.lower), slice_of(mix.upper), mix.upper_share, 0};
    auto likelihood = layout_.time.log_likelihood(evidence.state);
    exponentiate(likelihood);
    key_.clear();
    append_bytes(std::array{kind, member.lower_slice, member.upper_slice}, key_);
    append_bytes(member.upper_share, key_);
    for (const double value : likelihood) append_bytes(value, key_);
    const auto [known, is_new] = known_members_.try_emplace(key_, members_.size());
    if (is_new) {
      members_.push_back(member);
      likelihoods_.insert(likelihoods_.end(), likelihood.begin(), likelihood.end());
      layout_.member_kinds.push_back(kind);
      layout_.member_elements.push_back(element);
    }
    members_[known->second].count += count;
    return known->second;
  }

  /// Lays the kinds' slices end to end.
  bn::Plate plate() && {
    std::size_t slices = 0;
    for (std::size_t i = 0; i < slices_.size(); ++i) {
      ElementKind& kind = layout_.kinds[i];
      kind.first_slice = std::exchange(slices, slices + slices_[i].size());
      kind.bands.resize(slices_[i].size());
      for (const auto& [band, slice] : slices_[i]) kind.bands[slice] = &kind.cover->band(band);
    }
    for (std::size_t i = 0; i < members_.size(); ++i) {
      const std::size_t first = layout_.kinds[layout_.member_kinds[i]].first_slice;
      members_[i].lower_slice += first;
      members_[i].upper_slice += first;
    }
    layout_.infallible = std::ranges::find(likelihoods_, 0.0) != likelihoods_.end();
    return {slices, layout_.states(), std::move(members_), std::move(likelihoods_)};
  }

 private:
  PlateLayout& layout_;
  std::unordered_map<std::string, std::uint32_t> known_kinds_;
  std::unordered_map<std::string, std::uint32_t> known_members_;
  /// For each kind: the slice of each cover band.
  std::vector<std::unordered_map<std::size_t, std::uint32_t>> slices_;
  std::vector<bn::Plate::Member> members_;
  std::vector<double> likelihoods_;
  std::string key_;
};

}  // namespace

PlateLayout::PlateLayout(const SharedSpace& shared, std::span<const Element> some_elements,
                         Question asked_question, const StageTimes& kept)
    : space(&shared),
      elements(some_elements),
      question(std::move(asked_question)),
      wild(shared.structure()) {
  question.times = time_edges(question.times);
  survey_readings(kept);
  // For each element: its likelihoods, its answers, and the key by which it is merged.
  check_network_memory(elements.size() * (128.0 + 3.0 * sizeof(double) * states()),
                       space->execution().max_bytes,
                       fmt::format("the {} elements or their node time_to_{} ({} "
                                   "states), by asking for fewer times",
                                   elements.size(), models::stage_name(time.stage()), states()));
  merge_elements();
  make_samplers();
}

void PlateLayout::gather(std::size_t element, Readings which, LocalEvidence& evidence) const {
  const Structure& structure = space->structure();
  evidence.clear();
  for (const ReadingIndex& index : elements[element].readings) {
    const models::Inspection& owner = structure.inspections.at(index.inspection);
    const models::Reading* reading = &owner.readings.at(index.reading);
    if (std::ranges::count(question.without, index.inspection) > 0 || wild.is_left_out(reading))
      continue;
    if (which != Readings::all && (index.borrowed || wild.is_wild(reading))) continue;
    if (which == Readings::calibrated && !structure.is_calibrated(index)) continue;
    evidence.add({&owner, reading});
  }
}

std::optional<std::size_t> PlateLayout::member(std::size_t element, Readings which) const {
  const auto partial = partial_members_.find({element, which});
  if (partial != partial_members_.end()) return partial->second;
  if (which == Readings::calibrated) return std::nullopt;
  return element_members[element];
}

void PlateLayout::survey_readings(StageTimes all) {
  const std::size_t priors = space->structure().priors.size();
  std::vector<CoverBands::Survey> surveys(priors);
  StageTimes inspected;
  LocalEvidence evidence;
  for (std::size_t element = 0; element < elements.size(); ++element) {
    gather(element, Readings::all, evidence);
    has_readings = has_readings || !evidence.empty();
    wild.screen(space->parameters(elements[element].prior).cover(), evidence.cover);
    std::erase_if(evidence.cover,
                  [&](const Observation& seen) { return wild.is_wild(seen.reading); });
    surveys[elements[element].prior].add(evidence.cover);
    for (const Observation& seen : evidence.folded) {
      if (models::depends_on_stage(seen.inspection->method))
        inspected.add(Stage::depassivation, seen.reading->time);
    }
    for (const Observation& seen : evidence.state) {
      inspected.add(models::kind_of(seen.inspection->method).stage, seen.reading->time);
      if (space->structure().is_spot && state_tail_probability(seen, 0.5) < least_credible_tail)
        refuse_as_impossible({&seen, 1});
    }
  }
  const Stage stage = models::stage_of(space->parameters(0).model());
  all.add(inspected);
  for (const double when : question.times) {
    all.add(stage, when);
    for (const Stage other : question.other_stages) all.add(other, when);
  }
  time = TimeNode(stage, all);
  for (const double when : question.times) asked.push_back(time.edge_of(when));
  // Otherwise rare events count only where a reading points to one.
  events_.failure_times = seeks_rare_events() ? all : inspected;
  events_.survival_times = inspected;

  // Rare events lie in the far tails of a reading's error, where cells must be finer.
  const double cells_per_sd = seeks_rare_events() ? 8 : 4;
  for (std::size_t i = 0; i < priors; ++i) {
    const ParameterSpace& parameters = space->parameters(i);
    covers.emplace_back(parameters.cover(), parameters.cover_correlation(), surveys[i],
                        cells_per_sd);
  }
}

void PlateLayout::merge_elements() {
  MemberList members(*this);
  LocalEvidence evidence;
  LocalEvidence part;
  const bool shares = space->dimensions() > 0;
  element_members.reserve(elements.size());
  for (std::size_t element = 0; element < elements.size(); ++element) {
    const auto count = static_cast<double>(elements[element].count);
    gather(element, Readings::all, evidence);
    if (shares) gather(element, Readings::counted, part);
    const bool partly = shares && part.size() < evidence.size();
    element_members.push_back(members.add(element, evidence, partly ? 0 : count));
    if (partly) partial_members_[{element, Readings::counted}] = members.add(element, part, count);
    if (!shares || evidence.folded.empty()) continue;
    gather(element, Readings::calibrated, part);
    if (!part.empty())
      partial_members_[{element, Readings::calibrated}] = members.add(element, part, -1);
  }
  plate = std::move(members).plate();
}

ElementSampler PlateLayout::sampler(std::size_t prior, std::vector<Observation> folded) const {
  RareEvents events = events_;
  const CoverCells& cells = covers[prior].cells();
  if (space->structure().is_spot && !covers[prior].typical_readings().empty())
    events.cover_scores.clear();
  for (const auto& readings : covers[prior].typical_readings())
    events.cover_scores.push_back(cells.score_moments(cells.posterior(readings)));
  ElementModel element(space->parameters(prior), std::move(folded));
  FoldedFit fit = space->fit(prior, element);
  return {std::move(element), std::move(fit), events, space->execution().seed};
}

void PlateLayout::make_samplers() {
  events_.every_degree = (question.outcome || infallible) && space->dimensions() > 0;
  events_.in_wide_laws = space->is_calibrated() && is_relative() && !is_rough();
  std::vector<std::vector<ImpossibleReadings>> refused(kinds.size());
  parallel_for(kinds.size(), [&](std::size_t index) {
    ElementKind& kind = kinds[index];
    while (!kind.sampler) {
      try {
        kind.sampler = sampler(kind.prior, kind.folded);
      } catch (const ImpossibleReadings& error) {
        const auto named = [&](const Observation& seen) {
          return std::ranges::count(error.readings(), seen) > 0;
        };
        if (std::erase_if(kind.folded, named) == 0) throw;
        refused[index].push_back(error);
      }
    }
  });
  for (const auto& errors : refused) {
    for (const ImpossibleReadings& error : errors) {
      if (!wild.is_wild(error.readings().front().reading)) wild.leave_out(error.readings());
    }
  }
}

}  // namespace brine::cpt
