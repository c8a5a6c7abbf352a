#include "element/time_node.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/propagation.hpp"
#include "brine/models/internal/stages.hpp"

namespace brine::cpt {
namespace {

/// As in merged_times(), times that differ by less than this are one.
constexpr double rounding = 1e-9;

constexpr std::array all_stages{Stage::depassivation, Stage::cracking, Stage::spalling};

std::size_t number_of(Stage stage) { return static_cast<std::size_t>(stage); }

/// Column k + 1 is the front at time k, and never behind an earlier one. The first and the last are
/// those that no cover and every cover is behind.
models::Columns bounding_fronts(const models::Columns& fronts) {
  models::Columns bounds(fronts.columns() + 2, fronts.cases());
  std::ranges::fill(bounds[0], -HUGE_VAL);
  for (std::size_t k = 0; k < fronts.columns(); ++k) {
    // In this order a NaN is kept, for the tally to report.
    std::ranges::transform(fronts[k], bounds[k], bounds[k + 1].begin(),
                           [](double own, double earlier) { return std::max(own, earlier); });
  }
  std::ranges::fill(bounds[fronts.columns() + 1], HUGE_VAL);
  return bounds;
}

}  // namespace

void StageTimes::add(Stage stage, double time) {
  std::vector<double>& own = times_.at(number_of(stage));
  const auto place = own.begin() + static_cast<std::ptrdiff_t>(time_number(own, time));
  if (place == own.end() || *place > time * (1 + rounding)) own.insert(place, time);
}

void StageTimes::add(const StageTimes& more) {
  for (std::size_t k = 0; k < times_.size(); ++k)
    times_[k] = merged_times(times_[k], more.times_[k]);
}

std::vector<double> time_edges(std::vector<double> times) {
  if (times.empty()) throw InputError("no time is given at which to find the probability");
  for (const double time : times) {
    if (!(time >= 0) || !std::isfinite(time)) {
      throw InputError(
          fmt::format("a time is {} years; it must be 0 or more, and finite", time / models::year));
    }
  }
  return merged_times(std::move(times), {});
}

TimeNode::TimeNode(Stage leading, StageTimes times)
    : leading_(leading), times_(std::move(times)), stages_{leading} {
  // Such a table takes minutes to sample.
  constexpr double most_combinations = 1e5;
  for (const Stage stage : all_stages) {
    if (stage != leading_ && !times_[stage].empty()) stages_.push_back(stage);
  }
  double combinations = 1;
  for (const Stage stage : stages_) combinations *= static_cast<double>(times_[stage].size() + 1);
  if (!is_plain() && combinations > most_combinations) {
    throw InputError(fmt::format(
        "depassivation, cracking and spalling are asked about or seen at {}, {} and {} times, "
        "which "
        "makes too many states; ask for fewer times, or give each survey one time",
        times_[all_stages[0]].size(), times_[all_stages[1]].size(), times_[all_stages[2]].size()));
  }
  for (std::size_t number = 0; number < static_cast<std::size_t>(combinations); ++number) {
    Intervals intervals{};
    for (std::size_t k = stages_.size(), rest = number; k-- > 0;) {
      const std::size_t count = times_[stages_[k]].size() + 1;
      intervals[number_of(stages_[k])] = rest % count;
      rest /= count;
    }
    if (is_possible(intervals)) intervals_.push_back(intervals);
  }
}

/// No stage comes before an earlier one.
bool TimeNode::is_possible(const Intervals& intervals) const {
  double after = -HUGE_VAL;
  for (const Stage stage : all_stages) {
    const std::vector<double>& own = times_[stage];
    const std::size_t k = intervals[number_of(stage)];
    if (k > 0) after = std::max(after, own[k - 1]);
    if (k < own.size() && own[k] <= after * (1 + rounding)) return false;
  }
  return true;
}

bool TimeNode::has_reached(std::size_t state, Stage stage, double time) const {
  return interval(state, stage) <= time_index(times_[stage], time);
}

std::size_t TimeNode::edge_of(double time) const {
  const auto leading = [&](const Intervals& own) { return own[number_of(leading_)]; };
  return std::ranges::upper_bound(intervals_, time_index(times(), time), {}, leading) -
         intervals_.begin() - 1;
}

std::vector<std::size_t> TimeNode::states_in(const TimeNode& coarser) const {
  std::vector<std::size_t> found;
  found.reserve(states());
  for (Intervals intervals : intervals_) {
    for (const Stage stage : all_stages) {
      std::uint32_t& k = intervals[number_of(stage)];
      const std::vector<double>& fewer = coarser.times(stage);
      k = k < times_[stage].size() ? time_number(fewer, times_[stage][k]) : fewer.size();
    }
    found.push_back(std::ranges::find(coarser.intervals_, intervals) - coarser.intervals_.begin());
  }
  return found;
}

void TimeNode::fronts(const models::Model& model, const models::Columns& values,
                      models::Columns& out) const {
  double latest = 0;
  for (const Stage stage : {Stage::cracking, Stage::spalling})
    latest = std::max(latest, times_[stage].empty() ? 0 : times_[stage].back());
  std::optional<models::Propagation> propagation;
  std::vector<models::Columns> bounds;
  for (const Stage stage : stages_) {
    if (stage == Stage::depassivation) {
      models::initiation_of(model).front(values, times_[stage], out);
    } else {
      if (!propagation) propagation.emplace(model, values, latest);
      propagation.value().fronts(stage, times_[stage], out);
    }
    if (is_plain()) return;
    bounds.push_back(bounding_fronts(out));
  }
  out.resize(edges(), values.cases());
  for (std::size_t edge = 0; edge < edges(); ++edge) {
    // The edge is one of the first stage whose interval changes there, and lies within the
    // intervals of the stages before that.
    std::size_t level = 0;
    while (interval(edge, stages_[level]) == interval(edge + 1, stages_[level])) ++level;
    const auto front = out[edge];
    std::ranges::copy(bounds[level][interval(edge, stages_[level]) + 1], front.begin());
    while (level-- > 0) {
      const auto low = bounds[level][interval(edge, stages_[level])];
      const auto high = bounds[level][interval(edge, stages_[level]) + 1];
      for (std::size_t i = 0; i < front.size(); ++i)
        front[i] = std::max(std::min(front[i], high[i]), low[i]);
    }
  }
}

std::vector<std::size_t> TimeNode::states_of(const models::Model& model,
                                             const models::Columns& values) const {
  models::Columns reached;
  fronts(model, values, reached);
  const auto covers = values[model.parameter_index("cover")];
  std::vector<std::size_t> found(values.cases());
  for (std::size_t i = 0; i < found.size(); ++i) {
    while (found[i] < edges() && !(reached[found[i]][i] >= covers[i])) ++found[i];
  }
  return found;
}

std::vector<double> TimeNode::log_likelihood(std::span<const models::Observation> readings) const {
  std::vector<double> sum(states());
  for (const auto& [inspection, reading] : readings) {
    const auto [active, passive] = models::state_log_likelihood(inspection->method, *reading);
    const Stage seen = models::kind_of(inspection->method).stage;
    const std::size_t last = time_index(times_[seen], reading->time);
    for (std::size_t k = 0; k < sum.size(); ++k)
      sum[k] += interval(k, seen) <= last ? active : passive;
  }
  return sum;
}

}  // namespace brine::cpt
