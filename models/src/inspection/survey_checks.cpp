#include "brine/models/internal/survey_checks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "brine/models/internal/counts.hpp"
#include "brine/models/internal/linkage.hpp"
#include "brine/models/internal/reading_model.hpp"
#include "brine/models/internal/state_model.hpp"
#include "brine/models/internal/statistics.hpp"

namespace brine::models {
namespace {

/// By the chi-square test of their variance. A limit counts as its value, which understates that.
double chance_of_scatter(const ReadingModel& test, std::span<const double> values) {
  const auto [mean, sd] = sample_moments(values);
  const double freedom = static_cast<double>(values.size()) - 1;
  const double error = test.error_at(mean).sd();
  return Distribution::gamma({freedom, std::sqrt(2 * freedom)})
      .survival(freedom * std::pow(sd / error, 2));
}

/// That the alarms are so many over passive steel, or so few over active steel.
double chance_of_alarms(const Alarm& alarm, std::span<const double> values) {
  const std::size_t count = values.size();
  const std::size_t raised =
      std::ranges::count_if(values, [&](double value) { return alarm.is_raised_by(value); });
  if (raised == 0 || raised == count) return 1;
  const auto at_least = [&](std::size_t times, double chance) {
    return probability_of_at_least(times, std::array{AlikeComponents{count, chance}});
  };
  return std::max(at_least(raised, alarm.pfa), at_least(count - raised, 1 - alarm.pod));
}

template <typename Value>
EmpiricalVariogram variogram_of(const Inspection& mapped, const Value& value_of) {
  // Their million pairs take a few milliseconds.
  constexpr std::size_t most_readings = 1500;
  constexpr std::size_t most_lags = 16;
  constexpr double fewest_pairs = 20;
  const auto& all = mapped.readings;
  const auto [left, right] = std::ranges::minmax(all, {}, &Reading::x);
  const auto [bottom, top] = std::ranges::minmax(all, {}, &Reading::y);
  std::vector<std::pair<double, const Reading*>> nearest;
  for (const Reading& reading : all) {
    if (reading.time != all[0].time) continue;
    nearest.emplace_back(std::max(std::abs(2 * reading.x - left.x - right.x),
                                  std::abs(2 * reading.y - bottom.y - top.y)),
                         &reading);
  }
  const double spacing = mean_spacing(right.x - left.x, top.y - bottom.y, nearest.size());
  const std::size_t count = std::min(most_readings, nearest.size());
  std::ranges::nth_element(nearest, nearest.begin() + static_cast<long>(count) - 1);
  std::vector<Reading> used(count);
  std::vector<double> values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = value_of(used[i] = *nearest[i].second);
  const double variance = std::pow(sample_moments(values).sd, 2);
  if (!(variance > 0 && spacing > 0)) return {};
  // Beyond half the map, pairs are only those of its ends.
  const double farthest =
      std::min(std::hypot(right.x - left.x, top.y - bottom.y) / 2, (most_lags + 0.25) * spacing);
  std::vector<std::array<double, 3>> sums(most_lags + 1);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double dx = used[i].x - used[j].x;
      const double dy = used[i].y - used[j].y;
      const double distance = std::sqrt(dx * dx + dy * dy);
      if (distance > farthest || distance == 0) continue;
      auto& [pairs, distances, squares] =
          sums[static_cast<int>(std::max(distance / spacing - 0.25, 0.0))];
      ++pairs;
      distances += distance;
      squares += (values[i] - values[j]) * (values[i] - values[j]);
    }
  }
  EmpiricalVariogram variogram;
  for (const auto& [pairs, distances, squares] : sums) {
    if (pairs < fewest_pairs) continue;
    variogram.distances.push_back(distances / pairs);
    variogram.semivariances.push_back(squares / (2 * pairs * variance));
    variogram.pairs.push_back(pairs);
  }
  return variogram;
}

std::optional<double> neighbour_correlation(const EmpiricalVariogram& variogram, double least,
                                            double least_score) {
  if (variogram.distances.empty()) return std::nullopt;
  const double correlation = 1 - variogram.semivariances[0];
  if (correlation > least && correlation * std::sqrt(variogram.pairs[0]) > least_score)
    return correlation;
  return std::nullopt;
}

}  // namespace

double chance_of_one_place(const Inspection& inspection) {
  std::map<double, std::vector<double>> by_time;
  for (const Reading& reading : inspection.readings) by_time[reading.time].push_back(reading.value);
  const auto test = ReadingModel::of(inspection.method);
  const auto state = StateModel::of(inspection.method);
  double least = 1;
  for (const auto& [time, values] : by_time) {
    if (values.size() < 2) continue;
    least = std::min(least, test ? chance_of_scatter(*test, values)
                                 : chance_of_alarms(state.value().alarm(), values));
  }
  return std::min(least * static_cast<double>(by_time.size()), 1.0);
}

EmpiricalVariogram empirical_variogram(const Inspection& mapped) {
  return variogram_of(mapped, [](const Reading& reading) { return reading.value; });
}

std::optional<double> clustering_of_readings(const Inspection& mapped) {
  // A smaller correlation hardly widens an interval. Chance gives this score once in 30,000 maps.
  return neighbour_correlation(empirical_variogram(mapped), 0.15, 4);
}

std::optional<double> clustering_of_errors(const Inspection& mapped) {
  const auto state = StateModel::of(mapped.method);
  if (!state || !state->has_densities()) return std::nullopt;
  const auto residual = [&](const Reading& reading) {
    const auto [active, passive] = state->log_likelihood(reading);
    const Distribution& likelier =
        active > passive ? state->active_density() : state->passive_density();
    return (reading.value - likelier.mean()) / likelier.sd();
  };
  // Readings put in the wrong class hide much of the correlation, so less of it is asked for. About
  // one in a hundred walls with independent errors reaches this score.
  return neighbour_correlation(variogram_of(mapped, residual), 0.08, 3);
}

}  // namespace brine::models
