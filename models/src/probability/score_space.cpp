#include "brine/models/internal/score_space.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/population.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::models {
namespace {

/// Beyond this score, where a probability of 1e-17 lies, the distribution itself is asked.
constexpr double tabulated_score = 8.5;

/// Hermite cubics, four coefficients an interval, through values at evenly spaced scores.
std::vector<double> hermite_cubics(const Distribution& distribution,
                                   const std::vector<double>& knots) {
  const std::size_t intervals = knots.size() - 1;
  const double step = 2 * tabulated_score / intervals;
  std::vector<double> slopes(knots.size());
  for (std::size_t i = 0; i < knots.size(); ++i) {
    slopes[i] = step * normal_pdf(i * step - tabulated_score) / distribution.pdf(knots[i]);
  }
  std::vector<double> cubics;
  for (std::size_t i = 0; i < intervals; ++i) {
    // Slopes up to three times the rise keep a cubic monotone, and so inside the support.
    const double rise = knots[i + 1] - knots[i];
    const double left = std::min(slopes[i], 3 * rise);
    const double right = std::min(slopes[i + 1], 3 * rise);
    cubics.insert(cubics.end(),
                  {knots[i], left, 3 * rise - 2 * left - right, left + right - 2 * rise});
  }
  return cubics;
}

double cubic_at(const double* cubic, double s) {
  return cubic[0] + s * (cubic[1] + s * (cubic[2] + s * cubic[3]));
}

bool varies_between_spots(const Population& population, std::size_t member) {
  const std::size_t members = population.members.size();
  return std::ranges::any_of(population.draws, [&](const Population::Draw& draw) {
    for (std::size_t row = member; row < members; ++row) {
      if (draw.factor[row * members + member] != 0) return true;
    }
    return false;
  });
}

}  // namespace

ScoreMap::ScoreMap(const Distribution& distribution) : distribution_(distribution) {
  constexpr std::size_t first_intervals = 68;
  constexpr std::size_t most_intervals = 8192;
  if (distribution.is_fixed()) {
    cubics_ = {distribution.mean(), 0, 0, 0};
    return;
  }
  const double spread = distribution.from_score(1) - distribution.from_score(-1);
  std::vector<double> knots(first_intervals + 1);
  for (std::size_t i = 0; i < knots.size(); ++i) {
    knots[i] = distribution.from_score(tabulated_score * (2.0 * i / first_intervals - 1));
  }
  // Halving the step divides the error by 16, so the table kept is better than the one tested.
  for (bool accurate = false; !accurate && knots.size() < most_intervals;) {
    const auto cubics = hermite_cubics(distribution, knots);
    std::vector<double> finer{knots[0]};
    accurate = true;
    for (std::size_t i = 0; i + 1 < knots.size(); ++i) {
      const double score = tabulated_score * ((2.0 * i + 1) / (knots.size() - 1) - 1);
      const double middle = distribution.from_score(score);
      const double allowed = 1e-6 * spread + 1e-4 * (knots[i + 1] - knots[i]);
      if (std::abs(score) < 6 && std::abs(cubic_at(&cubics[4 * i], 0.5) - middle) > allowed) {
        accurate = false;
      }
      finer.insert(finer.end(), {middle, knots[i + 1]});
    }
    knots = std::move(finer);
  }
  cubics_ = hermite_cubics(distribution, knots);
}

void ScoreMap::apply(std::span<const double> scores, std::span<double> values) const {
  const int intervals = static_cast<int>(cubics_.size() / 4);
  const double per_score = intervals / (2 * tabulated_score);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const double position = (scores[i] + tabulated_score) * per_score;
    if (position >= 0 && position < intervals) [[likely]] {
      const int interval = static_cast<int>(position);
      values[i] = cubic_at(&cubics_[4 * interval], position - interval);
    } else {
      values[i] = distribution_.from_score(scores[i]);
    }
  }
}

ScoreSpace::ScoreSpace(const Prior& prior) : prior_(prior) {
  prior.validate();
  const auto& parameters = prior.model().parameters();
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (prior.is_calibrated(i) || prior.distribution(i).is_fixed()) continue;
    axes_.push_back({parameters[i].name, i, true, prior.correlation(i)});
    maps_.emplace_back(prior.distribution(i));
  }
  const Population* population = prior.population();
  if (population == nullptr) return;
  for (std::size_t member = 0; member < population->members.size(); ++member) {
    if (!varies_between_spots(*population, member)) continue;
    const auto& name = population->members[member].parameter;
    const std::size_t parameter = prior.model().parameter_index(name);
    axes_.push_back({name, parameter, false, prior.correlation(parameter)});
  }
  axes_.push_back({"calibration", std::nullopt, false, 1});
  order_draws();
}

/// Neighbouring draws then give like answers, so that few points along their axis stand for all.
void ScoreSpace::order_draws() {
  const std::size_t draws = prior_.population()->draws.size();
  draw_order_.resize(draws);
  std::iota(draw_order_.begin(), draw_order_.end(), 0);
  Columns scores(axes_.size(), draws);
  for (std::size_t axis = 0; axis + 1 < axes_.size(); ++axis) {
    std::ranges::fill(scores[axis], axes_[axis].direct ? 0 : 1.5);
  }
  for (std::size_t i = 0; i < draws; ++i) {
    scores[axes_.size() - 1][i] = normal_quantile((i + 0.5) / draws);
  }
  Columns values;
  to_values(scores, values);
  std::vector<double> margins(draws);
  prior_.model().margin(values, 50 * year, margins);
  std::ranges::stable_sort(draw_order_, [&](auto a, auto b) { return margins[a] > margins[b]; });
}

void ScoreSpace::to_values(const Columns& scores, Columns& values) const {
  values.resize(prior_.model().parameters().size(), scores.cases());
  for (std::size_t i = 0; i < values.columns(); ++i) {
    const Distribution& distribution = prior_.distribution(i);
    if (distribution.is_fixed()) std::ranges::fill(values[i], distribution.mean());
  }
  for (std::size_t axis = 0; axis < maps_.size(); ++axis) {
    maps_[axis].apply(scores[axis], values[*axes_[axis].parameter]);
  }
  if (prior_.population() != nullptr) population_values(scores, values);
}

void ScoreSpace::population_values(const Columns& scores, Columns& values) const {
  const Population& population = *prior_.population();
  const std::size_t members = population.members.size();
  const auto picking = scores[axes_.size() - 1];
  std::vector<double> ranks(picking.begin(), picking.end());
  vector_math::normal_cdf(ranks);
  std::vector<const Population::Draw*> draws(ranks.size());
  for (std::size_t i = 0; i < draws.size(); ++i) {
    const auto rank = static_cast<std::size_t>(ranks[i] * draw_order_.size());
    draws[i] = &population.draws[draw_order_[std::min(rank, draw_order_.size() - 1)]];
  }
  for (std::size_t row = 0; row < members; ++row) {
    const auto column = values[prior_.model().parameter_index(population.members[row].parameter)];
    for (std::size_t i = 0; i < draws.size(); ++i) column[i] = draws[i]->location[row];
    std::size_t axis = maps_.size();
    for (std::size_t member = 0; member <= row; ++member) {
      if (axes_[axis].name != population.members[member].parameter) continue;
      const auto score = scores[axis++];
      for (std::size_t i = 0; i < draws.size(); ++i) {
        column[i] += draws[i]->factor[row * members + member] * score[i];
      }
    }
    apply_link(population.members[row].link, column);
  }
}

}  // namespace brine::models
