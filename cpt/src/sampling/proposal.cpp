#include "sampling/proposal.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "brine/models/internal/sobol.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::cpt {
namespace {

/// From the last row up, since each row reads the scores of those before it.
void transform_cases(const Gaussian& gaussian, std::size_t begin, std::size_t end,
                     models::Columns& scores) {
  for (std::size_t row = scores.columns(); row-- > 0;) {
    const auto score = scores[row];
    const double mean = gaussian.mean[row];
    const double sd = gaussian.at(row, row);
    for (std::size_t i = begin; i < end; ++i) score[i] = mean + sd * score[i];
    for (std::size_t column = 0; column < row; ++column) {
      const double slope = gaussian.at(row, column);
      if (slope == 0) continue;
      const auto earlier = scores[column];
      for (std::size_t i = begin; i < end; ++i) score[i] += slope * earlier[i];
    }
  }
}

void subtract_half_squares(const models::Columns& scores, std::span<double> sums) {
  for (std::size_t row = 0; row < scores.columns(); ++row) {
    const auto column = scores[row];
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] -= 0.5 * column[i] * column[i];
  }
}

}  // namespace

Gaussian Gaussian::round(std::size_t dimensions, double sd, double weight) {
  Gaussian round{std::vector<double>(dimensions), std::vector<double>(dimensions * dimensions),
                 weight};
  for (std::size_t i = 0; i < dimensions; ++i) round.factor[i * dimensions + i] = sd;
  return round;
}

double Gaussian::covariance(std::size_t row, std::size_t column) const {
  double sum = 0;
  for (std::size_t j = 0; j <= std::min(row, column); ++j) sum += at(row, j) * at(column, j);
  return sum;
}

double Gaussian::sd(std::size_t dimension) const {
  return std::sqrt(covariance(dimension, dimension));
}

void Gaussian::transform(models::Columns& scores) const {
  transform_cases(*this, 0, scores.cases(), scores);
}

std::vector<double> Gaussian::point(std::span<const double> offset) const {
  std::vector<double> point = mean;
  for (std::size_t i = 0; i < point.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) point[i] += at(i, j) * offset[j];
  }
  return point;
}

void whiten(const Gaussian& gaussian, const models::Columns& scores, models::Columns& offsets) {
  const std::size_t count = scores.cases();
  for (std::size_t row = 0; row < scores.columns(); ++row) {
    const double inverse = 1 / gaussian.at(row, row);
    const double mean = gaussian.mean[row];
    const auto score = scores[row];
    const auto offset = offsets[row];
    for (std::size_t i = 0; i < count; ++i) offset[i] = (score[i] - mean) * inverse;
    // Two columns at a time halve the stores, on which this loop waits.
    for (std::size_t column = 0; column < row; column += 2) {
      const std::size_t next = std::min(column + 1, row - 1);
      const double slope = gaussian.at(row, column) * inverse;
      const double next_slope = next > column ? gaussian.at(row, next) * inverse : 0;
      if (slope == 0 && next_slope == 0) continue;
      const auto [one, other] = std::array{offsets[column], offsets[next]};
      for (std::size_t i = 0; i < count; ++i)
        offset[i] = offset[i] - slope * one[i] - next_slope * other[i];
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
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    first_slot_.push_back(first_slot_.back() + taken[i]);
    parts_[i].weight = static_cast<double>(taken[i]);
  }
}

void Proposal::draw(const PointRun& run, models::Columns& scores,
                    std::span<double> log_weight) const {
  models::sobol_scores(run.key, scores, run.first);
  if (standard_) {
    std::ranges::fill(log_weight, 0.0);
    return;
  }
  const auto start_of = [&](std::size_t part) {
    const std::size_t point = first_slot_[part] * (run.total / slots);
    return std::clamp(point, run.first, run.first + run.count) - run.first;
  };
  for (std::size_t part = 0; part < parts_.size(); ++part)
    transform_cases(parts_[part], start_of(part), start_of(part + 1), scores);
  std::ranges::transform(log_mixture_density(parts_, scores), log_weight.begin(), std::negate());
  subtract_half_squares(scores, log_weight);
}

std::vector<double> log_mixture_density(std::span<const Gaussian> parts,
                                        const models::Columns& scores) {
  const std::size_t count = scores.cases();
  double total = 0;
  for (const Gaussian& part : parts) total += part.weight;
  models::Columns offsets(scores.columns(), count);
  std::vector<double> density(count);
  std::vector<double> term(count);
  for (const Gaussian& part : parts) {
    double height = part.weight / total;
    for (std::size_t row = 0; row < scores.columns(); ++row) height /= part.at(row, row);
    whiten(part, scores, offsets);
    std::ranges::fill(term, 0.0);
    subtract_half_squares(offsets, term);
    models::vector_math::exp(term);
    for (std::size_t i = 0; i < count; ++i) density[i] += height * term[i];
  }
  models::vector_math::log(density);
  return density;
}

}  // namespace brine::cpt
