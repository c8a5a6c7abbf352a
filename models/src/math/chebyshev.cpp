#include "math/chebyshev.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "brine/models/distribution.hpp"

namespace brine::models {
namespace {

template <std::size_t terms, typename Real = double, typename Function>
std::array<Real, terms> interpolate(Function function) {
  using Polynomial = std::array<long double, terms>;
  Polynomial nodes{};
  Polynomial weighted{};
  for (std::size_t i = 0; i < terms; ++i) {
    nodes[i] = std::cos(std::numbers::pi_v<long double> * (i + 0.5L) / terms);
    weighted[i] = function(nodes[i]);
  }
  // Newton's divided differences, then multiplied out.
  for (std::size_t order = 1; order < terms; ++order) {
    for (std::size_t i = terms - 1; i >= order; --i) {
      weighted[i] = (weighted[i] - weighted[i - 1]) / (nodes[i] - nodes[i - order]);
    }
  }
  Polynomial powers{};
  for (std::size_t i = terms; i-- > 0;) {
    for (std::size_t k = terms - 1; k > 0; --k) powers[k] = powers[k - 1] - nodes[i] * powers[k];
    powers[0] = weighted[i] - nodes[i] * powers[0];
  }
  std::array<Real, terms> highest_first{};
  std::copy(powers.rbegin(), powers.rend(), highest_first.begin());
  return highest_first;
}

long double scaled_erfc(long double x) {
  if (x < 20) return std::exp(x * x) * std::erfc(x);
  long double fraction = x;
  for (int k = 30; k > 0; --k) fraction = x + k / (2 * fraction);
  return std::numbers::inv_sqrtpi_v<long double> / fraction;
}

long double erfc_over_t(long double y) {
  const long double t = (y + 1) / 2;
  return scaled_erfc(erfc_knee / t - erfc_knee) / t;
}

}  // namespace

const std::array<double, erfc_terms>& scaled_erfc_polynomial() {
  static const auto polynomial = interpolate<erfc_terms>(erfc_over_t);
  return polynomial;
}

const std::array<float, quick_erfc_terms>& quick_erfc_polynomial() {
  static const auto polynomial = interpolate<quick_erfc_terms, float>(erfc_over_t);
  return polynomial;
}

const std::array<double, quantile_terms>& normal_quantile_polynomial() {
  static const auto polynomial = interpolate<quantile_terms>([](long double y) {
    const double s = std::exp((static_cast<double>(y) - quantile_intercept) / quantile_slope);
    return -normal_quantile(std::exp(-s * s / 2)) / s;
  });
  return polynomial;
}

const std::array<float, quick_quantile_terms>& quick_quantile_polynomial() {
  static const auto polynomial = interpolate<quick_quantile_terms, float>([](long double y) {
    const double square = std::pow((static_cast<double>(y) + 1) / quick_quantile_slope, 2);
    const double gap = std::sqrt(-std::expm1(-square));
    return -normal_quantile(std::exp(-square) / (2 + 2 * gap)) / gap;
  });
  return polynomial;
}

}  // namespace brine::models
