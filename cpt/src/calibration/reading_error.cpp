#include "calibration/reading_error.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace brine::cpt {
namespace {

/// Tabulates a logarithm. What cannot happen is made very unlikely instead, so that a search can
/// find its way out of it.
ResidualTable tabulate_log(const std::function<double(double)>& function) {
  constexpr int side = ResidualTable::knots_a_side;
  constexpr double last_share = 0.9999;  // The end knots stand for infinity.
  constexpr double log_floor =
      -18;  // As unlikely as a normal error of 6 sds, and falling from there.
  ResidualTable table;
  table.values.reserve(2 * side + 2);
  for (int i = -side; i <= side + 1; ++i) {
    const double share = std::clamp(static_cast<double>(i) / side, -last_share, last_share);
    const double residual = ResidualTable::knee * share / (1 - std::abs(share));
    table.values.push_back(
        std::max(log_floor - residual * residual / 2, std::log(function(residual))));
  }
  return table;
}

}  // namespace

ReadingError::ReadingError() : log_cdf(tabulate_log(models::normal_cdf)) {}

ReadingError::ReadingError(const models::ReadingModel& model, bool wanted_above)
    : scale(model.width(1)), grows(model.grows()) {
  // The shape is the same at every content. An error that grows is stretched about its mean.
  const models::Distribution error = model.error_at(1);
  centre = grows ? error.mean() : error.from_score(0);
  is_normal = error.family() == "normal" && !error.is_truncated();
  heavy_tails = error.family() == "student";
  has_edges = std::isfinite(error.min()) || std::isfinite(error.max());
  log_cdf = tabulate_log([&](double r) { return error.cdf(centre + scale * r); });
  if (is_normal) return;
  if (wanted_above) {
    log_survival = tabulate_log([&](double r) { return error.survival(centre + scale * r); });
  }
  log_pdf = tabulate_log([&](double r) {
    if (!has_edges) return scale * error.pdf(centre + scale * r);
    // No grid can follow a density that jumps or is infinite at an edge, so this is its local mean.
    constexpr double reach = 0.05;
    const double low = centre + scale * (r - reach);
    const double high = centre + scale * (r + reach);
    return (r < 0 ? error.cdf(high) - error.cdf(low) : error.survival(low) - error.survival(high)) /
           (2 * reach);
  });
}

const ReadingError& normal_reading_error() {
  static const ReadingError error;
  return error;
}

}  // namespace brine::cpt
