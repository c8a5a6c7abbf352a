#include "brine/models/internal/state_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/potentials.hpp"
#include "brine/models/units.hpp"

namespace brine::models {
namespace {

std::vector<double> outcome_edges(const Distribution& active, const Distribution& passive) {
  // Out to four standard deviations, in steps too small for a decision to turn within one.
  constexpr int steps_each_way = 32;
  constexpr double score_step = 0.125;
  std::vector<double> edges;
  for (int step = -steps_each_way; step <= steps_each_way; ++step) {
    edges.push_back(active.from_score(step * score_step));
    edges.push_back(passive.from_score(step * score_step));
  }
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  return edges;
}

}  // namespace

bool Alarm::is_raised_by(double value) const {
  // A reading at the threshold must fall on one side whatever unit each was written in.
  constexpr double rounding = 1e-9;
  return step < 0 ? value < threshold - rounding : value > threshold + rounding;
}

void StateModel::validate() const {
  for (const auto& [name, density] : {std::pair{"active", active_}, {"passive", passive_}}) {
    if (density != nullptr && density->is_fixed()) {
      throw InputError(fmt::format("{} is a fixed value; it must be a distribution", name));
    }
  }
  for (const auto& [name, value] : {std::pair{"pod", alarm_.pod}, {"pfa", alarm_.pfa}}) {
    if (!(value >= 0 && value <= 1)) {
      throw InputError(fmt::format("{} is {}; it must lie from 0 to 1", name, value));
    }
  }
  if (!std::isfinite(alarm_.threshold)) throw InputError("the threshold must be finite");
}

double StateModel::cdf(double value, double active) const {
  return std::lerp(passive_->cdf(value), active_->cdf(value), active);
}

Alarm StateModel::alarm() const {
  if (!has_densities()) return alarm_;
  const auto [threshold, pod, pfa] = kessler_threshold({*active_, *passive_});
  return {threshold, -millivolt, pod, pfa};
}

StateLogLikelihood StateModel::log_likelihood(const Reading& reading) const {
  if (has_densities()) return {active_->log_pdf(reading.value), passive_->log_pdf(reading.value)};
  if (alarm_.is_raised_by(reading.value)) return {std::log(alarm_.pod), std::log(alarm_.pfa)};
  return {std::log1p(-alarm_.pod), std::log1p(-alarm_.pfa)};
}

double StateModel::tail_probability(const Reading& reading, double active) const {
  const double value = reading.value;
  const auto mixed = [&](double if_active, double if_passive) {
    return active * if_active + (1 - active) * if_passive;
  };
  if (has_densities()) {
    return 2 * std::min(mixed(active_->cdf(value), passive_->cdf(value)),
                        mixed(active_->survival(value), passive_->survival(value)));
  }
  return alarm_.is_raised_by(value) ? mixed(alarm_.pod, alarm_.pfa)
                                    : mixed(1 - alarm_.pod, 1 - alarm_.pfa);
}

std::vector<StateOutcome> StateModel::outcomes() const {
  if (!has_densities()) {
    const auto& [threshold, step, pod, pfa] = alarm_;
    const StateOutcome raised{threshold + step, pod, pfa};
    const StateOutcome quiet{threshold - step, 1 - pod, 1 - pfa};
    return step < 0 ? std::vector{raised, quiet} : std::vector{quiet, raised};
  }
  const std::vector<double> edges = outcome_edges(*active_, *passive_);
  std::vector<StateOutcome> bins{{edges[0], active_->cdf(edges[0]), passive_->cdf(edges[0])}};
  for (std::size_t i = 1; i < edges.size(); ++i) {
    const auto mass = [&](const Distribution* density) {
      return std::max(density->cdf(edges[i]) - density->cdf(edges[i - 1]), 0.0);
    };
    bins.push_back({(edges[i - 1] + edges[i]) / 2, mass(active_), mass(passive_)});
  }
  bins.push_back({edges.back(), active_->survival(edges.back()), passive_->survival(edges.back())});
  return bins;
}

}  // namespace brine::models
