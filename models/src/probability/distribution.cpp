#include "brine/models/distribution.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "brine/base/diagnostics.hpp"
#include "probability/family.hpp"

namespace brine::models {
namespace {

double quantile_of_score(const Family& family, double score) {
  const double tail = normal_cdf(-std::abs(score));
  if (tail == 0) return score < 0 ? family.min : family.max;
  const double x = score < 0 ? family.quantile(tail) : family.upper_quantile(tail);
  return std::clamp(x, family.min, family.max);
}

class Truncated final : public Family {
 public:
  Truncated(Distribution whole, double low, double high) : whole_(std::move(whole)) {
    name = whole_.family();
    truncated = true;
    stated_shape = whole_.shape();
    min = std::max(low, whole_.min());
    max = std::min(high, whole_.max());
    mass_ = between(min, max);
    if (!(mass_ > 1e-200)) {
      throw InputError(
          fmt::format("the {} distribution has no probability between min {} and "
                      "max {}",
                      name, low, high));
    }
    integrate_moments();
  }

  double log_pdf(double x) const override { return whole_.log_pdf(x) - std::log(mass_); }
  double cdf(double x) const override { return between(min, x) / mass_; }
  double survival(double x) const override { return between(x, max) / mass_; }
  double quantile(double p) const override { return value(p, 1 - p); }
  double upper_quantile(double q) const override { return value(1 - q, q); }

 private:
  /// Differences are taken in the nearer tail, where they keep their digits.
  double between(double low, double high) const {
    const double below = whole_.cdf(low);
    return below < 0.5 ? whole_.cdf(high) - below : whole_.survival(low) - whole_.survival(high);
  }

  double value(double p, double q) const {
    const double below = whole_.cdf(min) + p * mass_;
    if (below < 0.5) return whole_.quantile(below);
    return whole_.from_score(-normal_quantile(whole_.survival(max) + q * mass_));
  }

  void integrate_moments() {
    constexpr double step = 0.25;
    const double median = quantile(0.5);
    double first = 0;
    double second = 0;
    for (int i = -32; i <= 32; ++i) {
      const double offset = quantile_of_score(*this, i * step) - median;
      first += step * normal_pdf(i * step) * offset;
      second += step * normal_pdf(i * step) * offset * offset;
    }
    mean = median + first;
    sd = std::isinf(max) && std::isinf(whole_.sd()) ? whole_.sd()
                                                    : std::sqrt(second - first * first);
    if (std::isinf(max) && std::isinf(whole_.mean())) mean = whole_.mean();
  }

  Distribution whole_;
  double mass_ = 1;
};

}  // namespace

Distribution::Distribution(std::shared_ptr<const Family> family) : family_(std::move(family)) {}

Distribution Distribution::fixed(double value) {
  Distribution distribution;
  distribution.offset_ = value;
  return distribution;
}

Distribution Distribution::truncated(double min, double max) const {
  if (!(min < max)) {
    throw InputError(fmt::format("min is {} and max is {}; min must be below max", min, max));
  }
  if (min <= this->min() && max >= this->max()) return *this;
  if (is_fixed()) {
    throw InputError(fmt::format("the value {} lies outside {} to {}", offset_, min, max));
  }
  return Distribution(std::make_shared<Truncated>(*this, min, max));
}

Distribution Distribution::scaled(double scale, double offset) const {
  if (!(scale > 0) || !std::isfinite(scale + offset)) {
    throw InputError(
        fmt::format("a distribution cannot be scaled by {} and moved by {}", scale, offset));
  }
  Distribution result = *this;
  result.scale_ = scale * scale_;
  result.offset_ = scale * offset_ + offset;
  return result;
}

std::string Distribution::family() const { return is_fixed() ? "fixed" : family_->name; }

bool Distribution::is_truncated() const { return !is_fixed() && family_->truncated; }

std::optional<double> Distribution::shape() const {
  return is_fixed() ? std::nullopt : family_->stated_shape;
}

double Distribution::pdf(double x) const { return std::exp(log_pdf(x)); }

double Distribution::log_pdf(double x) const {
  if (is_fixed()) throw std::logic_error("a fixed value has no density");
  const double standard = (x - offset_) / scale_;
  if (standard <= family_->min || standard >= family_->max) {
    return -std::numeric_limits<double>::infinity();
  }
  return family_->log_pdf(standard) - std::log(scale_);
}

double Distribution::cdf(double x) const {
  if (is_fixed()) return x >= offset_ ? 1 : 0;
  const double standard = (x - offset_) / scale_;
  if (standard <= family_->min) return 0;
  return standard >= family_->max ? 1 : family_->cdf(standard);
}

double Distribution::survival(double x) const {
  if (is_fixed()) return x >= offset_ ? 0 : 1;
  const double standard = (x - offset_) / scale_;
  if (standard <= family_->min) return 1;
  return standard >= family_->max ? 0 : family_->survival(standard);
}

double Distribution::quantile(double probability) const {
  if (!(probability >= 0 && probability <= 1)) {
    throw InputError(fmt::format("a probability is {}; it must lie from 0 to 1", probability));
  }
  if (is_fixed() || probability == 0) return min();
  if (probability == 1) return max();
  return offset_ + scale_ * std::clamp(family_->quantile(probability), family_->min, family_->max);
}

double Distribution::from_score(double score) const {
  return is_fixed() ? offset_ : offset_ + scale_ * quantile_of_score(*family_, score);
}

double Distribution::to_score(double x) const {
  const double below = cdf(x);
  return below < 0.5 ? normal_quantile(below) : -normal_quantile(survival(x));
}

double Distribution::mean() const {
  return is_fixed() ? offset_ : offset_ + scale_ * family_->mean;
}
double Distribution::sd() const { return is_fixed() ? 0 : scale_ * family_->sd; }
double Distribution::min() const { return is_fixed() ? offset_ : offset_ + scale_ * family_->min; }
double Distribution::max() const { return is_fixed() ? offset_ : offset_ + scale_ * family_->max; }

}  // namespace brine::models
