#pragma once

#include <optional>
#include <vector>

#include "element/element_model.hpp"
#include "sampling/proposal.hpp"

namespace brine::cpt {

/// The events whose probabilities must be right in proportion, however small they are.
struct RareEvents {
  /// Depassivation by each of these times, increasing.
  std::vector<double> failure_times;
  /// No depassivation by each of these times, increasing: an inspection may say so.
  std::vector<double> survival_times;
  /// Posteriors of the cover's normal score to look under. Nothing stands for its prior.
  std::vector<std::optional<models::MeanSd>> cover_scores{std::nullopt};
  /// Whether common scores may make any event rare, so that every degree of rarity is wanted.
  bool every_degree = false;
};

/// The times asked for, and the times of these indications and potentials.
RareEvents rare_events_for(std::vector<double> asked_times, std::span<const Observation> state);

/// Copies of `base` moved to where the rare events happen, found by the cross-entropy method.
std::vector<Gaussian> rare_event_parts(const ElementModel& element, const Gaussian& base,
                                       const RareEvents& events, std::uint64_t key);

}  // namespace brine::cpt
