#include "calibration/unknown.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace brine::cpt {

Unknown Unknown::starting_at(double value) const {
  constexpr double farthest_start = 3;  // A rough value may lie outside its prior.
  return {name, prior, description,
          std::clamp(prior.to_score(value), -farthest_start, farthest_start)};
}

Unknown half_normal_unknown(std::string name, double scale) {
  const double infinity = std::numeric_limits<double>::infinity();
  return {std::move(name), models::Distribution::normal({0, scale}).truncated(0, infinity),
          fmt::format("half-normal, scale {:.3g}", scale)};
}

Unknown exponential_unknown(std::string name, double mean) {
  return {std::move(name), models::Distribution::weibull({mean, mean}),
          fmt::format("exponential, mean {:.3g}", mean)};
}

Unknown lognormal_unknown(std::string name, double median, double log_sd) {
  const double mean = median * std::exp(log_sd * log_sd / 2);
  return {std::move(name),
          models::Distribution::lognormal({mean, mean * std::sqrt(std::expm1(log_sd * log_sd))}),
          fmt::format("lognormal, median {:.3g}, sd of the logarithm {:g}", median, log_sd)};
}

}  // namespace brine::cpt
