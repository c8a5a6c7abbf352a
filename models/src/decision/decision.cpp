#include "brine/models/internal/decision.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "brine/models/units.hpp"

namespace brine::models {
namespace {

/// Times written in different units may differ in their last digits.
bool is_no_later(double time, double limit) { return time <= limit * (1 + 1e-9); }

/// What 1 a year from `start` to `end` is worth now.
double annuity(const DecisionCosts& costs, double start, double end) {
  const double years = std::max(end - start, 0.0) / year;
  const double force = std::log1p(costs.discount_rate);
  return costs.discount(start) * (force == 0 ? years : -std::expm1(-force * years) / force);
}

}  // namespace

double DecisionCosts::discount(double time) const {
  return std::pow(1 + discount_rate, (now - time) / year);
}

RepairDecision::RepairDecision(const DecisionCosts& costs, std::vector<double> repair_times,
                               const std::vector<double>& edges)
    : repair_times_(std::move(repair_times)) {
  for (std::size_t action = 0; action <= repair_times_.size(); ++action) {
    const bool repairs = action < repair_times_.size();
    const double end = repairs ? repair_times_[action] : costs.horizon;
    auto& losses =
        losses_.emplace_back(edges.size() + 1, repairs ? costs.repair * costs.discount(end) : 0);
    for (std::size_t k = 0; k < edges.size() && is_no_later(edges[k], end); ++k) {
      const double start = k == 0 ? costs.now : std::max(costs.now, (edges[k - 1] + edges[k]) / 2);
      losses[k] += costs.corrosion_per_year * annuity(costs, start, end);
      if (!repairs) losses[k] += costs.corrosion_at_horizon * costs.discount(end);
    }
  }
}

std::size_t RepairDecision::first_open(double time) const {
  return std::ranges::count_if(repair_times_,
                               [time](double repair) { return !is_no_later(time, repair); });
}

double RepairDecision::expected_cost(std::size_t action, std::span<const double> weights) const {
  return std::transform_reduce(weights.begin(), weights.end(), losses_[action].begin(), 0.0);
}

double RepairDecision::mean_cost(std::size_t action, std::span<const double> weights) const {
  const double total = std::reduce(weights.begin(), weights.end());
  return total > 0 ? expected_cost(action, weights) / total : 0;
}

std::size_t RepairDecision::best_action(std::span<const double> weights, std::size_t first) const {
  std::size_t best = first;
  double least = HUGE_VAL;
  for (std::size_t action = first; action < actions(); ++action) {
    const double cost = expected_cost(action, weights);
    if (cost > least * (1 + 1e-12)) continue;
    best = action;
    least = std::min(least, cost);
  }
  return best;
}

double RepairDecision::value(const OutcomeRows& joint, double time) const {
  std::vector<double> marginal(losses_[0].size());
  for (const auto& row : joint) {
    for (std::size_t k = 0; k < marginal.size(); ++k) marginal[k] += row[k];
  }
  // Summed outcome by outcome, so that a reading which changes no choice is worth exactly 0.
  const std::size_t blind = best_action(marginal);
  const std::size_t first = first_open(time);
  double saving = 0;
  for (const auto& row : joint) {
    saving += expected_cost(blind, row) - expected_cost(best_action(row, first), row);
  }
  return saving > 1e-12 * expected_cost(blind, marginal) ? saving : 0;
}

double RepairDecision::perfect_value(std::span<const double> probabilities, double time) const {
  OutcomeRows joint(probabilities.size(), std::vector<double>(probabilities.size()));
  for (std::size_t k = 0; k < joint.size(); ++k) joint[k][k] = probabilities[k];
  return value(joint, time);
}

std::vector<OutcomeRange> RepairDecision::ranges(const OutcomeRows& joint, double time) const {
  // In outcomes rarer than this, the best action is lost in the network's own error.
  constexpr double least_range = 1e-4;
  const std::size_t first = first_open(time);
  const auto mass = [](const OutcomeRange& range) {
    return std::reduce(range.weights.begin(), range.weights.end());
  };
  std::vector<OutcomeRange> all(joint.size());
  for (std::size_t row = 0; row < joint.size(); ++row)
    all[row] = {row, joint[row], best_action(joint[row], first)};
  if (joint.size() == 2) return all;
  for (const double negligible : {0.0, least_range, least_range}) {
    std::size_t kept = 0;
    for (std::size_t i = 1; i < all.size(); ++i) {
      OutcomeRange& last = all[kept];
      if (last.action == all[i].action || std::min(mass(last), mass(all[i])) <= negligible) {
        std::ranges::transform(last.weights, all[i].weights, last.weights.begin(), std::plus());
        last.action = best_action(last.weights, first);
      } else {
        std::swap(all[++kept], all[i]);
      }
    }
    all.resize(kept + 1);
  }
  return all;
}

double corroded_share(std::span<const double> weights) {
  const double corroded = std::reduce(weights.begin(), weights.end() - 1);
  return corroded > 0 ? corroded / (corroded + weights.back()) : 0;
}

double error_of_values(const std::vector<std::vector<double>>& runs) {
  double variance = 0;
  for (std::size_t run = 1; run < runs.size(); ++run) {
    double squares = 0;
    double count = 0;
    for (std::size_t place = 0; place < runs[0].size(); ++place) {
      squares += std::pow(runs[0][place] - runs[run][place], 2);
      if (runs[0][place] + runs[run][place] > 0) ++count;
    }
    variance += squares / (2 * std::max(count, 1.0)) / (runs.size() - 1.0);
  }
  return std::sqrt(variance);
}

}  // namespace brine::models
