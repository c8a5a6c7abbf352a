#pragma once

#include <limits>
#include <optional>
#include <string>

namespace brine::models {

/// The mathematics behind a Distribution. Arguments lie strictly inside the support, or inside 0
/// to 1: Distribution deals with the ends.
class Family {
 public:
  virtual ~Family() = default;

  virtual double log_pdf(double x) const = 0;
  virtual double cdf(double x) const = 0;
  virtual double survival(double x) const = 0;
  virtual double quantile(double probability) const = 0;
  virtual double upper_quantile(double survival) const = 0;

  std::string name;
  bool truncated = false;
  std::optional<double> stated_shape;
  double mean = 0;
  double sd = 0;
  double min = -std::numeric_limits<double>::infinity();
  double max = std::numeric_limits<double>::infinity();
};

}  // namespace brine::models
