#include "brine/models/internal/linkage.hpp"

#include <algorithm>
#include <cmath>

namespace brine::models {

std::array<MeanSd, 2> populations_at(const PotentialPopulations& fitted,
                                     std::span<const double> scores) {
  // Wide enough for a few dozen readings to outweigh, yet the two cannot merge or change places.
  constexpr double passive_shift = 50 * millivolt;
  constexpr double log_gap_sd = 0.3;
  constexpr double log_sd_sd = 0.35;
  const double passive = fitted.passive.mean + passive_shift * scores[0];
  const double gap = (fitted.passive.mean - fitted.active.mean) * std::exp(log_gap_sd * scores[1]);
  return {{{passive - gap, fitted.active.sd * std::exp(log_sd_sd * scores[2])},
           {passive, fitted.passive.sd * std::exp(log_sd_sd * scores[3])}}};
}

double mean_spacing(double width, double height, std::size_t places) {
  const auto count = static_cast<double>(std::max<std::size_t>(places, 2));
  return std::max(std::sqrt(width * height / count), std::max(width, height) / (count - 1));
}

FieldPrior::FieldPrior(const RandomField& stated, double correlation, const Linkage& linkage)
    : stated_(stated), correlation_(correlation) {
  const auto extent = [](const std::vector<double>& places) {
    return places.empty() ? 0 : std::ranges::max(places) - std::ranges::min(places);
  };
  const double width = extent(linkage.x);
  const double height = extent(linkage.y);
  // A map of one element has no distances, and any length serves.
  shortest_ = std::max(mean_spacing(width, height, linkage.x.size()) / 2, millimetre);
  longest_ = std::max(std::hypot(width, height), 4 * shortest_);
}

RandomField FieldPrior::at(std::span<const double> scores) const {
  // The lengths that a map can show lie within two sds, and nothing changes beyond three.
  constexpr double shown = 2;
  constexpr double farthest = 3;
  RandomField field = stated_;
  if (stated_.fit_length) {
    const double share = 0.5 + std::clamp(scores.front(), -farthest, farthest) / (2 * shown);
    field.length_x = field.length_y = shortest_ * std::pow(longest_ / shortest_, share);
  }
  // Beta(1, 2): a large nugget and a short length look alike, and the length is then the simpler.
  if (stated_.fit_nugget)
    field.nugget = (1 - correlation_) * (1 - std::sqrt(normal_cdf(-scores.back())));
  return field;
}

double FieldPrior::own_nugget(const RandomField& field) const {
  return correlation_ < 1 ? std::min(field.nugget / (1 - correlation_), 1.0) : 1;
}

bool FieldPrior::identifies(double low, double high) const {
  constexpr double widest_ratio = 8;
  // On a small map even the prior is narrower than that, so the readings must also have narrowed
  // it.
  constexpr double widest_share = 0.6;
  const double widest = std::min(widest_ratio, std::pow(longest_ / shortest_, widest_share));
  return low > shortest_ && high < longest_ && high < widest * low;
}

}  // namespace brine::models
