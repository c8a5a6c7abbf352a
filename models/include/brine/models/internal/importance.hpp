#pragma once

#include <cstdint>
#include <vector>

#include "brine/models/prior.hpp"
#include "brine/models/reliability.hpp"

namespace brine::models {

/// The greatest first. Each is the square of the mean normal score among the `share` of cases that
/// are nearest to failure at `time`, over the sum of those squares. For a flat limit state these
/// are FORM's importance factors. It is empty if nothing that is uncertain matters.
std::vector<Importance> importance_factors(const Prior& prior, double time, double share,
                                           std::uint64_t key);

}  // namespace brine::models
