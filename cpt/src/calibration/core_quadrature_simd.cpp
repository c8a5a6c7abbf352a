// Finds the mode of a core's posterior, and integrates over a grid around it.
#include <algorithm>
#include <cmath>
#include <limits>

#include "calibration/core_quadrature.hpp"

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "calibration/core_quadrature_simd.cpp"
#include <hwy/foreach_target.h>

#include "calibration/core_likelihood_simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace brine::cpt::core_kernel::HWY_NAMESPACE {

/// A log posterior in the scores z1 and z2, with its curvature and its Newton step.
struct Expansion {
  Pack z1, z2, value, h11, h12, h22, step1, step2, gain, squares;
};

struct Integrand {
  Likelihood likelihood;
  Pack v_mean, v_slope, v_sd, u_mean, u_sd;

  Pack u(Pack z1) const { return u_mean + u_sd * z1; }
  Pack v(Pack z1, Pack z2) const { return v_mean + v_slope * z1 + v_sd * z2; }

  HWY_NOINLINE Expansion at(Pack z1, Pack z2) {
    likelihood.set_u(u(z1), true);
    const Local l = likelihood.local<true>(v(z1, z2));
    const Pack g1 = u_sd * l.u + v_slope * l.v - z1;
    const Pack g2 = v_sd * l.v - z2;
    const Pack mixed = u_sd * l.uv + v_slope * l.vv;
    Expansion p{z1, z2, l.value - all(0.5) * (z1 * z1 + z2 * z2)};
    p.h12 = v_sd * mixed;
    p.h22 = all(1) + v_sd * v_sd * l.vv;
    // The curvature in z1 with z2 summed out, which is never less than the prior's.
    const Pack h11 = u_sd * (u_sd * l.uu + v_slope * l.uv) + v_slope * mixed;
    p.h11 = all(1) + hn::Max(h11 - p.h12 * p.h12 / p.h22, all(0));
    p.step1 = (g1 - g2 * p.h12 / p.h22) / p.h11;
    p.step2 = (g2 - p.h12 * p.step1) / p.h22;
    const Pack length =
        hn::Max(hn::Abs(u_sd * p.step1), hn::Abs(v_slope * p.step1 + v_sd * p.step2));
    const Pack share = all(1) / hn::Max(length, all(1));
    p.step1 *= share;
    p.step2 *= share;
    p.gain = g1 * p.step1 + g2 * p.step2;
    p.squares = l.squares;
    return p;
  }

  /// Fisher scoring, with the step cut back in any lane where it went too far.
  Expansion find_mode(const CoreReadings& core) {
    constexpr int most_steps = 40;       // Only an anchor far from the mode needs many.
    constexpr double least_gain = 4e-3;  // The grid is then centred to a fifteenth of an sd.
    constexpr double cut_back = 0.4;     // A little under half, so that it cannot hop to and fro.
    const Pack blur = all(1e-4);         // For a parameter that does not vary.
    const Pack z1 = u_sd * (all(core.anchor_u) - u_mean) / (u_sd * u_sd + blur);
    const Pack z2 = v_sd * (all(core.anchor_v) - v(z1, all(0))) / (v_sd * v_sd + blur);
    Expansion best = at(z1, z2);
    for (int i = 0; i < most_steps && !hn::AllFalse(Tag(), best.gain > all(least_gain)); ++i) {
      const Expansion next = at(best.z1 + best.step1, best.z2 + best.step2);
      const auto better = next.value > best.value;
      for (const auto part : {&Expansion::step1, &Expansion::step2, &Expansion::gain}) {
        best.*part = hn::IfThenElse(better, next.*part, best.*part * all(cut_back));
      }
      for (const auto part : {&Expansion::z1, &Expansion::z2, &Expansion::value, &Expansion::h11,
                              &Expansion::h12, &Expansion::h22, &Expansion::squares}) {
        best.*part = hn::IfThenElse(better, next.*part, best.*part);
      }
    }
    best.z1 += best.step1;
    best.z2 += best.step2;
    return best;
  }

  /// Writes the log terms of one row of the grid, and returns the largest.
  Pack row_terms(const Expansion& mode, const CoreGrid& grid, Pack shift, double log_width,
                 double* terms) {
    const Pack z1 = mode.z1 + shift;
    Pack middle = mode.z2 - mode.h12 / mode.h22 * shift;
    Pack curvature = mode.h22;
    likelihood.set_u(u(z1), false);
    for (int i = 0; i < grid.centring_steps; ++i) {
      const Local l = likelihood.local<false>(v(z1, middle));
      curvature = all(1) + v_sd * v_sd * l.vv;
      const Pack step = (v_sd * l.v - middle) / curvature;
      // The step holds for Cs itself; this is near log(1 + x) / x, and bounds it.
      const Pack change = v_sd * step;
      middle += step / hn::Max(all(1) + all(0.5) * change, all(-0.5) * change);
    }
    const Pack width2 = all(1) / hn::Sqrt(curvature);
    Pack largest = all(std::numeric_limits<double>::lowest());
    for (std::size_t j = 0; j < grid.v.size(); ++j) {
      const Pack z2 = middle + width2 * all(grid.v[j].offset);
      const Pack term = likelihood.exact(v(z1, z2), curvature) - all(0.5) * (z1 * z1 + z2 * z2) +
                        all(log_width + grid.v[j].log_width);
      largest = hn::Max(largest, term);
      store(term, terms, j);
    }
    return largest;
  }

  /// From the middle row outwards, on each side until a whole row is negligible.
  Pack log_sum(const Expansion& mode, const CoreGrid& grid, double* terms) {
    // In sds. Nearer rows may lie beyond an edge of the error with better ones behind them.
    constexpr double least_reach = 3;
    constexpr double negligible = 15;  // In the logarithm: 3e-7 of the largest term.
    const Pack width1 = all(1) / hn::Sqrt(mode.h11);
    const std::size_t a_side = grid.u.size() / 2;
    Pack largest = all(std::numeric_limits<double>::lowest());
    std::size_t count = 0;
    for (const bool upwards : {true, false}) {
      for (std::size_t k = upwards ? 0 : 1; k <= a_side; ++k) {
        const GridPoint& row = grid.u[upwards ? a_side + k : a_side - k];
        const Pack best =
            row_terms(mode, grid, width1 * all(row.offset), row.log_width, terms + count * lanes);
        count += grid.v.size();
        largest = hn::Max(largest, best);
        if (std::abs(row.offset) > least_reach &&
            hn::AllTrue(Tag(), best < largest - all(negligible)))
          break;
      }
    }
    Pack sum = all(0);
    for (std::size_t i = 0; i < count; ++i) sum += bounded_exp(load(terms, i) - largest);
    return largest + log_of(sum * width1) - all(2 * log_root_two_pi);
  }
};

void integrate(const CoreReadings& core, const CoreGrid& grid, const ReadingError& error,
               const models::Columns& core_priors, models::Columns& out, double* scratch) {
  double* const terms = scratch + 2 * (core.points.size() + core.readings.size()) * lanes;
  Integrand integrand{Likelihood(core, error, scratch)};
  Likelihood& likelihood = integrand.likelihood;
  likelihood.steps = core_priors.columns() > CorePrior::columns ? models::BuildUp::steps : 0;
  for (std::size_t i = 0; i < core_priors.cases() / lanes; ++i) {
    for (std::size_t k = 0; k < likelihood.steps; ++k) {
      store(all(models::BuildUp::weights()[k]) * load(core_priors[CorePrior::height].data(), i),
            likelihood.heights.data(), k);
      store(load(core_priors[CorePrior::first_steepness + k].data(), i),
            likelihood.steepness.data(), k);
    }
    likelihood.initial = load(core_priors[CorePrior::initial].data(), i);
    likelihood.convection = load(core_priors[CorePrior::convection].data(), i);
    likelihood.absolute = load(core_priors[CorePrior::absolute_variance].data(), i);
    likelihood.relative = load(core_priors[CorePrior::relative_variance].data(), i);
    integrand.v_mean = load(core_priors[CorePrior::v_mean].data(), i);
    integrand.v_slope = load(core_priors[CorePrior::v_slope].data(), i);
    integrand.v_sd = load(core_priors[CorePrior::v_sd].data(), i);
    integrand.u_mean = load(core_priors[CorePrior::u_mean].data(), i);
    integrand.u_sd = load(core_priors[CorePrior::u_sd].data(), i);
    const Expansion mode = integrand.find_mode(core);
    const Pack along = integrand.v_slope - integrand.v_sd * mode.h12 / mode.h22;
    store(integrand.log_sum(mode, grid, terms), out[CoreIntegral::log_value].data(), i);
    store(integrand.v(mode.z1, mode.z2), out[CoreIntegral::v].data(), i);
    store(integrand.u(mode.z1), out[CoreIntegral::u].data(), i);
    store(along * along / mode.h11 + integrand.v_sd * integrand.v_sd / mode.h22,
          out[CoreIntegral::v_variance].data(), i);
    store(integrand.u_sd * integrand.u_sd / mode.h11, out[CoreIntegral::u_variance].data(), i);
    store(mode.squares, out[CoreIntegral::squared_residuals].data(), i);
  }
}

}  // namespace brine::cpt::core_kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace brine::cpt {

namespace core_kernel {
HWY_EXPORT(integrate);
auto widest() { return &HWY_DYNAMIC_DISPATCH(integrate); }
}  // namespace core_kernel

void integrate_core(const CoreReadings& core, const CoreGrid& grid, const ReadingError& error,
                    const models::Columns& core_priors, models::Columns& integral,
                    std::vector<double>& scratch) {
  const std::size_t packs = 2 * (core.points.size() + core.readings.size());
  scratch.resize(std::max(scratch.size(), (packs + grid.u.size() * grid.v.size()) * state_pack));
  integral.resize(CoreIntegral::columns, core_priors.cases());
  core_kernel::widest()(core, grid, error, core_priors, integral, scratch.data());
}

}  // namespace brine::cpt
#endif
