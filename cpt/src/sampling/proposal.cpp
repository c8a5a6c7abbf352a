#include "sampling/proposal.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::cpt {

Gaussian Gaussian::round(std::size_t dimensions, double sd, double weight) {
  Gaussian round{std::vector<double>(dimensions), std::vector<double>(dimensions * dimensions),
                 weight};
  for (std::size_t i = 0; i < dimensions; ++i) round.factor[i * dimensions + i] = sd;
  return round;
}

double Gaussian::sd(std::size_t dimension) const {
  double variance = 0;
  for (std::size_t j = 0; j <= dimension; ++j) variance += at(dimension, j) * at(dimension, j);
  return std::sqrt(variance);
}

std::vector<double> Gaussian::point(std::span<const double> offset) const {
  std::vector<double> point = mean;
  for (std::size_t i = 0; i < point.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) point[i] += at(i, j) * offset[j];
  }
  return point;
}

void whiten(const Gaussian& gaussian, const models::Columns& scores, std::size_t columns,
            std::size_t begin, std::size_t end, models::Columns& offsets) {
  for (std::size_t row = 0; row < columns; ++row) {
    const double inverse = 1 / gaussian.at(row, row);
    const double mean = gaussian.mean[row];
    const auto score = scores[row];
    const auto offset = offsets[row];
    for (std::size_t i = begin; i < end; ++i) offset[i] = (score[i] - mean) * inverse;
    for (std::size_t column = 0; column < row; ++column) {
      const double slope = gaussian.at(row, column) * inverse;
      if (slope == 0) continue;
      const auto earlier = offsets[column];
      for (std::size_t i = begin; i < end; ++i) offset[i] -= slope * earlier[i];
    }
  }
}

Proposal::Proposal(std::vector<Gaussian> parts) : parts_(std::move(parts)), first_slot_{0} {
  if (parts_.empty() || parts_.size() > slots) throw std::logic_error("a mixture of a wrong size");
  const Gaussian standard = Gaussian::round(parts_[0].dimensions());
  standard_ =
      parts_.size() == 1 && parts_[0].mean == standard.mean && parts_[0].factor == standard.factor;
  std::vector<std::size_t> taken(parts_.size(), 1);
  for (std::size_t slot = parts_.size(); slot < slots; ++slot) {
    std::size_t neediest = 0;
    for (std::size_t i = 1; i < parts_.size(); ++i) {
      if (parts_[i].weight / taken[i] > parts_[neediest].weight / taken[neediest]) neediest = i;
    }
    ++taken[neediest];
  }
  for (const std::size_t count : taken) first_slot_.push_back(first_slot_.back() + count);
}

void Proposal::draw(const PointRun& run, std::size_t given, models::Columns& scores,
                    std::span<double> log_weight) const {
  const std::size_t dimensions = scores.columns();
  for (std::size_t column = given; column < dimensions; ++column) {
    models::sobol_score(column, run.key, run.first, scores[column]);
  }
  if (standard_) {
    std::ranges::fill(log_weight, 0.0);
    return;
  }
  models::Columns offsets = scores;
  const auto start_of = [&](std::size_t part) {
    const std::size_t point = first_slot_[part] * (run.total / slots);
    return std::clamp(point, run.first, run.first + run.count) - run.first;
  };
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    const std::size_t begin = start_of(part);
    const std::size_t end = start_of(part + 1);
    whiten(parts_[part], scores, given, begin, end, offsets);
    for (std::size_t row = given; row < dimensions; ++row) {
      const auto score = scores[row];
      std::fill(score.begin() + begin, score.begin() + end, parts_[part].mean[row]);
      for (std::size_t column = 0; column <= row; ++column) {
        const double slope = parts_[part].at(row, column);
        if (slope == 0) continue;
        const auto offset = offsets[column];
        for (std::size_t i = begin; i < end; ++i) score[i] += slope * offset[i];
      }
    }
  }
  weigh(given, scores, log_weight);
}

void Proposal::weigh(std::size_t given, const models::Columns& scores,
                     std::span<double> log_weight) const {
  const std::size_t count = scores.cases();
  const auto add_squares = [&](const models::Columns& from, double scale, std::span<double> sum) {
    for (std::size_t row = given; row < from.columns(); ++row) {
      const auto column = from[row];
      for (std::size_t i = 0; i < count; ++i) sum[i] += scale * column[i] * column[i];
    }
  };
  models::Columns offsets(scores.columns(), count);
  std::vector<double> density(count);
  std::vector<double> term(count);
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    double height = static_cast<double>(first_slot_[part + 1] - first_slot_[part]) / slots;
    for (std::size_t row = given; row < scores.columns(); ++row)
      height /= parts_[part].at(row, row);
    whiten(parts_[part], scores, scores.columns(), 0, count, offsets);
    std::ranges::fill(term, 0.0);
    add_squares(offsets, -0.5, term);
    models::vector_math::exp(term);
    for (std::size_t i = 0; i < count; ++i) density[i] += height * term[i];
  }
  models::vector_math::log(density);
  for (std::size_t i = 0; i < count; ++i) log_weight[i] = -density[i];
  add_squares(scores, -0.5, log_weight);
}

}  // namespace brine::cpt
