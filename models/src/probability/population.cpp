#include "brine/models/internal/population.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/internal/vector_math.hpp"

namespace brine::models {
namespace {

double draw_covariance(const Population::Draw& draw, std::size_t a, std::size_t b) {
  const std::size_t size = draw.location.size();
  double sum = 0;
  for (std::size_t k = 0; k <= std::min(a, b); ++k) {
    sum += draw.factor[a * size + k] * draw.factor[b * size + k];
  }
  return sum;
}

template <typename Covariance>
std::vector<double> factor_of(std::size_t size, const Covariance& covariance) {
  std::vector<double> factor(size * size);
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column <= row; ++column) {
      const double whole = covariance(row, column);
      double rest = whole;
      for (std::size_t k = 0; k < column; ++k) {
        rest -= factor[row * size + k] * factor[column * size + k];
      }
      const double pivot = factor[column * size + column];
      if (row == column && rest > 1e-12 * whole) factor[row * size + row] = std::sqrt(rest);
      if (row > column && pivot > 0) factor[row * size + column] = rest / pivot;
    }
  }
  return factor;
}

}  // namespace

std::vector<double> triangular_factor(std::size_t size, std::span<const double> covariance) {
  return factor_of(size, [&](std::size_t a, std::size_t b) { return covariance[a * size + b]; });
}

void apply_link(Population::Link link, std::span<double> values) {
  if (link == Population::Link::identity) return;
  vector_math::exp(values);
  if (link == Population::Link::exponential) return;
  for (double& value : values) value = 1 / (1 + 1 / value);
}

Population gaussian_population(const Population& population) {
  const std::size_t size = population.members.size();
  const auto draws = static_cast<double>(population.draws.size());
  std::vector<double> mean(size);
  for (const auto& draw : population.draws) {
    for (std::size_t i = 0; i < size; ++i) mean[i] += draw.location[i] / draws;
  }
  const auto factor = factor_of(size, [&](std::size_t a, std::size_t b) {
    double sum = 0;
    for (const auto& draw : population.draws) {
      sum +=
          draw_covariance(draw, a, b) + (draw.location[a] - mean[a]) * (draw.location[b] - mean[b]);
    }
    return sum / draws;
  });
  return {population.members, {{mean, factor}}};
}

Population population_at(const Population& population, std::span<const double> terms,
                         const std::vector<std::vector<double>>& directions) {
  Population moved = population;
  const std::size_t members = population.members.size();
  for (Population::Draw& draw : moved.draws) {
    std::vector<double> slopes(directions.size() * members);
    for (std::size_t entry = 0; entry < draw.slopes.size(); ++entry) {
      const std::size_t term = entry / members;
      const std::size_t member = entry % members;
      draw.location[member] += terms[term] * draw.slopes[entry];
      for (std::size_t k = 0; k < directions.size(); ++k)
        slopes[k * members + member] += directions[k][term] * draw.slopes[entry];
    }
    draw.slopes = std::move(slopes);
  }
  return moved;
}

Population population_without(const Population& population,
                              const std::vector<std::string>& parameters) {
  Population rest;
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < population.members.size(); ++i) {
    if (std::ranges::count(parameters, population.members[i].parameter) > 0) continue;
    kept.push_back(i);
    rest.members.push_back(population.members[i]);
  }
  for (const auto& draw : population.draws) {
    Population::Draw& own = rest.draws.emplace_back();
    for (const std::size_t i : kept) own.location.push_back(draw.location[i]);
    for (std::size_t first = 0; first < draw.slopes.size(); first += draw.location.size()) {
      for (const std::size_t i : kept) own.slopes.push_back(draw.slopes[first + i]);
    }
    own.factor = factor_of(kept.size(), [&](std::size_t a, std::size_t b) {
      return draw_covariance(draw, kept[a], kept[b]);
    });
  }
  return rest;
}

}  // namespace brine::models
