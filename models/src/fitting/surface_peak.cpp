#include "brine/models/internal/surface_peak.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "brine/models/units.hpp"

namespace brine::models {
namespace {

/// One reading for each depth, censored on a side if any of its own is.
std::vector<Reading> mean_at_each_depth(std::span<const Reading> readings) {
  std::vector<Reading> means;
  double count = 0;
  for (const Reading& reading : readings) {
    if (means.empty() || means.back().depth != reading.depth) {
      means.push_back({.depth = reading.depth});
      count = 0;
    }
    Reading& mean = means.back();
    mean.value += (reading.value - mean.value) / ++count;
    mean.below = mean.below || reading.below;
    mean.above = mean.above || reading.above;
  }
  return means;
}

}  // namespace

std::optional<SurfacePeak> find_surface_peak(std::span<const Reading> readings) {
  // A smaller rise is within the usual scatter of a test.
  constexpr double well_under = 0.9;
  const std::vector<Reading> means = mean_at_each_depth(readings);
  if (means.size() < 2 || means[0].above || means[1].below ||
      !(means[0].value < well_under * means[1].value)) {
    return std::nullopt;
  }
  auto peak = means.begin() + 1;
  while (peak + 1 != means.end() && !peak[1].below && peak[1].value > peak->value) ++peak;
  return SurfacePeak{peak->depth, peak->value, peak->value - means[0].value};
}

Warning surface_peak_warning(std::size_t peaking, std::size_t profiles, double depth) {
  const std::string subject =
      profiles == 1 ? "the profile rises before it falls"
                    : fmt::format("{} of the {} profiles rise before they fall", peaking, profiles);
  // Rounded down, so that the peak itself is kept.
  const double millimetres = std::floor(depth / millimetre * 100 + 1e-6) / 100;
  return {"surface_peak",
          fmt::format("{}, which the model cannot follow, so the surface chloride is too low and "
                      "the diffusion too high; leave out the readings in front of the peak with "
                      "skip_depth = \"{:g} mm\"",
                      subject, millimetres)};
}

}  // namespace brine::models
