#include "element/rare_events.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/stages.hpp"

namespace brine::cpt {
namespace {

/// In sds: a probability of 1e-19.
constexpr double farthest = 9;
/// The variance that the cover, which is integrated, typically adds across an event's plane.
constexpr double plane_blur = 0.3;

struct Event {
  Stage stage;
  double time;
  /// 1 if the stage has been reached, -1 if it has not.
  double sign;
  models::MeanSd cover_score;
};

/// In units of the base distribution. The last coordinate is the cover's.
struct EventCentre {
  std::vector<double> shift;
  bool rare = true;
};

double distance_between(std::span<const double> a, std::span<const double> b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return std::sqrt(sum);
}

class EventSearch {
 public:
  EventSearch(const ElementModel& element, const Gaussian& base, std::uint64_t key)
      : element_(element), base_(base), offsets_(base.dimensions() + 1, points) {
    models::sobol_scores(key, offsets_);
  }

  /// Moves to the mean of the points nearest the event until a fair share of them are in it.
  /// Nothing if the event is beyond reach.
  std::optional<EventCentre> find(const Event& event, EventCentre centre) const {
    constexpr std::size_t elite = points / 8;
    // Points this many times wider reach as far as any event is sought.
    constexpr double widest = 3;
    const std::vector<double> origin(offsets_.columns());
    const bool from_origin = centre.shift.empty() || !centre.rare;
    if (from_origin) centre.shift = origin;
    for (int step = 0; step < 16; ++step) {
      double width = 1;
      auto margin = margins(event, centre.shift, width);
      // A model with a threshold is flat short of it, so wider points must first find a slope.
      while (is_flat(margin) && width < widest) margin = margins(event, centre.shift, ++width);
      if (is_flat(margin)) break;
      auto ordered = margin;
      std::ranges::nth_element(ordered, ordered.begin() + elite);
      const auto hits = std::ranges::count_if(margin, [](double value) { return value <= 0; });
      const bool common =
          from_origin && step == 0 && width == 1 && static_cast<std::size_t>(hits) > points / 32;
      double level = common ? ordered[elite] : std::max(ordered[elite], 0.0);
      if (level > 0 && level == std::ranges::max(margin)) level = std::nextafter(level, 0.0);
      centre = {mean_below(margin, level, centre.shift, width), !common};
      if (common || (level == 0 && width == 1)) return centre;
      if (distance_between(centre.shift, origin) > farthest) break;
    }
    return std::nullopt;
  }

 private:
  static constexpr std::size_t points = 1024;

  static bool is_flat(const std::vector<double>& margin) {
    return margin[0] > 0 && std::ranges::count(margin, margin[0]) == std::ssize(margin);
  }

  std::vector<double> margins(const Event& event, const std::vector<double>& shift,
                              double width) const {
    const std::size_t size = base_.dimensions();
    models::Columns coordinates(size, points);
    for (std::size_t row = 0; row < size; ++row)
      std::ranges::transform(offsets_[row], coordinates[row].begin(),
                             [&](double offset) { return width * offset; });
    Gaussian{base_.point(shift), base_.factor}.transform(coordinates);
    std::vector<double> cover_scores(points);
    const auto [mean, sd] = event.cover_score;
    for (std::size_t i = 0; i < points; ++i)
      cover_scores[i] = mean + sd * (shift[size] + width * offsets_[size][i]);
    models::Columns values;
    std::vector<double> log_likelihood(points);
    std::vector<double> margin(points);
    element_.evaluate(Gaussian::round(size), coordinates, cover_scores, values, log_likelihood);
    models::stage_margin(element_.model(), event.stage, values, event.time, margin);
    for (double& value : margin) value = std::isnan(value) ? HUGE_VAL : event.sign * value;
    return margin;
  }

  std::vector<double> mean_below(const std::vector<double>& margin, double level,
                                 std::vector<double> shift, double width) const {
    std::vector<double> weights(points);
    for (std::size_t i = 0; i < points; ++i) {
      if (margin[i] > level) weights[i] = -HUGE_VAL;
      for (std::size_t row = 0; row < shift.size(); ++row) {
        const double offset = offsets_[row][i];
        weights[i] -= (shift[row] * width + (width * width - 1) * offset / 2) * offset;
      }
    }
    exponentiate(weights);
    const double total = std::reduce(weights.begin(), weights.end());
    for (std::size_t row = 0; row < shift.size(); ++row) {
      shift[row] +=
          width *
          std::transform_reduce(weights.begin(), weights.end(), offsets_[row].begin(), 0.0) / total;
    }
    return shift;
  }

  const ElementModel& element_;
  const Gaussian& base_;
  models::Columns offsets_;
};

/// Shifts far enough from one another, and from no shift, to be worth their points.
class ShiftSet {
 public:
  explicit ShiftSet(std::size_t dimensions) : origin_(dimensions) {}

  /// Returns whether it was worth adding.
  bool add(std::vector<double> shift) {
    // A part samples well to about one sd around it, and ten reach the rarest events.
    constexpr std::size_t most = 10;
    constexpr double least_distance = 1.1;
    // The cover is integrated, and so not shifted.
    shift.resize(origin_.size());
    const auto near = [&](const auto& other) {
      return distance_between(shift, other) < least_distance;
    };
    if (shifts_.size() == most || near(origin_) || std::ranges::any_of(shifts_, near)) return false;
    shifts_.push_back(shift);
    return true;
  }

  void add_along(std::vector<double> direction) {
    direction.resize(origin_.size());
    const double length = distance_between(direction, origin_);
    if (length < 0.2) return;
    for (const double radius : {2.2, 3.8, 5.4}) {
      auto shift = direction;
      for (double& value : shift) value *= radius / length;
      add(shift);
    }
  }

  const std::vector<std::vector<double>>& shifts() const { return shifts_; }

 private:
  std::vector<double> origin_;
  std::vector<std::vector<double>> shifts_;
};

/// Parts that are fitted to the readings' likelihood times the chance of the event, under a law as
/// wide as those that make the event likely.
std::vector<Tilt> ridge_parts(const ElementModel& element, const Event& event, double weight,
                              std::uint64_t key) {
  // Neither this nor the size of the fit matters much: sds of 2 to 3 and 2 to 6 parts do as well.
  constexpr double wide_sd = 2.5;
  // In logarithms. It stands for the cover's scatter where that is less, to leave a slope to
  // follow.
  constexpr double least_blur = 0.05;
  const ParameterSpace& space = element.space();
  const std::size_t size = element.dimensions();
  Gaussian wide = Gaussian::round(size);
  for (const std::size_t axis : space.nodes()) {
    if (axis < size && !space.is_common(axis)) wide.factor[axis * (size + 1)] = wide_sd;
  }
  const auto [mean, sd] = event.cover_score;
  const double cover = space.cover().from_score(mean);
  const double blur = std::max(least_blur, std::log(space.cover().from_score(mean + sd) / cover));
  StageTimes only;
  only.add(event.stage, event.time);
  const TimeNode node(event.stage, only);
  const auto log_target = [&](models::Columns scores, std::span<double> out) {
    models::Columns values;
    models::Columns fronts;
    element.evaluate(wide, scores, {}, values, out);
    node.fronts(element.model(), values, fronts);
    for (std::size_t i = 0; i < out.size(); ++i) {
      const double score = std::log(std::max(0.0, fronts[0][i]) / cover) / blur;
      out[i] += std::log(models::normal_cdf(score));
    }
  };
  std::vector<Tilt> tilts;
  const auto fit = fit_posterior(log_target, {.dimensions = size, .points = 1024, .parts = 3}, key);
  for (Gaussian& part : fit ? fit->mixture() : std::vector<Gaussian>()) {
    part.weight *= weight;
    tilts.emplace_back(part).rescale(wide);
  }
  return tilts;
}

}  // namespace

EventPlane::EventPlane(const Gaussian& base, std::span<const double> shift)
    : normal_(shift.begin(), shift.end()) {
  const double distance = distance_between(shift, std::vector<double>(shift.size()));
  offset_ = distance * (1 + plane_blur);
  for (std::size_t a = normal_.size(); a-- > 0;) {
    normal_[a] /= distance;
    for (std::size_t b = a + 1; b < normal_.size(); ++b) normal_[a] -= base.at(b, a) * normal_[b];
    normal_[a] /= base.at(a, a);
    offset_ += normal_[a] * base.mean[a];
  }
}

Gaussian EventPlane::approach(const Gaussian& law, Gaussian part) const {
  const std::size_t size = normal_.size();
  std::vector<double> slope(size);
  double gap = offset_;
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = a; b < size; ++b) slope[a] += law.at(b, a) * normal_[b];
    gap -= normal_[a] * law.mean[a] + slope[a] * part.mean[a];
  }
  double variance = plane_blur;
  for (std::size_t a = 0; a < size; ++a) {
    slope[a] *= part.at(a, a);
    for (std::size_t b = a + 1; b < size; ++b) slope[a] += part.at(b, a) * slope[b];
    variance += slope[a] * slope[a];
  }
  const double steps = std::min(std::max(gap, 0.0) / variance, farthest / std::sqrt(variance));
  for (double& value : slope) value *= steps;
  part.mean = part.point(slope);
  return part;
}

RareParts rare_event_parts(const ElementModel& element, const Gaussian& base,
                           const RareEvents& events, std::uint64_t key) {
  // Each takes several parts of the proposal.
  constexpr std::size_t most_ridges = 2;
  // Times closer than this have their centres close too.
  constexpr double near_times = 0.15;
  if (element.dimensions() == 0) return {};
  const EventSearch search(element, base, key);
  ShiftSet set(element.dimensions());
  std::vector<Event> on_ridge;
  // From the commonest event on, each search starting where the last one ended.
  const auto search_times = [&](Stage stage, auto first, auto last, double sign,
                                const auto& cover_score) {
    std::vector<EventCentre> centres;
    std::vector<double> times;
    for (double searched = -1; first != last; ++first) {
      if (std::abs(*first - searched) < near_times * searched && first + 1 != last) continue;
      searched = *first;
      const auto centre = search.find({stage, *first, sign, cover_score},
                                      centres.empty() ? EventCentre() : centres.back());
      if (!centre) break;
      centres.push_back(*centre);
      times.push_back(*first);
    }
    if (events.every_degree && sign > 0 && !centres.empty()) set.add_along(centres.back().shift);
    for (; !centres.empty() && centres.back().rare; centres.pop_back()) {
      if (set.add(centres.back().shift) && sign > 0 && on_ridge.size() < most_ridges)
        on_ridge.push_back({stage, times[centres.size() - 1], sign, cover_score});
    }
  };
  // The stage that is asked about comes first, as the parts are limited.
  std::array stages{Stage::spalling, Stage::cracking, Stage::depassivation};
  std::stable_partition(stages.begin(), stages.end(),
                        [&](Stage stage) { return stage == models::stage_of(element.model()); });
  for (const auto& cover_score : events.cover_scores) {
    for (const Stage stage : stages) {
      const auto& survivals = events.survival_times[stage];
      const auto& failures = events.failure_times[stage];
      search_times(stage, survivals.begin(), survivals.end(), -1, cover_score);
      search_times(stage, failures.rbegin(), failures.rend(), 1, cover_score);
    }
  }
  RareParts parts;
  for (const auto& shift : set.shifts()) parts.planes.emplace_back(base, shift);
  if (!events.in_wide_laws || !element.has_sharp_likelihood()) return parts;
  for (const Event& event : on_ridge) {
    const auto more = ridge_parts(element, event, 1.0 / on_ridge.size(), key);
    parts.ridge.insert(parts.ridge.end(), more.begin(), more.end());
  }
  return parts;
}

}  // namespace brine::cpt
