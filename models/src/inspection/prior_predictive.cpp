#include "brine/models/internal/prior_predictive.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <tuple>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/score_space.hpp"
#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/models/internal/weights.hpp"

namespace brine::models {
namespace {

/// A count this many standard deviations from its mean is no accident.
constexpr double beyond_chance = 4;

using ReadingCdf = std::function<double(double)>;

/// Readings of one inspection that have one distribution under the prior, by increasing value.
struct LikeReadings {
  const Inspection& inspection;
  std::vector<std::pair<double, std::size_t>> sorted;

  const Reading& first() const { return inspection.readings[sorted.front().second]; }
  int side(std::size_t reading) const { return censored_side(inspection.readings[reading]); }
};

/// Of a reading whose true value is one of `truths`, with these weights. All must outlive it.
template <typename Error>
ReadingCdf reading_cdf(const Error& error, std::span<const double> truths,
                       std::span<const double> weights) {
  return [&error, truths, weights](double value) {
    double sum = 0;
    for (std::size_t i = 0; i < truths.size(); ++i) sum += weights[i] * error.cdf(value, truths[i]);
    return sum;
  };
}

/// Works inwards from both ends, so that a map without conflicts costs two evaluations.
void add_tail_conflicts(const LikeReadings& like, const ReadingCdf& cdf, double level,
                        std::vector<UnlikelyReading>& conflicts) {
  constexpr std::size_t most_listed = 100;
  const auto scan = [&](auto begin, auto end, int side, const auto& tail) {
    const std::size_t before = conflicts.size();
    for (auto reading = begin; reading != end && conflicts.size() - before < most_listed;
         ++reading) {
      // "Above 80" can be too high, but never too low.
      if (like.side(reading->second) == -side) continue;
      const double probability = std::max(2 * tail(reading->first), 0.0);
      if (probability >= level) break;
      conflicts.push_back({reading->second, probability});
    }
  };
  scan(like.sorted.begin(), like.sorted.end(), -1, cdf);
  scan(like.sorted.rbegin(), like.sorted.rend(), 1, [&](double value) { return 1 - cdf(value); });
}

std::vector<LikeReadings> like_readings(const Inspection& inspection) {
  std::map<std::tuple<double, double, double>, std::size_t> known;
  std::vector<LikeReadings> groups;
  const bool timed = kind_of(inspection.method).timed;
  for (std::size_t i = 0; i < inspection.readings.size(); ++i) {
    const Reading& r = inspection.readings[i];
    const auto [place, added] =
        known.try_emplace({timed ? r.time : 0, r.depth, r.thickness}, groups.size());
    if (added) groups.push_back({inspection, {}});
    groups[place->second].sorted.emplace_back(r.value, i);
  }
  for (LikeReadings& group : groups) std::ranges::sort(group.sorted);
  return groups;
}

/// At a quantile, or as near it as the side of every censored reading is known.
std::optional<SurveyShare> share_at(double quantile, const LikeReadings& like,
                                    const ReadingCdf& cdf) {
  constexpr double rounding = 1e-9;
  double lowest = -HUGE_VAL;
  double highest = HUGE_VAL;
  for (const auto& [value, reading] : like.sorted) {
    if (like.side(reading) < 0) lowest = std::max(lowest, value);
    if (like.side(reading) > 0) highest = std::min(highest, value);
  }
  if (lowest > highest) return std::nullopt;
  const auto rank = static_cast<std::size_t>(quantile * static_cast<double>(like.sorted.size()));
  const double level = std::clamp(like.sorted[rank].first, lowest, highest);
  double below = 0;
  for (const auto& [value, reading] : like.sorted) {
    // Rounded readings tie at the level, and half of those lie below it.
    const double if_tied = (1 - like.side(reading)) / 2.0;
    const double if_apart = value < level ? 1 : 0;
    below += std::abs(value - level) < rounding ? if_tied : if_apart;
  }
  return SurveyShare{level, below / like.sorted.size(), cdf(level)};
}

std::optional<SurveyShare> alarm_share(const LikeReadings& like, const Alarm& alarm,
                                       double active) {
  if (alarm.pod == alarm.pfa) return std::nullopt;
  const auto raised = std::ranges::count_if(
      like.sorted, [&](const auto& reading) { return alarm.is_raised_by(reading.first); });
  return SurveyShare{std::nullopt, 1.0 * raised / like.sorted.size(),
                     std::lerp(alarm.pfa, alarm.pod, active)};
}

/// A gap under `least_gap` changes no decision.
bool is_surprising(const SurveyShare& share, std::size_t readings, double least_gap = 0.1) {
  // Fewer readings are not a survey.
  constexpr std::size_t least_readings = 20;
  const double scatter = std::sqrt(share.expected * (1 - share.expected) / readings);
  const double gap = std::abs(share.observed - share.expected);
  return readings >= least_readings && gap >= least_gap && gap >= beyond_chance * scatter;
}

}  // namespace

PriorPredictive::PriorPredictive(const Prior& prior, std::uint64_t seed) : model_(&prior.model()) {
  // So many points, this much wider than the prior, reach tails of about one in a million.
  constexpr std::size_t points = 8192;
  constexpr double width = 1.4;
  const ScoreSpace space(prior);
  Columns scores(space.axes().size(), points);
  weights_.assign(points, 0);
  for (std::size_t axis = 0; axis < scores.columns(); ++axis) {
    sobol_score(axis, seed, 0, scores[axis]);
    for (std::size_t i = 0; i < points; ++i) {
      weights_[i] -= (width * width - 1) * scores[axis][i] * scores[axis][i] / 2;
      scores[axis][i] *= width;
    }
  }
  space.to_values(scores, values_);
  to_shares(weights_);
}

PredictiveCheck PriorPredictive::check(const Inspection& inspection, double level,
                                       bool survey) const {
  if (exact_range(inspection.method) != nullptr) return {};
  const auto error = ReadingModel::of(inspection.method);
  const auto state = StateModel::of(inspection.method);
  PredictiveCheck found;
  for (const LikeReadings& like : like_readings(inspection)) {
    const auto truths = true_values(*model_, values_, {&inspection, &like.first()});
    std::optional<SurveyShare> share;
    if (error) {
      const ReadingCdf cdf = reading_cdf(*error, truths, weights_);
      add_tail_conflicts(like, cdf, level, found.readings);
      if (survey) share = share_at(0.5, like, cdf);
    } else if (const RateModel* rate = rate_model(inspection.method)) {
      add_tail_conflicts(like, reading_cdf(*rate, truths, weights_), level, found.readings);
    } else if (state) {
      double active = 0;
      for (std::size_t i = 0; i < truths.size(); ++i) active += truths[i] <= 0 ? weights_[i] : 0;
      const ReadingCdf cdf = [&](double value) { return state->cdf(value, active); };
      if (state->has_densities()) add_tail_conflicts(like, cdf, level, found.readings);
      if (survey) share = alarm_share(like, state->alarm(), active);
    }
    if (share && is_surprising(*share, like.sorted.size())) found.shares.push_back(*share);
  }
  // A very large map holds a few such readings by chance.
  const double by_chance = level * inspection.readings.size();
  if (found.readings.size() <= by_chance + beyond_chance * std::sqrt(by_chance)) {
    // But not one that fewer than this share of such maps would hold.
    constexpr double rare_map = 1e-3;
    std::erase_if(found.readings, [&](const UnlikelyReading& reading) {
      return reading.tail_probability * inspection.readings.size() > rare_map;
    });
  }
  return found;
}

double PriorPredictive::probability(Stage stage, double time) const {
  std::vector<double> margins(weights_.size());
  stage_margin(*model_, stage, values_, time, margins);
  double reached = 0;
  for (std::size_t i = 0; i < margins.size(); ++i) reached += margins[i] <= 0 ? weights_[i] : 0;
  return reached;
}

std::optional<SurveyShare> PriorPredictive::heavy_low_tail(const Inspection& covers) const {
  const LikeReadings like = like_readings(covers).front();
  const ReadingModel error = ReadingModel::of(covers.method).value();
  const auto truths = true_values(*model_, values_, {&covers, &like.first()});
  const ReadingCdf cdf = reading_cdf(error, truths, weights_);
  for (const double quantile : {0.2, 0.1, 0.05}) {
    const auto share = share_at(quantile, like, cdf);
    if (share && share->observed > share->expected &&
        is_surprising(*share, like.sorted.size(), share->expected / 2))
      return share;
  }
  return std::nullopt;
}

}  // namespace brine::models
