#include "calibration/hub_states.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/weights.hpp"
#include "sampling/transport_map.hpp"

namespace brine::cpt {
namespace {

/// Weights that are raised to `power` and normalised. Returns their effective number.
double normalise_weights(std::span<const double> log_weights, double power,
                         std::vector<double>& weights) {
  weights.resize(log_weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = power * log_weights[i];
  return models::to_shares(weights);
}

/// The points of one map so far.
class PlacedStates {
 public:
  PlacedStates(TransportMap map, std::uint64_t key) : map_(std::move(map)), key_(key) {}

  const HubStates& result() const { return result_; }
  std::size_t size() const { return log_weights_.size(); }

  void extend(const LogDensity& density, std::size_t count) {
    const std::size_t first = size();
    std::vector<double> log_volumes;
    models::Columns scores(map_.dimensions(), count - first);
    models::sobol_scores(key_, scores, first);
    const models::Columns added = map_.apply(scores, log_volumes);
    const auto log_density = density(added);
    for (std::size_t i = 0; i < added.cases(); ++i)
      log_weights_.push_back(log_density[i] + log_volumes[i]);
    models::Columns states(added.columns(), count);
    for (std::size_t axis = 0; axis < added.columns(); ++axis) {
      if (first > 0) std::ranges::copy(result_.states[axis], states[axis].begin());
      std::ranges::copy(added[axis], states[axis].begin() + first);
    }
    result_.states = std::move(states);
    result_.effective = normalise_weights(log_weights_, 1, result_.probabilities);
  }

  /// If few states hold all the weight, the next map goes only part of the way towards them.
  TransportMap better_map() const {
    const double enough = std::min(0.25 * size(), 20.0 * result_.states.columns());
    std::vector<double> weights;
    double power = 1;
    while (normalise_weights(log_weights_, power, weights) < enough && power > 1e-6) power *= 0.8;
    return {result_.states, weights};
  }

 private:
  TransportMap map_;
  std::uint64_t key_;
  std::vector<double> log_weights_;
  HubStates result_;
};

}  // namespace

HubStates place_states(const LogDensity& density, const Summit& summit,
                       const PlacingOptions& options) {
  constexpr int most_maps = 14;
  constexpr std::size_t least_to_refit = 1024;
  TransportMap map(summit.state, summit.directions);
  HubStates best;
  for (int round = 0; round < most_maps; ++round) {
    PlacedStates placed(map, models::mix_keys(options.seed, round));
    placed.extend(density, round == 0 ? options.first_states
                                      : std::max(options.first_states, least_to_refit));
    const HubStates& result = placed.result();
    // Less is asked of each new map, since an awkward posterior may have no good one.
    const double least_efficiency = 0.5 * std::pow(0.75, round);
    const auto worth_extending = [&] {
      const double efficiency = result.effective / placed.size();
      const bool nearly_there =
          options.wanted_effective < efficiency * (placed.size() + least_to_refit);
      return efficiency > least_efficiency || nearly_there || round + 1 == most_maps;
    };
    while (result.effective < options.wanted_effective && placed.size() < options.most_states &&
           worth_extending()) {
      placed.extend(density,
                    placed.size() + std::max(placed.size() / 2048 * 1024, options.first_states));
    }
    if (result.effective > best.effective) best = result;
    if (best.effective >= options.wanted_effective || result.effective == 0) break;
    if (placed.size() >= options.most_states && best.effective > options.wanted_effective / 4)
      break;
    map = placed.better_map();
  }
  return best;
}

}  // namespace brine::cpt
