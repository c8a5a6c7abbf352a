#pragma once

#include <array>
#include <cstddef>

namespace brine::models {

/// Polynomials on -1 to 1, highest power first, interpolated from the scalar functions at first
/// use.
inline constexpr std::size_t erfc_terms = 20;
inline constexpr std::size_t quantile_terms = 20;

/// exp(x^2) erfc(x) = t P(2t - 1), where t = erfc_knee / (erfc_knee + x) and x >= 0.
inline constexpr double erfc_knee = 3.5;
const std::array<double, erfc_terms>& scaled_erfc_polynomial();

/// The same in single precision.
inline constexpr std::size_t quick_erfc_terms = 10;
const std::array<float, quick_erfc_terms>& quick_erfc_polynomial();

/// The normal score of p <= 1/2 is -s P(quantile_slope log s + quantile_intercept), where
/// s = sqrt(-2 log p) and p >= least_probability.
inline constexpr double least_probability = 1e-307;
inline constexpr double quantile_slope = 2 / (3.63 - 0.163);
inline constexpr double quantile_intercept = -1 - 0.163 * quantile_slope;
const std::array<double, quantile_terms>& normal_quantile_polynomial();

/// In single precision, the normal score of p is (2p - 1) P(quick_quantile_slope r - 1),
/// where r = sqrt(-log(4p(1 - p))) and 2^-33 <= p <= 1/2.
inline constexpr std::size_t quick_quantile_terms = 18;
inline constexpr double quick_quantile_slope = 2 / 4.64;
const std::array<float, quick_quantile_terms>& quick_quantile_polynomial();

}  // namespace brine::models
