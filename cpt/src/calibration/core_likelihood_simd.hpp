// The likelihood of one core's readings. Each lane of a pack is one state of the hyperparameters.
// There is no include guard: core_quadrature_simd.cpp includes this once for each instruction set.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <cstdint>
#include <numbers>

#include "brine/models/internal/vector_math.hpp"
#include "calibration/core_quadrature.hpp"

HWY_BEFORE_NAMESPACE();
namespace brine::cpt::core_kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, state_pack>;
using Pack = hn::Vec<Tag>;
constexpr std::size_t lanes = hn::MaxLanes(Tag());
constexpr double log_root_two_pi = 0.918938533204672742;

HWY_INLINE Pack all(double value) { return hn::Set(Tag(), value); }
HWY_INLINE Pack load(const double* packs, std::size_t i) {
  return hn::LoadU(Tag(), packs + i * lanes);
}
HWY_INLINE void store(Pack x, double* packs, std::size_t i) {
  hn::StoreU(x, Tag(), packs + i * lanes);
}
HWY_INLINE Pack within(Pack x, double low, double high) {
  return hn::Min(hn::Max(x, all(low)), all(high));
}
HWY_INLINE Pack log_of(Pack x) { return hn::Log(Tag(), x); }
/// Wide enough for any content or depth, while products of the results stay finite and normal.
HWY_INLINE Pack bounded_exp(Pack x) { return hn::Exp(Tag(), within(x, -40, 25)); }

HWY_INLINE Pack look_up(const ResidualTable& table, Pack residual) {
  const Pack share = residual / (all(ResidualTable::knee) + hn::Abs(residual));
  const Pack position = all(ResidualTable::knots_a_side) * (all(1) + share);
  // A NaN reads the first knot, and stays NaN.
  const Pack knot = hn::Floor(hn::IfThenElseZero(position > all(0), position));
  const auto index =
      hn::PromoteTo(hn::RebindToSigned<Tag>(), hn::DemoteTo(hn::Rebind<std::int32_t, Tag>(), knot));
  const Pack low = hn::GatherIndex(Tag(), table.values.data(), index);
  const Pack high = hn::GatherIndex(Tag(), table.values.data() + 1, index);
  return hn::MulAdd(position - knot, high - low, low);
}

/// A log likelihood with its gradient and its Fisher information in v and u.
struct Local {
  Pack value, v, u, vv, uv, uu, squares;
};

/// The erfc is paid for once for each u, because the content is linear in Cs.
class Likelihood {
 public:
  Likelihood(const CoreReadings& core, const ReadingError& error, double* scratch)
      : core_(core),
        error_(error),
        tails_(scratch),
        bells_(tails_ + core.points.size() * lanes),
        shares_(bells_ + core.points.size() * lanes),
        slopes_(shares_ + core.readings.size() * lanes) {}

  Pack initial, convection, absolute, relative;

  /// The steps of a surface content that builds up: how high each is, and how steep its profile.
  /// There are none for a constant one.
  std::size_t steps = 0;
  std::array<double, models::BuildUp::steps * lanes> heights, steepness;

  void set_u(Pack u, bool with_slopes) {
    const Pack inverse_width = all(0.5) * bounded_exp(all(-0.5) * u);
    if (steps == 0) return add_step<false>(inverse_width, all(1), with_slopes);
    std::fill_n(shares_, 2 * core_.readings.size() * lanes, 0.0);
    for (std::size_t k = 0; k < steps; ++k)
      add_step<true>(inverse_width * load(steepness.data(), k), load(heights.data(), k),
                     with_slopes);
  }

  /// Of a normal or Student error of like width, which serves only to place the grid.
  template <bool whole>
  Local local(Pack v) const {
    const Pack surface = bounded_exp(v);
    const Pack height = surface - initial;
    Local sum{};
    Pack product = all(1);
    for (std::size_t j = 0; j < core_.readings.size(); ++j) {
      const Pack content = hn::MulAdd(height, load(shares_, j), initial);
      const Pack gap = all(core_.readings[j].value) - content;
      const Pack growth = relative * content;
      Pack variance = hn::MulAdd(growth, content, absolute);
      Pack pull;
      Pack stiffness;
      if (core_.readings[j].side != 0) {
        constexpr double step = 0.25;  // Of the differences, in sds: it spans many knots.
        const ResidualTable& log_cdf = normal_reading_error().log_cdf;
        const Pack precision = all(1) / hn::Sqrt(variance);
        const Pack sign = all(-core_.readings[j].side);
        const Pack score = sign * gap * precision;
        const Pack here = look_up(log_cdf, score);
        const Pack fall = look_up(log_cdf, score - all(step)) - here;
        const Pack rise = look_up(log_cdf, score + all(step)) - here;
        const Pack rate = precision * (all(1) + gap * growth * precision * precision);
        pull = sign * (fall - rise) * rate * all(0.5 / step);
        stiffness = within((fall + rise) * all(-1 / (step * step)), 0, 1) * rate * rate;
        sum.value += here;
      } else if (error_.heavy_tails) {
        constexpr double freedom = 4;  // One heavy tail places the grid well enough for all.
        variance = all(freedom / (freedom + 1)) * variance + all(1 / (freedom + 1)) * gap * gap;
        stiffness = all(1) / variance;
        pull = gap * stiffness;
        sum.squares += gap * pull;
        if (whole) sum.value -= all((freedom + 1) / 2) * log_of(variance);
      } else {
        const Pack weight = all(1) / variance;
        const Pack square = gap * gap * weight;
        pull = weight * hn::MulAdd(growth, square - all(1), gap);
        stiffness = weight * hn::MulAdd(growth * growth, weight * (all(2) + square), all(1));
        sum.squares += square;
        sum.value -= all(0.5) * square;
        product *= variance;
      }
      const Pack by_v = surface * load(shares_, j);
      sum.v += pull * by_v;
      sum.vv += stiffness * by_v * by_v;
      if (!whole) continue;
      const Pack by_u = height * load(slopes_, j);
      sum.u += pull * by_u;
      sum.uv += stiffness * by_u * by_v;
      sum.uu += stiffness * by_u * by_u;
      if (!ends_product(j)) continue;
      sum.value -= all(0.5) * log_of(product);
      product = all(1);
    }
    return sum;
  }

  /// The log likelihood itself, less half the logarithm of `divisor`.
  Pack exact(Pack v, Pack divisor) const {
    const Pack height = bounded_exp(v) - initial;
    Pack sum = all(0);
    // Squares over variances add up as one fraction, which spares a division for each reading.
    Pack numerator = all(0);
    Pack product = divisor;
    for (std::size_t j = 0; j < core_.readings.size(); ++j) {
      const Pack content = hn::MulAdd(height, load(shares_, j), initial);
      const Pack gap = all(core_.readings[j].value) - content;
      const Pack variance = hn::MulAdd(relative * content, content, absolute);
      if (core_.readings[j].side != 0) {
        sum += log_beyond(core_.readings[j].side, gap / hn::Sqrt(variance));
      } else if (error_.is_normal) {
        numerator = hn::MulAdd(numerator, variance, gap * gap * product);
        product *= variance;
        sum -= all(log_root_two_pi);
      } else {
        sum += look_up(error_.log_pdf,
                       error_.grows ? gap / hn::Sqrt(variance) : gap * all(1 / error_.scale));
        product *= variance;
      }
      if (!ends_product(j)) continue;
      sum -= all(0.5) * (numerator / product + log_of(product));
      numerator = all(0);
      product = all(1);
    }
    return sum;
  }

 private:
  template <bool is_one_of_several>
  HWY_INLINE void add_step(Pack inverse_width, Pack height, bool with_slopes) {
    const std::size_t points = core_.points.size();
    for (std::size_t p = 0; p < points; ++p) {
      const Pack z = argument(p, inverse_width);
      store(z, tails_, p);
      if (with_slopes) store(hn::Neg(z * z), bells_, p);
    }
    models::vector_math::erfc({tails_, points * lanes});
    if (with_slopes) models::vector_math::exp({bells_, points * lanes});
    for (std::size_t j = 0, p = 0; j < core_.readings.size(); ++j) {
      Pack share = all(0);
      Pack slope = all(0);
      for (; p < core_.readings[j].points_end; ++p) {
        const Pack weight = all(core_.points[p].weight);
        share += weight * load(tails_, p);
        if (with_slopes) slope += weight * argument(p, inverse_width) * load(bells_, p);
      }
      slope *= all(std::numbers::inv_sqrtpi);
      if (is_one_of_several) {
        share = hn::MulAdd(height, share, load(shares_, j));
        slope = hn::MulAdd(height, slope, load(slopes_, j));
      }
      store(share, shares_, j);
      if (with_slopes) store(slope, slopes_, j);
    }
  }
  /// The log of the chance of an error on this side of `residual`.
  Pack log_beyond(int side, Pack residual) const {
    if (side < 0) return look_up(error_.log_cdf, residual);
    return error_.is_normal ? look_up(error_.log_cdf, hn::Neg(residual))
                            : look_up(error_.log_survival, residual);
  }
  /// Capped where the erfc is 1e-36, so that its square is not subnormal and slow.
  Pack argument(std::size_t point, Pack inverse_width) const {
    constexpr double largest = 9;
    return within((all(core_.points[point].depth) - convection) * inverse_width, 0, largest);
  }
  /// Ten variances can be multiplied without leaving the range of a double.
  bool ends_product(std::size_t j) const { return j % 10 == 9 || j + 1 == core_.readings.size(); }

  const CoreReadings& core_;
  const ReadingError& error_;
  double* tails_;
  double* bells_;
  double* shares_;
  double* slopes_;
};

}  // namespace brine::cpt::core_kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
