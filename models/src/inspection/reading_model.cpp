#include "brine/models/internal/reading_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/base/diagnostics.hpp"

namespace brine::models {
namespace {

double central_half_range(const Distribution& shape) {
  return (shape.from_score(1) - shape.from_score(-1)) / 2;
}

}  // namespace

double reading_tail_probability(const Reading& reading, double lower, double upper) {
  if (reading.below) return lower;
  return reading.above ? upper : 2 * std::min(lower, upper);
}

ReadingModel::ReadingModel(const Distribution& error, double relative)
    : error_(&error), shape_(&error), relative_(relative) {
  if (!(relative > 0)) return;
  if (error.is_fixed()) {
    static const Distribution standard_normal = Distribution::normal({0, 1});
    shape_ = &standard_normal;
    // Far under any instrument's resolution; it only keeps a true value of 0 from dividing by 0.
    least_stretch_ = 1e-15;
  }
  growth_ = relative / shape_->sd();
  bias_ = error.mean();
  shape_mean_ = shape_->mean();
}

void ReadingModel::validate() const {
  if (!(relative_ >= 0 && relative_ <= 1)) {
    throw InputError(fmt::format(
        "the relative error is {:g}; it must be a share from 0 to 1, such as 0.08 for 8 %",
        relative_));
  }
  if (shape_->is_fixed()) throw InputError("error is a fixed value; it must be a distribution");
  if (relative_ > 0 && !std::isfinite(shape_->sd())) {
    throw InputError("an error that grows with the value needs a distribution with a finite sd");
  }
}

void ReadingModel::check_possible(const Reading& reading, const std::string& source) const {
  if (!is_proportional() || reading.above || reading.value > std::max(bias_, 0.0)) return;
  throw InputError(fmt::format(
      "{}: a reading{} is {}, which an error that is only a share of the value cannot give; add "
      "the "
      "scatter of readings near 0 to the error, as dist = \"normal\" with a mean and an sd",
      source, reading.line > 0 ? fmt::format(" on line {}", reading.line) : "",
      reading.value > 0 ? "no more than the error's mean" : "0 or less"));
}

double ReadingModel::stretch(double truth) const {
  if (!grows()) return 1;
  return std::sqrt(least_stretch_ * least_stretch_ + growth_ * truth * growth_ * truth);
}

double ReadingModel::unstretched(double error, double factor) const {
  return grows() ? shape_mean_ + (error - bias_) / factor : error;
}

Distribution ReadingModel::error_at(double truth) const {
  const double factor = stretch(truth);
  return shape_->scaled(factor, bias_ - factor * shape_mean_);
}

double ReadingModel::width(double truth) const {
  return central_half_range(*shape_) * stretch(truth);
}

double ReadingModel::relative_width() const { return central_half_range(*shape_) * growth_; }

double ReadingModel::cdf(double value, double truth) const {
  return shape_->cdf(unstretched(value - truth, stretch(truth)));
}

double ReadingModel::survival(double value, double truth) const {
  return shape_->survival(unstretched(value - truth, stretch(truth)));
}

double ReadingModel::log_likelihood(const Reading& reading, double truth) const {
  if (reading.below) return std::log(cdf(reading.value, truth));
  if (reading.above) return std::log(survival(reading.value, truth));
  if (!grows()) return shape_->log_pdf(reading.value - truth);
  const double factor = stretch(truth);
  return shape_->log_pdf(unstretched(reading.value - truth, factor)) - std::log(factor);
}

void ReadingModel::add_log_likelihood(const Reading& reading, std::span<const double> truths,
                                      std::span<double> log_weights) const {
  if (censored_side(reading) != 0 || grows() || shape_->is_truncated() ||
      shape_->family() != "normal") {
    for (std::size_t i = 0; i < truths.size(); ++i) {
      log_weights[i] += log_likelihood(reading, truths[i]);
    }
    return;
  }
  // The usual error, written out so that the loop is vectorised.
  const double centre = reading.value - shape_->mean();
  const double peak = shape_->log_pdf(shape_->mean());
  const double curvature = 0.5 / (shape_->sd() * shape_->sd());
  for (std::size_t i = 0; i < truths.size(); ++i) {
    log_weights[i] += peak - curvature * (truths[i] - centre) * (truths[i] - centre);
  }
}

double ReadingModel::mean_likelihood(const Reading& reading, double low, double high) const {
  const double value = reading.value;
  if (reading.below) return (cdf(value, low) + cdf(value, high)) / 2;
  if (reading.above) return (survival(value, low) + survival(value, high)) / 2;
  // The error's width changes little across a cell, so that of the middle stands for it.
  const double factor = stretch((low + high) / 2);
  const double largest = unstretched(value - low, factor);
  if (low == high) return shape_->pdf(largest) / factor;
  const double least = unstretched(value - high, factor);
  const double below = shape_->cdf(least);
  const double mass = below < 0.5 ? shape_->cdf(largest) - below
                                  : shape_->survival(least) - shape_->survival(largest);
  return std::max(mass, 0.0) / (high - low);
}

}  // namespace brine::models
