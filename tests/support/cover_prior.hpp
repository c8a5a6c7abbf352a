#pragma once

#include <cmath>

#include "brine/models/prior.hpp"

namespace brine::models {

/// With everything else fixed, steel has depassivated at 10 years where the cover is below 40 mm.
inline Prior uncertain_cover_alone(double correlation = 0) {
  Prior prior(find_model("fick"));
  prior.set("surface_chloride", Distribution::fixed(1));
  prior.set("critical_chloride", Distribution::fixed(std::erfc(1.0)));
  prior.set("diffusion", Distribution::fixed(0.02 * 0.02 / (10 * year)));
  prior.set("cover", Distribution::normal({0.046, 0.008}), correlation);
  return prior;
}

}  // namespace brine::models
