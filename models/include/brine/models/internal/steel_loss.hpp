#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "brine/models/prior.hpp"
#include "brine/models/reliability.hpp"

namespace brine::models {

/// Cases of all the parameters, with weights on any scale.
struct WeightedValues {
  Columns values;
  std::vector<double> weights;
};

/// Sobol points of a prior.
WeightedValues prior_cases(const Prior& prior, std::uint64_t key);

/// At each time. The model must have a corrosion rate.
std::vector<SteelLoss> steel_losses(const Model& model, const WeightedValues& cases,
                                    std::span<const double> times);

}  // namespace brine::models
