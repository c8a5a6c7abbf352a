#pragma once

#include "element/element_sampler.hpp"

namespace brine::cpt {

/// How far a common coordinate may move while an element's table changes about
/// linearly. It is infinite if the coordinate has no effect, and 0 if its effect is abrupt.
double linear_range(const ElementSampler& sampler, std::size_t coordinate, const TimeNode& time);

}  // namespace brine::cpt
