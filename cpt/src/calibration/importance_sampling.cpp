#include "calibration/importance_sampling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/weights.hpp"
#include "sampling/transport_map.hpp"

namespace brine::cpt {
namespace {

/// The points of one map so far.
class GrowingSample {
 public:
  GrowingSample(TransportMap map, std::uint64_t key) : map_(std::move(map)), key_(key) {}

  const WeightedStates& result() const { return result_; }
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
    result_.probabilities = log_weights_;
    result_.effective = models::to_shares(result_.probabilities);
  }

  /// If few states hold all the weight, tempering takes the next map only part of the way to them.
  TransportMap better_map() const {
    constexpr double states_an_axis = 20;  // Fewer would fit the map's coefficients to noise.
    constexpr double most_share = 0.25;    // To ask for more would temper the posterior away.
    const double enough = std::min(most_share * size(), states_an_axis * result_.states.columns());
    return {result_.states, tempered_weights(log_weights_, enough)};
  }

 private:
  TransportMap map_;
  std::uint64_t key_;
  std::vector<double> log_weights_;
  WeightedStates result_;
};

}  // namespace

WeightedStates importance_sample(const LogDensity& density, const PosteriorMode& mode,
                                 const ImportanceOptions& options) {
  // Less efficiency is asked of each new map, since an awkward posterior may have no good one. The
  // last is asked for about 1 %.
  constexpr double first_efficiency = 0.5;
  constexpr double efficiency_decay = 0.75;
  constexpr int most_maps = 14;
  // Enough to fit a map to. Samples grow by multiples of it, which keeps Sobol points balanced.
  constexpr std::size_t least_to_refit = 1024;
  // A full sample with this share of what is wanted has twice the error, and is not begun again.
  constexpr double tolerable_share = 0.25;
  TransportMap map(mode.state, mode.directions);
  WeightedStates best;
  for (int round = 0; round < most_maps; ++round) {
    GrowingSample sample(map, models::mix_keys(options.seed, round));
    sample.extend(density, round == 0 ? options.first_states
                                      : std::max(options.first_states, least_to_refit));
    const WeightedStates& result = sample.result();
    const double least_efficiency = first_efficiency * std::pow(efficiency_decay, round);
    const auto worth_extending = [&] {
      const double efficiency = result.effective / sample.size();
      const bool nearly_there =
          options.wanted_effective < efficiency * (sample.size() + least_to_refit);
      return efficiency > least_efficiency || nearly_there || round + 1 == most_maps;
    };
    while (result.effective < options.wanted_effective && sample.size() < options.most_states &&
           worth_extending()) {
      const std::size_t half = sample.size() / 2 / least_to_refit * least_to_refit;
      sample.extend(density, sample.size() + std::max(half, options.first_states));
    }
    if (result.effective > best.effective) best = result;
    if (best.effective >= options.wanted_effective || result.effective == 0) break;
    if (sample.size() >= options.most_states &&
        best.effective > tolerable_share * options.wanted_effective)
      break;
    map = sample.better_map();
  }
  return best;
}

}  // namespace brine::cpt
