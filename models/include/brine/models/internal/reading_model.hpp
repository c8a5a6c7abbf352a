#pragma once

#include <optional>
#include <span>
#include <string>

#include "brine/models/inspection.hpp"

/// What a cover or chloride reading says about the true value.
namespace brine::models {

/// The side of its `value` on which a censored reading lies: -1 below, 1 above, or else 0.
inline int censored_side(const Reading& reading) {
  return static_cast<int>(reading.above) - static_cast<int>(reading.below);
}

/// The chance of a reading as extreme as this one, from the chances of a lower and of a higher one.
double reading_tail_probability(const Reading& reading, double lower, double upper);

/// A reading is the true value x plus an error. That has the mean and the shape of `error`, and the
/// variance sd(error)^2 + (relative x)^2 of Rocke and Lorenzato's two-component model. If `error`
/// is a fixed value, it is the bias of a normal error that is purely proportional.
class ReadingModel {
 public:
  /// `error` must outlive the model.
  ReadingModel(const Distribution& error, double relative);
  /// Nothing unless the method measures a value, as a cover survey or a chloride test does.
  static std::optional<ReadingModel> of(const InspectionMethod& method);

  /// Throws InputError for an error with no density.
  void validate() const;
  /// Throws InputError, naming `source`, for a reading that a proportional error cannot give.
  void check_possible(const Reading& reading, const std::string& source) const;

  const Distribution& error() const { return *error_; }
  double relative_error() const { return relative_; }
  bool grows() const { return growth_ > 0; }
  bool is_proportional() const { return grows() && error_->is_fixed(); }
  Distribution error_at(double truth) const;
  /// Half the range of the middle 68 % of the errors, which heavy tails do not inflate. Its square
  /// is width(0)^2 + (relative_width() x)^2.
  double width(double truth) const;
  double relative_width() const;

  /// The chances that the instrument reads under `value`, and over it.
  double cdf(double value, double truth) const;
  double survival(double value, double truth) const;

  double log_likelihood(const Reading& reading, double truth) const;
  void add_log_likelihood(const Reading& reading, std::span<const double> truths,
                          std::span<double> log_weights) const;
  /// Over true values spread evenly in a cell, so that none is too wide to notice a sharp reading.
  double mean_likelihood(const Reading& reading, double low, double high) const;

 private:
  /// How many times wider than `shape_` the error is.
  double stretch(double truth) const;
  /// The value of `shape_` that an error stands for.
  double unstretched(double error, double factor) const;

  const Distribution* error_;
  const Distribution* shape_;
  double relative_;
  double least_stretch_ = 1;
  double growth_ = 0;
  double bias_ = 0;
  double shape_mean_ = 0;
};

}  // namespace brine::models
