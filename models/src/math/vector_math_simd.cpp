#include "brine/models/internal/vector_math.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <numbers>

#include "brine/models/internal/ingress_kernels.hpp"
#include "math/chebyshev.hpp"

// Only the baseline, AVX2 and AVX-512 are worth their compile time.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "math/vector_math_simd.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace brine::models::vector_math::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Pack = hn::Vec<Tag>;

HWY_INLINE Pack all(double value) { return hn::Set(Tag(), value); }

template <typename V>
HWY_INLINE V like(V /*pack*/, double value) {
  return hn::Set(hn::DFromV<V>(), static_cast<hn::TFromV<V>>(value));
}

/// The last, partial pack goes through the same instructions as the others.
template <typename Kernel>
HWY_INLINE void apply(std::span<double> values, const Kernel& kernel) {
  const Tag tag;
  const std::size_t lanes = hn::Lanes(tag);
  std::array<double, hn::MaxLanes(Tag())> rest{};
  for (std::size_t i = 0; i < values.size(); i += lanes) {
    const std::size_t left = values.size() - i;
    double* pack = values.data() + i;
    if (HWY_UNLIKELY(left < lanes)) pack = std::copy_n(pack, left, rest.data()) - left;
    const Pack x = hn::LoadU(tag, pack);
    hn::StoreU(hn::IfThenElse(hn::IsNaN(x), x, kernel(x)), tag, pack);
    if (HWY_UNLIKELY(left < lanes)) std::copy_n(pack, left, values.data() + i);
  }
}

template <std::size_t power, typename V>
HWY_INLINE V raised(V x) {
  if constexpr (power == 1) {
    return x;
  } else {
    return raised<power / 2>(x * x);
  }
}

/// Estrin's scheme, because these kernels wait on their chains of dependent operations.
template <std::size_t terms, typename V, typename Real>
HWY_INLINE V polynomial(const Real* highest_first, V x) {
  if constexpr (terms == 1) {
    return hn::Set(hn::DFromV<V>(), *highest_first);
  } else {
    constexpr std::size_t low = std::bit_floor(terms - 1);
    return hn::MulAdd(polynomial<terms - low>(highest_first, x), raised<low>(x),
                      polynomial<low>(highest_first + terms - low, x));
  }
}

template <typename Real, std::size_t terms>
constexpr std::array<Real, terms> exp_series = [] {
  std::array<Real, terms> highest_first{};
  double term = 1;
  for (std::size_t k = 0; k < terms; term /= static_cast<double>(++k))
    highest_first[terms - 1 - k] = term;
  return highest_first;
}();

/// 2^k exp(r), for an x whose result is a normal number. Adding `rounder` leaves the whole number k
/// in the lowest bits, from where it is shifted into the exponent.
template <std::size_t terms, typename V>
HWY_INLINE V exp_in_range(V x) {
  using Real = hn::TFromV<V>;
  constexpr int fraction_bits = std::numeric_limits<Real>::digits - 1;
  constexpr double short_ln2 = 0.693359375;
  constexpr double rest_of_ln2 = -2.121944400546905827679e-4;
  const hn::RebindToUnsigned<hn::DFromV<V>> bits;
  const V rounder = like(x, 1.5 * (std::uint64_t{1} << fraction_bits));
  const V shifted = hn::MulAdd(x, like(x, std::numbers::log2e), rounder);
  const V k = shifted - rounder;
  const V r = hn::NegMulAdd(k, like(x, rest_of_ln2), hn::NegMulAdd(k, like(x, short_ln2), x));
  const V series = polynomial<terms>(exp_series<Real, terms>.data(), r);
  return hn::BitCast(hn::DFromV<V>(), hn::BitCast(bits, series) +
                                          hn::ShiftLeft<fraction_bits>(hn::BitCast(bits, shifted)));
}

/// Results under 1e-299 are 0, because arithmetic on subnormal numbers is very slow.
HWY_INLINE Pack exp_of_small(Pack x) {
  const Pack floor = all(-690);
  return hn::IfThenZeroElse(x < floor, exp_in_range<13>(hn::Max(x, floor)));
}

HWY_INLINE Pack exp_of_bounded(Pack x) {
  return exp_in_range<13>(hn::Min(all(706), hn::Max(all(-690), x)));
}

struct ExpKernel {
  HWY_INLINE Pack operator()(Pack x) const {
    const Pack ceiling = all(706);
    return hn::IfThenElse(x > ceiling, hn::Inf(Tag()), exp_of_small(hn::Min(x, ceiling)));
  }
};

struct LogKernel {
  HWY_INLINE Pack operator()(Pack x) const {
    const Pack finite = hn::IfThenElse(hn::IsInf(x), x, hn::Log(Tag(), x));
    return hn::IfThenElse(x > all(0), finite, hn::Neg(hn::Inf(Tag())));
  }
};

struct SqrtKernel {
  HWY_INLINE Pack operator()(Pack x) const { return hn::Sqrt(x); }
};

struct ScaledErfc {
  const std::array<double, erfc_terms>& coefficients = scaled_erfc_polynomial();

  HWY_INLINE Pack operator()(Pack x) const {
    const Pack t = all(erfc_knee) / (all(erfc_knee) + x);
    return t * polynomial<erfc_terms>(coefficients.data(), hn::MulSub(all(2), t, all(1)));
  }
};

/// `height * erfc(slope * x)`
struct ErfcKernel {
  double slope;
  double height;
  ScaledErfc scaled;

  HWY_INLINE Pack operator()(Pack argument) const {
    const Pack x = argument * all(slope);
    const Pack size = hn::Abs(x);
    const Pack tail = scaled(size) * exp_of_small(hn::Neg(size * size));
    const Pack whole = hn::IfThenElse(x < all(0), all(2) - tail, tail);
    return all(height) * hn::IfThenElse(x == all(0), all(1), whole);
  }
};

struct LogErfcKernel {
  ScaledErfc scaled;

  HWY_INLINE Pack operator()(Pack x) const {
    return hn::IfThenZeroElse(x == all(0), hn::NegMulAdd(x, x, LogKernel()(scaled(x))));
  }
};

struct QuantileKernel {
  const std::array<double, quantile_terms>& coefficients = normal_quantile_polynomial();

  HWY_INLINE Pack operator()(Pack p) const {
    const Pack tail = hn::Max(hn::Min(p, all(1) - p), all(least_probability));
    const Pack s = hn::Sqrt(all(-2) * hn::Log(Tag(), tail));
    const Pack y = hn::MulAdd(hn::Log(Tag(), s), all(quantile_slope), all(quantile_intercept));
    return hn::CopySign(s * polynomial<quantile_terms>(coefficients.data(), y), p - all(0.5));
  }
};

/// The pack at `i`, filled up past the end; a single value stands for all.
HWY_INLINE Pack pack_at(std::span<const double> values, std::size_t i) {
  if (values.size() == 1) return all(values[0]);
  if (HWY_LIKELY(i + hn::Lanes(Tag()) <= values.size())) return hn::LoadU(Tag(), &values[i]);
  std::array<double, hn::MaxLanes(Tag())> rest{};
  std::copy(values.begin() + i, values.end(), rest.begin());
  return hn::LoadU(Tag(), rest.data());
}

HWY_INLINE void put_pack(Pack pack, std::span<double> values, std::size_t i) {
  if (HWY_LIKELY(i + hn::Lanes(Tag()) <= values.size())) return hn::StoreU(pack, Tag(), &values[i]);
  std::array<double, hn::MaxLanes(Tag())> rest{};
  hn::StoreU(pack, Tag(), rest.data());
  std::copy_n(rest.begin(), values.size() - i, &values[i]);
}

/// In two passes, whose shorter chains of dependent operations overlap better.
void aged_integral_all(std::span<const double> a, std::span<const double> span,
                       std::span<const double> youth, std::span<const double> scale,
                       std::span<double> out) {
  for (std::size_t i = 0; i < out.size(); i += hn::Lanes(Tag())) {
    const Pack x = (pack_at(a, i) - all(1)) * pack_at(span, i);
    const Pack series = hn::MulAdd(x, hn::MulAdd(x, all(1.0 / 6), all(0.5)), all(1));
    put_pack(
        hn::IfThenElse(hn::Abs(x) < all(1e-4), series, (exp_of_bounded(x) - all(1)) * (all(1) / x)),
        out, i);
  }
  for (std::size_t i = 0; i < out.size(); i += hn::Lanes(Tag())) {
    const Pack ageing = exp_of_bounded(pack_at(a, i) * pack_at(youth, i));
    put_pack(pack_at(scale, i) * pack_at(out, i) * ageing, out, i);
  }
}

void multiply_positive_all(std::span<const double> first, std::span<const double> second,
                           std::span<double> values) {
  for (std::size_t i = 0; i < values.size(); i += hn::Lanes(Tag())) {
    const Pack factor = hn::Max(all(0), pack_at(first, i)) * hn::Max(all(0), pack_at(second, i));
    put_pack(pack_at(values, i) * factor, values, i);
  }
}

void add_profile_all(const QuickProfiles& profiles, float depth, float weight,
                     std::span<float> sums) {
  const hn::CappedTag<float, quick_pack> tag;
  const auto coefficients = quick_erfc_polynomial();
  const auto knee = hn::Set(tag, erfc_knee);
  const float* const convection = profiles.convection.data();
  const float* const inverse_width = profiles.inverse_width.data();
  const float* const height = profiles.height.data();
  const float* const initial = profiles.initial.data();
  // Again in two passes, over a stretch that stays in the cache.
  constexpr std::size_t stretch = 256;
  alignas(64) std::array<float, stretch> exponents;
  alignas(64) std::array<float, stretch> ts;
  for (std::size_t first = 0; first < sums.size(); first += stretch) {
    const std::size_t count = std::min(stretch, sums.size() - first);
    for (std::size_t i = 0; i < count; i += hn::Lanes(tag)) {
      const auto behind =
          hn::Max(hn::Zero(tag), hn::Set(tag, depth) - hn::LoadU(tag, convection + first + i));
      const auto z = hn::Min(behind * hn::LoadU(tag, inverse_width + first + i), hn::Set(tag, 7));
      hn::Store(knee / (knee + z), tag, &ts[i]);
      hn::Store(hn::Neg(z) * z, tag, &exponents[i]);
    }
    for (std::size_t i = 0; i < count; i += hn::Lanes(tag)) {
      const auto t = hn::Load(tag, &ts[i]);
      const auto scaled = hn::LoadU(tag, height + first + i) * t *
                          polynomial<quick_erfc_terms>(
                              coefficients.data(), hn::MulSub(t, hn::Set(tag, 2), hn::Set(tag, 1)));
      const auto content = hn::MulAdd(scaled, exp_in_range<7>(hn::Load(tag, &exponents[i])),
                                      hn::LoadU(tag, initial + first + i));
      float* const sum = &sums[first + i];
      hn::StoreU(
          weight == 1 ? content : hn::MulAdd(hn::Set(tag, weight), content, hn::LoadU(tag, sum)),
          tag, sum);
    }
  }
}

void exp_all(std::span<double> values) { apply(values, ExpKernel()); }
void log_all(std::span<double> values) { apply(values, LogKernel()); }
void sqrt_all(std::span<double> values) { apply(values, SqrtKernel()); }
void log_erfc_all(std::span<double> values) { apply(values, LogErfcKernel()); }
void quantile_all(std::span<double> values) { apply(values, QuantileKernel()); }
void erfc_all(std::span<double> values, double slope, double height) {
  apply(values, ErfcKernel{slope, height});
}

}  // namespace brine::models::vector_math::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace brine::models::vector_math {

HWY_EXPORT(add_profile_all);
HWY_EXPORT(aged_integral_all);
HWY_EXPORT(multiply_positive_all);
HWY_EXPORT(exp_all);
HWY_EXPORT(log_all);
HWY_EXPORT(sqrt_all);
HWY_EXPORT(erfc_all);
HWY_EXPORT(log_erfc_all);
HWY_EXPORT(quantile_all);

void add_profile(const QuickProfiles& profiles, float depth, float weight, std::span<float> sums) {
  HWY_DYNAMIC_DISPATCH(add_profile_all)(profiles, depth, weight, sums);
}
void aged_integral(std::span<const double> a, std::span<const double> span,
                   std::span<const double> youth, std::span<const double> scale,
                   std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(aged_integral_all)(a, span, youth, scale, out);
}
void multiply_positive(std::span<const double> first, std::span<const double> second,
                       std::span<double> values) {
  HWY_DYNAMIC_DISPATCH(multiply_positive_all)(first, second, values);
}
void exp(std::span<double> values) { HWY_DYNAMIC_DISPATCH(exp_all)(values); }
void log(std::span<double> values) { HWY_DYNAMIC_DISPATCH(log_all)(values); }
void sqrt(std::span<double> values) { HWY_DYNAMIC_DISPATCH(sqrt_all)(values); }
void erfc(std::span<double> values) { HWY_DYNAMIC_DISPATCH(erfc_all)(values, 1, 1); }
void log_erfc(std::span<double> values) { HWY_DYNAMIC_DISPATCH(log_erfc_all)(values); }
void normal_quantile(std::span<double> values) { HWY_DYNAMIC_DISPATCH(quantile_all)(values); }
void normal_cdf(std::span<double> values) {
  HWY_DYNAMIC_DISPATCH(erfc_all)(values, -1 / std::numbers::sqrt2, 0.5);
}

}  // namespace brine::models::vector_math
#endif
