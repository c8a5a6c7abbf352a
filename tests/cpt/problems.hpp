#pragma once

#include <cmath>
#include <vector>

#include "brine/bn/junction_tree.hpp"
#include "brine/cpt/internal/assessment.hpp"

namespace brine::test {

using models::Distribution;
using models::millimetre;
using models::year;

/// The Munich wall of tests/studies/predict-wall.toml.
inline models::Prior wall_prior(double surface_correlation = 0, double age_correlation = 0) {
  models::Prior prior(models::find_model("fib34"));
  prior.set("surface_chloride", Distribution::lognormal({2.73, 1.23}), surface_correlation);
  prior.set("critical_chloride", Distribution::beta({0.6, 0.15}, 0, 2));
  prior.set("cover", Distribution::lognormal({40, 13}).scaled(millimetre));
  prior.set("convection_depth", Distribution::beta({8.9, 5.6}, 0, 50).scaled(millimetre));
  prior.set("diffusion",
            Distribution::normal({498.3, 99.7}).truncated(0, HUGE_VAL).scaled(1e-6 / year));
  prior.set("age_factor", Distribution::beta({0.65, 0.12}, 0, 1), age_correlation);
  prior.set("reference_age", Distribution::fixed(0.0767 * year));
  prior.set("temperature", Distribution::normal({282, 3}));
  prior.set("reference_temperature", Distribution::fixed(293));
  prior.set("temperature_coefficient", Distribution::normal({4800, 700}));
  return prior;
}

/// With fixed contents and a lognormal cover and diffusion, the time to depassivation is lognormal.
struct LogNormalLife {
  double cover_cov = 0.2;
  double diffusion_cov = 0.4;

  models::Prior prior(double diffusion_correlation = 0, double cover_correlation = 0) const {
    const auto law = [](double mean, double cov) {
      return cov > 0 ? Distribution::lognormal({mean, cov * mean}) : Distribution::fixed(mean);
    };
    models::Prior made(models::find_model("fick"));
    made.set("surface_chloride", Distribution::fixed(2));
    made.set("critical_chloride", Distribution::fixed(2 * std::erfc(0.6)));
    made.set("cover", law(0.05, cover_cov), cover_correlation);
    made.set("diffusion", law(1e-12, diffusion_cov), diffusion_correlation);
    return made;
  }

  /// The same, with this share of the diffusion's variance between the draws of a population.
  models::Prior calibrated_prior(double share) const {
    const double variance = diffusion_variance();
    models::Population population{{{"diffusion", models::Population::Link::exponential}}};
    for (int i = 0; i < 2000; ++i) {
      const double score = models::normal_quantile((i + 0.5) / 2000);
      population.draws.push_back(
          {{std::log(1e-12) - variance / 2 + std::sqrt(share * variance) * score},
           {std::sqrt((1 - share) * variance)}});
    }
    models::Prior made = prior();
    made.set(population);
    return made;
  }

  double cover_variance() const { return 4 * std::log1p(cover_cov * cover_cov); }
  double diffusion_variance() const { return std::log1p(diffusion_cov * diffusion_cov); }
  double sd() const { return std::sqrt(cover_variance() + diffusion_variance()); }
  /// The time by which the probability is that of this normal score.
  double time(double score) const {
    return 0.05 * 0.05 / (4 * 0.36 * 1e-12) *
           std::exp(diffusion_variance() / 2 - cover_variance() / 4 + sd() * score);
  }
};

inline models::Inspection cover_reading(double millimetres, double sd = 2) {
  return {"the cover survey",
          models::CoverSurvey{Distribution::normal({0, sd * millimetre})},
          {{.value = millimetres * millimetre}}};
}

inline models::Inspection chloride_reading(double time, double millimetres, double value,
                                           double sd) {
  return {"the core",
          models::ChlorideTest{Distribution::normal({0, sd})},
          {{.value = value, .time = time, .depth = millimetres * millimetre}}};
}

inline models::Inspection indication(double time, bool indicated, double pod, double pfa) {
  return {indicated ? "the alarm" : "the all-clear",
          models::Indication{pod, pfa},
          {{.value = indicated ? 1.0 : 0.0, .time = time}}};
}

inline cpt::Posterior solved(cpt::Structure structure, const cpt::Question& question,
                             const Execution& execution = {}) {
  return cpt::Assessment(std::move(structure), execution).solve(question);
}

inline cpt::Posterior spot_at(const models::Prior& prior,
                              std::vector<models::Inspection> inspections,
                              std::vector<double> times) {
  return solved(cpt::one_spot(prior, std::move(inspections)), {std::move(times)});
}

/// By the junction tree of a written network, with all its evidence set.
inline bn::Posterior as_read(const bn::Network& network) {
  bn::Evidence evidence;
  for (bn::VariableId id = 0; id < network.size(); ++id) {
    if (network.variable(id).states[0] == "as_read") evidence.observe(id, 0);
  }
  return bn::compile(network).query(evidence);
}

/// The mean of `function` of a standard normal score, by the trapezoid rule.
template <typename Function>
double normal_mean(const Function& function, double step = 0.005) {
  double sum = 0;
  for (int i = -static_cast<int>(9 / step); i * step < 9; ++i) {
    sum += step * models::normal_pdf(i * step) * function(i * step);
  }
  return sum;
}

}  // namespace brine::test
