#include "element/front_tally.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/base/diagnostics.hpp"
#include "brine/models/internal/vector_math.hpp"

namespace brine::cpt {

FrontTally::FrontTally(const RowLayout& layout)
    : layout_(&layout), sums_(layout.time.edges() * (layout.cover.size() + 1)) {}

void FrontTally::rescale(double log_scale) {
  if (log_scale <= log_scale_) return;
  const double factor = std::exp(log_scale_ - log_scale);
  log_scale_ = log_scale;
  if (total_ == 0) return;
  total_ *= factor;
  for (Sums& sums : sums_) sums = {sums.whole * factor, sums.partial * factor};
}

void FrontTally::add(std::vector<double> log_weights, const models::Columns& fronts) {
  const std::size_t count = fronts.cases();
  std::vector<double> weights = std::move(log_weights);
  rescale(std::ranges::max(weights));
  if (std::isinf(log_scale_)) return;
  for (double& weight : weights) weight -= log_scale_;
  models::vector_math::exp(weights);
  total_ += std::reduce(weights.begin(), weights.end());

  std::vector<double> deepest(count, -HUGE_VAL);
  for (std::size_t k = 0; k < fronts.columns(); ++k) {
    const auto front = fronts[k];
    int missing = 0;
    for (std::size_t i = 0; i < count; ++i) {
      missing |= static_cast<int>(std::isnan(front[i]));
      // Steel does not become passive again.
      deepest[i] = deepest[i] < front[i] ? front[i] : deepest[i];
    }
    if (missing != 0) {
      throw NoAnswerError(
          "the model has no value for some of the parameters' values; narrow "
          "their distributions with min and max");
    }
    add_fronts(deepest, weights, &sums_[k * (layout_->cover.size() + 1)]);
  }
}

/// Where a front falls cannot be predicted, so the loop is written without branches.
void FrontTally::add_fronts(std::span<const double> fronts, std::span<const double> weights,
                            Sums* sums) const {
  const CoverCells& cover = layout_->cover;
  const CoverSpread& spread = layout_->spread;
  if (spread.exact) {
    double passed = 0;
    for (std::size_t i = 0; i < fronts.size(); ++i) {
      passed += weights[i] * static_cast<double>(fronts[i] >= *spread.exact);
    }
    sums[cover.size()].whole += passed;
    return;
  }
  std::array<double, block> depths;
  const double thinnest = cover.edges().front();
  const double thickest = std::nextafter(cover.edges().back(), thinnest);
  for (std::size_t i = 0; i < fronts.size(); ++i) {
    const double depth = fronts[i] < thinnest ? thinnest : fronts[i];
    depths[i] = depth > thickest ? thickest : depth;
  }
  for (std::size_t i = 0; i < fronts.size(); ++i) {
    const std::size_t cell = cover.locate(depths[i]);
    const double share = spread.share_below(cell, cover.fraction(cell, depths[i]));
    sums[cell] = {sums[cell].whole + weights[i], sums[cell].partial + weights[i] * share};
  }
}

void FrontTally::merge(FrontTally& other) {
  rescale(other.log_scale_);
  other.rescale(log_scale_);
  total_ += other.total_;
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    sums_[i].whole += other.sums_[i].whole;
    sums_[i].partial += other.sums_[i].partial;
  }
}

TimeRows FrontTally::rows(double cases) const {
  // Differences this small are rounding. Left in, they would make impossible evidence possible.
  constexpr double rounding = 1e-12;
  const std::size_t cells = layout_->cover.size();
  const std::size_t times = layout_->time.edges();
  TimeRows rows{log_scale_ + std::log(total_ / cases), std::vector<double>(cells * (times + 1))};
  const double per_weight = total_ > 0 ? 1 / total_ : 0;
  for (std::size_t k = 0; k < times; ++k) {
    const Sums* sums = &sums_[k * (cells + 1)];
    double passed = sums[cells].whole;
    for (std::size_t cell = cells; cell-- > 0;) {
      rows.probability[cell * (times + 1) + k] = (passed + sums[cell].partial) * per_weight;
      passed += sums[cell].whole;
    }
  }
  for (std::size_t cell = 0; cell < cells; ++cell) {
    double* row = &rows.probability[cell * (times + 1)];
    row[times] = 1;
    double earlier = 0;
    for (std::size_t k = 0; k <= times; ++k) {
      const double rise = row[k] - earlier;
      row[k] = rise > rounding * row[k] ? rise : 0;
      earlier += row[k];
    }
  }
  return rows;
}

}  // namespace brine::cpt
