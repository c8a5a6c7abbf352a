#include "element/parameter_space.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/population.hpp"

namespace brine::cpt {
namespace {

using Link = models::Population::Link;

/// A cover is far below 1 m, where the logistic link is the exponential one with a lesser slope.
models::Distribution linked_cover(Link link, double centre, double sd) {
  if (link == Link::logistic) {
    sd /= 1 + std::exp(centre);
    centre -= std::log1p(std::exp(centre));
  }
  const double mean = link == Link::identity ? centre : std::exp(centre + sd * sd / 2);
  if (sd == 0) return models::Distribution::fixed(mean);
  if (link == Link::identity) return models::Distribution::normal({mean, sd});
  return models::Distribution::lognormal({mean, mean * std::sqrt(std::expm1(sd * sd))});
}

}  // namespace

ParameterSpace::ParameterSpace(const models::Prior& prior, bool several)
    : prior_(prior),
      cover_parameter_(prior.model().parameter_index("cover")),
      cover_(prior.distribution(cover_parameter_)) {
  prior.validate();
  for (std::size_t i = 0; i < model().parameters().size(); ++i) {
    const bool has_score = !prior.is_calibrated(i) && !prior.distribution(i).is_fixed();
    correlations_.push_back(several && (has_score || prior.is_calibrated(i)) ? prior.correlation(i)
                                                                             : 0);
    if (!has_score || i == cover_parameter_) continue;
    if (correlations_[i] > 0) nodes_.push_back(dimensions());
    parameters_.push_back(i);
    maps_.emplace_back(prior.distribution(i));
  }
  if (prior.population() != nullptr) add_population(*prior.population());
  if (cover_.is_fixed()) return;
  cover_map_.emplace(cover_);
  const auto* draw = members_.empty() ? nullptr : &prior.population()->draws.front();
  cover_variance_ = std::min(
      law(draw, std::vector<double>(correlations_.size())).covariance(dimensions(), dimensions()),
      1.0);
  if (prior.is_calibrated(cover_parameter_) || correlations_[cover_parameter_] > 0) {
    nodes_.push_back(dimensions());
  }
}

void ParameterSpace::add_population(const models::Population& population) {
  // A spread this small beside the value is the rounding of a mean of equal draws.
  constexpr double rounding = 1e-11;
  const models::Population overall = models::gaussian_population(population);
  const Gaussian whole{overall.draws[0].location, overall.draws[0].factor};
  const std::size_t size = whole.dimensions();
  const auto scatters = [&](std::size_t j) {
    return std::ranges::any_of(population.draws, [&](const models::Population::Draw& draw) {
      return std::ranges::any_of(std::span(draw.factor).subspan(j * size, j + 1),
                                 [](double slope) { return slope != 0; });
    });
  };
  // Common members are whitened first, so that their coordinates are constant in each law.
  std::vector<std::size_t> order;
  for (std::size_t j = 0; j < size; ++j) {
    if (population.members[j].parameter != "cover") order.push_back(j);
  }
  std::ranges::stable_sort(order, {}, scatters);
  const std::size_t others = order.size();
  std::vector<double> covariance;
  for (const std::size_t a : order) {
    for (const std::size_t b : order) covariance.push_back(whole.covariance(a, b));
  }
  const auto factor = models::triangular_factor(others, covariance);
  std::vector<std::size_t> varying;
  for (std::size_t j = 0; j < others; ++j) {
    if (!(factor[j * others + j] > rounding * std::abs(whole.mean[order[j]]))) continue;
    varying.push_back(j);
    nodes_.push_back(dimensions());
    if (!scatters(order[j])) common_.push_back(dimensions());
    parameters_.push_back(model().parameter_index(population.members[order[j]].parameter));
  }
  for (const auto& [name, link] : population.members) {
    const std::size_t j = members_.size();
    const double centre = whole.mean[j];
    const std::vector<double> zeros(dimensions() + 1);
    Member& member =
        members_.emplace_back(Member{model().parameter_index(name), link, centre, zeros, zeros});
    if (member.parameter == cover_parameter_) {
      const double sd = whole.sd(j);
      const bool varies = sd > rounding * std::abs(centre);
      cover_ = linked_cover(link, centre, varies ? sd : 0);
      member.to_axes.back() = varies ? 1 / sd : 0;
      if (!scatters(j)) common_.push_back(dimensions());
      continue;
    }
    // The factor's inverse, by forward substitution on the members that vary.
    const std::size_t row = std::ranges::find(order, j) - order.begin();
    const auto inverse = std::span(member.to_axes).subspan(maps_.size());
    for (std::size_t a = 0; a < varying.size(); ++a) {
      const double* weights = &factor[varying[a] * others];
      member.from_axes[maps_.size() + a] = factor[row * others + varying[a]];
      inverse[a] = varying[a] == row ? 1 : 0;
      for (std::size_t b = 0; b < a; ++b) inverse[a] -= weights[varying[b]] * inverse[b];
      inverse[a] /= weights[varying[a]];
    }
  }
}

bool ParameterSpace::is_common(std::size_t axis) const {
  return std::ranges::count(common_, axis) > 0;
}

std::optional<std::size_t> ParameterSpace::score_axis(std::size_t parameter) const {
  const std::size_t axis = std::ranges::find(parameters_, parameter) - parameters_.begin();
  return axis < maps_.size() ? std::optional(axis) : std::nullopt;
}

Gaussian ParameterSpace::law(const models::Population::Draw* draw,
                             std::span<const double> common) const {
  const std::size_t size = dimensions() + 1;
  std::vector<double> mean(size);
  std::vector<double> covariance(size * size);
  const auto add_score = [&](std::size_t axis, std::size_t parameter) {
    mean[axis] = std::sqrt(correlations_[parameter]) * common[parameter];
    covariance[axis * size + axis] = 1 - correlations_[parameter];
  };
  for (std::size_t axis = 0; axis < maps_.size(); ++axis) add_score(axis, parameters_[axis]);
  if (cover_.is_fixed() || !prior_.is_calibrated(cover_parameter_))
    add_score(size - 1, cover_parameter_);
  std::vector<double> slopes(size);
  for (std::size_t j = 0; j < members_.size(); ++j) {
    // What one unit of this member's own score adds to each coordinate.
    std::ranges::fill(slopes, 0.0);
    for (std::size_t row = j; row < members_.size(); ++row) {
      for (std::size_t a = 0; a < size; ++a) {
        slopes[a] += members_[row].to_axes[a] * draw->factor[row * members_.size() + j];
      }
    }
    const Member& member = members_[j];
    const double correlation = correlations_[member.parameter];
    for (std::size_t a = 0; a < size; ++a) {
      mean[a] += member.to_axes[a] * (draw->location[j] - member.centre) +
                 slopes[a] * std::sqrt(correlation) * common[member.parameter];
      for (std::size_t b = 0; b <= a; ++b)
        covariance[a * size + b] += (1 - correlation) * slopes[a] * slopes[b];
    }
  }
  return {std::move(mean), models::triangular_factor(size, covariance)};
}

void ParameterSpace::to_values(const models::Columns& coordinates,
                               std::span<const double> cover_scores,
                               models::Columns& values) const {
  // Points this far out weigh under 1e-16; holding them here keeps their values finite.
  constexpr double outermost_score = 8.4;
  constexpr double largest_logarithm = 200;
  values.resize(model().parameters().size(), coordinates.cases());
  for (std::size_t i = 0; i < values.columns(); ++i) {
    if (prior_.distribution(i).is_fixed())
      std::ranges::fill(values[i], prior_.distribution(i).mean());
  }
  const auto apply = [&](const models::ScoreMap& map, std::span<const double> scores,
                         std::span<double> out) {
    std::ranges::transform(scores, out.begin(), [&](double score) {
      return std::min(std::max(score, -outermost_score), outermost_score);
    });
    map.apply(out, out);
  };
  for (std::size_t axis = 0; axis < maps_.size(); ++axis)
    apply(maps_[axis], coordinates[axis], values[parameters_[axis]]);
  for (const Member& member : members_) {
    if (member.parameter == cover_parameter_) continue;
    const auto column = values[member.parameter];
    std::ranges::fill(column, member.centre);
    for (std::size_t axis = maps_.size(); axis < dimensions(); ++axis) {
      const double slope = member.from_axes[axis];
      const auto coordinate = coordinates[axis];
      for (std::size_t i = 0; i < column.size(); ++i) column[i] += slope * coordinate[i];
    }
    if (member.link == Link::identity) continue;
    for (double& value : column)
      value = std::min(std::max(value, -largest_logarithm), largest_logarithm);
    models::apply_link(member.link, column);
  }
  if (cover_map_ && !cover_scores.empty()) {
    apply(*cover_map_, cover_scores, values[cover_parameter_]);
    return;
  }
  double median = 0;
  if (cover_map_) cover_map_->apply({&median, 1}, {&median, 1});
  std::ranges::fill(values[cover_parameter_], cover_map_ ? median : cover_.mean());
}

/// One normal factor carries all that the cover has in common with the rest, and is summed over.
std::vector<Gaussian> with_independent_cover(const Gaussian& law) {
  constexpr double reach = 6.5;
  const std::size_t size = law.dimensions();
  const std::size_t last = size - 1;
  const double variance = law.covariance(last, last);
  const double explained = variance - law.at(last, last) * law.at(last, last);
  if (!(explained > 1e-12 * variance)) return {law};
  const double carried = (variance + explained) / 2;
  std::vector<double> loading(size, std::sqrt(carried));
  for (std::size_t a = 0; a < last; ++a) loading[a] = law.covariance(last, a) / loading[last];
  std::vector<double> rest(size * size);
  for (std::size_t a = 0; a < size; ++a) {
    for (std::size_t b = a == last ? last : 0; b <= a; ++b)
      rest[a * size + b] = law.covariance(a, b) - loading[a] * loading[b];
  }
  const auto factor = models::triangular_factor(size, rest);
  // The trapezoid rule is all but exact in steps as wide as what the factor leaves over.
  const double step = std::max(0.05, std::sqrt(1 - carried / variance));
  std::vector<Gaussian> laws;
  for (int i = -static_cast<int>(reach / step); i * step <= reach; ++i) {
    Gaussian& part =
        laws.emplace_back(Gaussian{law.mean, factor, step * models::normal_pdf(i * step)});
    for (std::size_t a = 0; a < size; ++a) part.mean[a] += i * step * loading[a];
  }
  return laws;
}

}  // namespace brine::cpt
