#pragma once

#include <optional>

#include "structure/element_view.hpp"

namespace brine::cpt {

/// Increasing true values, each with its joint probability with every interval of the asked stage.
struct Truths {
  std::vector<double> values;
  std::vector<std::vector<double>> joint;
};

/// What each reading may show at an element. Without `covers`, the particles have the cover too.
std::vector<OutcomeModel> planned_outcomes(const models::Model& model, const TimeNode& node,
                                           const Particles& particles,
                                           const std::optional<Truths>& covers,
                                           std::span<const PlannedReading> planned);

}  // namespace brine::cpt
