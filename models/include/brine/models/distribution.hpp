#pragma once

#include <memory>
#include <optional>
#include <string>

namespace brine::models {

/// The mean and standard deviation of the variable itself, never of its logarithm.
struct MeanSd {
  double mean;
  double sd;
};

class Family;

/// A distribution of one variable: an immutable value, cheap to copy. The factories throw
/// InputError for one that cannot exist.
class Distribution {
 public:
  /// The fixed value 0.
  Distribution() = default;

  static Distribution fixed(double value);
  static Distribution normal(MeanSd moments);
  static Distribution lognormal(MeanSd moments);
  static Distribution gamma(MeanSd moments);
  static Distribution weibull(MeanSd moments);
  /// Of maxima.
  static Distribution gumbel(MeanSd moments);
  static Distribution beta(MeanSd moments, double min, double max);
  /// `dof` must exceed 2, for the sd to exist.
  static Distribution student(MeanSd moments, double dof);
  static Distribution uniform(double min, double max);
  /// A positive shape gives a heavy upper tail.
  static Distribution gev(double location, double scale, double shape);

  /// Conditioned on lying between `min` and `max`, either of which may be infinite.
  Distribution truncated(double min, double max) const;
  /// The distribution of `scale * x + offset`, for a positive scale.
  Distribution scaled(double scale, double offset = 0) const;

  bool is_fixed() const { return family_ == nullptr; }
  /// As written in a study, such as "lognormal"; or "fixed".
  std::string family() const;
  bool is_truncated() const;
  /// A student's `dof` or a gev's `shape`, which the moments do not give.
  std::optional<double> shape() const;

  /// A fixed value has no density: these throw std::logic_error for one.
  double pdf(double x) const;
  double log_pdf(double x) const;

  double cdf(double x) const;
  /// `1 - cdf(x)`, accurate in the upper tail.
  double survival(double x) const;
  double quantile(double probability) const;

  /// The value whose normal score is `score`, and back. Both are accurate in both tails.
  double from_score(double score) const;
  double to_score(double x) const;

  /// After any truncation; infinite where the moment does not exist.
  double mean() const;
  double sd() const;
  double min() const;
  double max() const;

 private:
  explicit Distribution(std::shared_ptr<const Family> family);

  std::shared_ptr<const Family> family_;
  double scale_ = 1;
  double offset_ = 0;
};

/// How a variable varies over a map. The normal scores of two elements correlate by
/// r + (1 - r - nugget) exp(-d), where r is the correlation that all elements have and d is their
/// distance in these lengths.
struct RandomField {
  double length_x = 0;
  double length_y = 0;
  double nugget = 0;
  /// One length for both directions is to be estimated from the maps.
  bool fit_length = false;
  bool fit_nugget = false;

  /// Throws InputError, naming `what`, for a field that cannot exist.
  void validate(const std::string& what, double correlation) const;
};

double normal_pdf(double score);
double normal_cdf(double score);
/// Infinite at 0 and 1.
double normal_quantile(double probability);

}  // namespace brine::models
