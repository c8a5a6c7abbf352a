#include "workflows/repair.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/internal/parallel.hpp"
#include "brine/models/internal/curve.hpp"
#include "brine/models/internal/patches.hpp"
#include "brine/models/internal/stages.hpp"
#include "brine/tools/internal/planned_times.hpp"

namespace brine {
namespace {

/// Two ways of writing one time may differ by rounding.
bool is_before(double time, double other) { return time < other * (1 - 1e-9); }

double repair_time(const Study& study) {
  if (const auto time = study.repair.value_or(RepairSettings()).time) return *time;
  if (study.today) return *study.today;
  const double now = present_time(study);
  double first = std::ranges::max(study.times);
  for (const double time : study.times)
    first = is_before(time, now) ? first : std::min(first, time);
  return first;
}

class RepairFinder {
 public:
  RepairFinder(const Study& study, const std::vector<double>& times, const MapUpdate& map,
               const StageForecast& stage)
      : study_(study),
        settings_(study.repair.value_or(RepairSettings())),
        times_(times),
        stage_(stage),
        table_(stage.stage == study.limit_state ? map.probability : stage.element_probability),
        map_(map),
        finder_(map.x, map.y, map.spacing_x, map.spacing_y),
        repair_{stage.stage, repair_time(study), std::min(present_time(study), repair_time(study))},
        covered_(map.x.size()) {
    for (std::size_t k = 0; k < times.size(); ++k) {
      if (!is_before(times[k], repair_.now)) order_.push_back(k);
    }
    std::ranges::sort(order_, {}, [&](std::size_t k) { return times[k]; });
    chosen_time_ = *std::ranges::find_if(
        order_, [&](std::size_t k) { return !is_before(times[k], repair_.time); });
  }

  Repair find() && {
    repair_.area_numbers.resize(covered_.size());
    repair_.probability.resize(covered_.size());
    for (std::size_t i = 0; i < covered_.size(); ++i) repair_.probability[i] = at(i, chosen_time_);
    for (models::Patch& patch : finder_.find(chosen_at(chosen_time_), settings_.margin)) {
      if (is_large_enough(patch)) {
        add_area(std::move(patch));
      } else {
        ++repair_.too_small;
      }
    }
    std::vector<std::size_t> listed = order_;
    std::erase_if(listed, [&](std::size_t k) {
      return k >= study_.times.size() && k != chosen_time_ && times_[k] != study_.today;
    });
    repair_.totals.resize(listed.size());
    parallel_for(listed.size(), [&](std::size_t i) { repair_.totals[i] = total_at(listed[i]); });
    return std::move(repair_);
  }

 private:
  double at(std::size_t element, std::size_t k) const {
    return table_[element * times_.size() + k];
  }

  std::vector<char> chosen_at(std::size_t k) const {
    std::vector<char> chosen(covered_.size());
    for (std::size_t i = 0; i < chosen.size(); ++i)
      chosen[i] = static_cast<char>(at(i, k) > settings_.threshold);
    return chosen;
  }

  bool is_large_enough(const models::Patch& patch) const {
    const double cell = map_.spacing_x * map_.spacing_y;
    return cell == 0 || patch.size * cell >= settings_.least_area * (1 - 1e-9);
  }

  /// Between two solved times, the reliability index is taken to be straight in log time.
  double due_time(std::size_t element) const {
    // Nearer to 0 or 1, a probability is only rough.
    static constexpr double farthest_score = 4;
    const auto past = std::ranges::find_if(
        order_, [&](std::size_t k) { return at(element, k) > settings_.threshold; });
    if (past == order_.begin() || times_[past[-1]] == 0) return times_[*past];
    const auto score = [](double probability) {
      return std::clamp(models::normal_quantile(probability), -farthest_score, farthest_score);
    };
    const double low = score(at(element, past[-1]));
    const double rise = score(at(element, *past)) - low;
    const double share = rise > 0 ? (score(settings_.threshold) - low) / rise : 0;
    return times_[past[-1]] * std::pow(times_[*past] / times_[past[-1]], share);
  }

  void add_area(models::Patch patch) {
    RepairArea area{.outline = std::move(patch.outline),
                    .holes = std::move(patch.holes),
                    .size = patch.size,
                    .reach = {{{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}}},
                    .due = repair_.time};
    double past = 0;
    for (const auto [element, share] : patch.parts) {
      covered_[element] += share;
      repair_.area_numbers[element] = repair_.areas.size() + 1;
      if (repair_.probability[element] <= settings_.threshold) continue;
      past += share;
      area.probability += share * repair_.probability[element];
      area.due = std::min(area.due, due_time(element));
      auto& [least, most] = area.reach;
      least = {std::min(least[0], map_.x[element]), std::min(least[1], map_.y[element])};
      most = {std::max(most[0], map_.x[element]), std::max(most[1], map_.y[element])};
    }
    area.probability /= past;
    repair_.areas.push_back(std::move(area));
  }

  double size_at(std::size_t k) const {
    if (k == chosen_time_) return std::reduce(covered_.begin(), covered_.end());
    const auto chosen = chosen_at(k);
    if (settings_.margin == 0 && settings_.least_area == 0)
      return static_cast<double>(std::ranges::count(chosen, 1));
    double size = 0;
    for (const models::Patch& patch : finder_.find(chosen, settings_.margin))
      size += is_large_enough(patch) ? patch.size : 0;
    return size;
  }

  /// The whole map's count varies by more than its elements would alone, through what they share.
  /// That moves each element in proportion to p (1 - p), which gives the outside its part of it.
  RepairTotal total_at(std::size_t k) const {
    constexpr double sds_in_interval = 3.29;
    RepairTotal total{times_[k], size_at(k), {0, stage_.low_count[k], stage_.high_count[k]}};
    double alone = 0;
    double alone_outside = 0;
    for (std::size_t i = 0; i < covered_.size(); ++i) {
      const double p = at(i, k);
      const double open = std::max(1 - covered_[i], 0.0);
      total.reached.value += p;
      total.outside.value += open * p;
      alone += p * (1 - p);
      alone_outside += open * p * (1 - p);
    }
    // So little leaves nothing at all, 19 times in 20.
    if (total.outside.value < 0.05 || alone_outside <= 0) return total;
    const double whole = std::pow((total.reached.high - total.reached.low) / sds_in_interval, 2);
    const double shared = std::max(whole - alone, 0.0) * std::pow(alone_outside / alone, 2);
    const auto count =
        models::Distribution::gamma({total.outside.value, std::sqrt(alone_outside + shared)});
    const double room = static_cast<double>(covered_.size()) - size_at(chosen_time_);
    total.outside.low = std::min(std::round(count.quantile(0.05)), total.outside.value);
    total.outside.high = std::min({std::round(count.quantile(0.95)), room,
                                   std::max(total.reached.high, total.outside.value)});
    return total;
  }

  const Study& study_;
  RepairSettings settings_;
  const std::vector<double>& times_;
  const StageForecast& stage_;
  const std::vector<double>& table_;
  const MapUpdate& map_;
  models::PatchFinder finder_;
  Repair repair_;
  /// The share of each element that lies in an area.
  std::vector<double> covered_;
  /// The numbers of the times from now on, in order of time; and that of the repair.
  std::vector<std::size_t> order_;
  std::size_t chosen_time_ = 0;
};

}  // namespace

void check_repair(const Study& study, const models::Prior& prior) {
  if (!study.repair) return;
  const auto& [stage, time, threshold, margin, least_area] = *study.repair;
  if (!(threshold > 0 && threshold < 1))
    throw InputError("the threshold of [repair] must lie between 0 and 1");
  if (!std::isfinite(margin + least_area + time.value_or(0)) ||
      std::min({margin, least_area, time.value_or(0)}) < 0)
    throw InputError("the time, margin and least_area of [repair] must be 0 or more, and finite");
  if (stage) models::require_stage(prior, *stage, "the stage of [repair]");
}

std::vector<double> further_repair_times(const Study& study) {
  // These place a due year to about a twentieth of the period.
  constexpr int steps = 4;
  if (!study.today && !study.repair.value_or(RepairSettings()).time) return {};
  const double last = repair_time(study);
  const double first = std::min(present_time(study), last);
  std::vector<double> further;
  for (int step = first > 0 ? 0 : 1; step <= steps; ++step) {
    const double time = std::lerp(first, last, 1.0 * step / steps);
    const auto is_same = [&](double other) {
      return !is_before(time, other) && !is_before(other, time);
    };
    if (std::ranges::none_of(study.times, is_same) && std::ranges::none_of(further, is_same))
      further.push_back(time);
  }
  return further;
}

std::optional<Repair> find_repair(const Study& study, const std::vector<double>& times,
                                  const Update& solved, Warnings& warnings) {
  if (!solved.map) {
    if (study.repair)
      warnings.push_back({"repair_without_map",
                          "[repair] has a use only with a map; give an inspection with positions, "
                          "or remove that section"});
    return std::nullopt;
  }
  const RepairSettings settings = study.repair.value_or(RepairSettings());
  const auto& stage = *std::ranges::find(
      solved.whole_life.stages, settings.stage.value_or(study.limit_state), &StageForecast::stage);
  if (stage.low_count.empty()) return std::nullopt;
  if (solved.map->spacing_x * solved.map->spacing_y == 0 &&
      settings.margin + settings.least_area > 0) {
    warnings.push_back(
        {"repair_without_grid",
         "the readings form no regular grid, so least_area under [repair] is not used, and margin "
         "only along an even row; remove them, or give the readings on a grid"});
  }
  return RepairFinder(study, times, *solved.map, stage).find();
}

}  // namespace brine
