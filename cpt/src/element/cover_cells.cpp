#include "element/cover_cells.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/inspection_kind.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::cpt {
namespace {

/// Covers beyond this normal score, a probability of 6e-16, are left out.
constexpr double outermost_cover_score = 8;

double mean_likelihood(const Observation& observed, double low, double high) {
  const auto& method = observed.inspection->method;
  if (const auto model = models::ReadingModel::of(method)) {
    return model->mean_likelihood(*observed.reading, low, high);
  }
  const auto& bound = *models::exact_range(method);
  if (low == high) return low >= bound.min && low <= bound.max ? 1 : 0;
  return std::max(0.0, std::min(high, bound.max) - std::max(low, bound.min)) / (high - low);
}

double cell_log_likelihood(std::span<const Observation> readings, double low, double high) {
  double sum = 0;
  for (const Observation& observed : readings)
    sum += std::log(mean_likelihood(observed, low, high));
  return sum;
}

}  // namespace

CoverCells::CoverCells(const models::Distribution& cover, double score_step,
                       std::vector<double> cuts)
    : cover_(cover),
      edges_{cover.from_score(-outermost_cover_score), cover.from_score(outermost_cover_score)} {
  if (cover.is_fixed()) return;
  const int steps = static_cast<int>(6.5 / score_step);
  for (int i = -steps; i <= steps; ++i) cuts.push_back(cover.from_score(i * score_step));
  cut(std::move(cuts));
}

void CoverCells::cut(std::vector<double> cuts) {
  if (cover_.is_fixed()) return;
  const double narrowest = 1e-8 * (cover_.from_score(1) - cover_.from_score(-1));
  const double first = edges_.front();
  const double last = edges_.back();
  cuts.insert(cuts.end(), edges_.begin(), edges_.end());
  std::ranges::sort(cuts);
  edges_ = {first};
  for (const double edge : cuts) {
    if (edge > edges_.back() + narrowest && edge < last - narrowest) edges_.push_back(edge);
  }
  edges_.push_back(last);

  scores_.clear();
  inverse_width_.clear();
  for (std::size_t cell = 0; cell < size(); ++cell) {
    const double width = edges_[cell + 1] - edges_[cell];
    inverse_width_.push_back(1 / width);
    for (int third = 0; third < 3; ++third) {
      scores_.push_back(cover_.to_score(edges_[cell] + third * width / 3));
    }
  }
  scores_.push_back(cover_.to_score(last));

  constexpr std::size_t buckets = 8192;
  per_length_ = buckets / (last - first);
  first_cell_.resize(buckets + 1);
  std::uint32_t cell = 0;
  for (std::size_t bucket = 0; bucket <= buckets; ++bucket) {
    while (cell + 1 < size() && (edges_[cell + 1] - first) * per_length_ < bucket) ++cell;
    first_cell_[bucket] = cell;
  }
}

CoverSpread CoverCells::spread(double mean, double sd) const {
  CoverSpread spread{std::vector<double>(size()), std::vector<std::array<double, 2>>(size())};
  if (cover_.is_fixed() || sd == 0) {
    const double value = cover_.from_score(mean);
    const auto above = std::upper_bound(edges_.begin() + 1, edges_.end() - 1, value);
    spread.probability[above - edges_.begin() - 1] = 1;
    spread.exact = value;
    return spread;
  }
  // The smaller tail at each score, which keeps its digits.
  std::vector<double> tails(scores_.size());
  std::ranges::transform(scores_, tails.begin(), [&](double score) {
    return -std::min(std::abs(score - mean) / sd, 40.0);
  });
  models::vector_math::normal_cdf(tails);
  for (std::size_t cell = 0; cell < size(); ++cell) {
    const auto up_to = [&](std::size_t third) {
      const double from = tails[3 * cell];
      const double to = tails[3 * cell + third];
      if (scores_[3 * cell] > mean) return from - to;
      return (scores_[3 * cell + third] > mean ? 1 - to : to) - from;
    };
    const double whole = up_to(3);
    if (!(whole > 0)) continue;
    spread.probability[cell] = whole;
    const double first = 4.5 * (up_to(1) / whole - 1.0 / 3);
    const double second = 4.5 * (up_to(2) / whole - 2.0 / 3);
    const double a = 2 * first - second;
    const double b = 3 * (second - first);
    // End slopes from 0 to 3 keep the cubic increasing.
    const double left = std::clamp(1 + a, 0.0, 3.0);
    const double right = std::clamp(1 - a - b, 0.0, 3.0);
    spread.bend[cell] = {left - 1, 2 - left - right};
  }
  return spread;
}

std::vector<double> CoverCells::log_likelihood(std::span<const Observation> readings) const {
  std::vector<double> logarithms(size());
  for (std::size_t cell = 0; cell < size(); ++cell) {
    logarithms[cell] = cell_log_likelihood(readings, edges_[cell], edges_[cell + 1]);
  }
  return logarithms;
}

std::vector<double> CoverCells::posterior(std::span<const Observation> readings) const {
  auto mass = log_likelihood(readings);
  exponentiate(mass);
  const auto prior = spread().probability;
  for (std::size_t cell = 0; cell < size(); ++cell) mass[cell] *= prior[cell];
  const double total = std::accumulate(mass.begin(), mass.end(), 0.0);
  if (!(total > 0)) refuse_as_impossible(readings);
  for (double& value : mass) value /= total;
  return mass;
}

double CoverCells::tail_probability(const Observation& observed,
                                    std::span<const double> probability) const {
  const auto model = models::ReadingModel::of(observed.inspection->method);
  double lower = 0;
  double upper = 0;
  for (std::size_t cell = 0; cell < size(); ++cell) {
    if (!model) {
      lower += probability[cell] * mean_likelihood(observed, edges_[cell], edges_[cell + 1]);
      continue;
    }
    lower += probability[cell] * model->cdf(observed.reading->value, middle(cell));
    upper += probability[cell] * model->survival(observed.reading->value, middle(cell));
  }
  return std::min(
      1.0, model ? models::reading_tail_probability(*observed.reading, lower, upper) : lower);
}

models::MeanSd CoverCells::score_moments(std::span<const double> probability) const {
  if (cover_.is_fixed()) return {0, 1};
  double first = 0;
  double second = 0;
  for (std::size_t cell = 0; cell < size(); ++cell) {
    const double score = std::clamp((scores_[3 * cell + 1] + scores_[3 * cell + 2]) / 2,
                                    -outermost_cover_score, outermost_cover_score);
    first += probability[cell] * score;
    second += probability[cell] * score * score;
  }
  return {first, std::sqrt(std::max(second - first * first, 0.0))};
}

void CoverCells::split(std::span<const double> shares, double most) {
  std::vector<double> cuts;
  for (std::size_t cell = 0; cell < size(); ++cell) {
    if (shares[cell] > most) cuts.push_back(middle(cell));
  }
  cut(std::move(cuts));
}

void CoverCells::follow(std::span<const Observation> readings, double most, double steepest) {
  constexpr double negligible = 1e-10;
  std::vector<double> limits;
  for (const Observation& observed : readings) {
    if (const auto* bound = models::exact_range(observed.inspection->method)) {
      limits.insert(limits.end(), {bound->min, bound->max});
    }
  }
  cut(std::move(limits));
  for (std::size_t before = 0; before != size();) {
    before = size();
    auto shares = posterior(readings);
    for (std::size_t cell = 0; cell < size(); ++cell) {
      if (shares[cell] < negligible || shares[cell] > most) continue;
      const double left = cell_log_likelihood(readings, edges_[cell], middle(cell));
      const double right = cell_log_likelihood(readings, middle(cell), edges_[cell + 1]);
      if (std::abs(left - right) > steepest) shares[cell] = 1;
    }
    split(shares, most);
  }
}

}  // namespace brine::cpt
