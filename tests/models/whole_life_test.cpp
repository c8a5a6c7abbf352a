#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "brine/models/internal/importance.hpp"
#include "brine/models/internal/life365.hpp"
#include "brine/models/internal/propagation.hpp"
#include "brine/models/internal/steel_loss.hpp"
#include "support/catch.hpp"

namespace brine::models {
namespace {

using Beliefs = std::map<std::string, Distribution>;

Distribution exactly(double value) { return Distribution::fixed(value); }
Distribution around(double mean, double cov) { return Distribution::lognormal({mean, cov * mean}); }

Prior whole_life_prior(const char* model, Beliefs own, const Beliefs& usual = {}) {
  own.insert(usual.begin(), usual.end());
  Prior prior(find_whole_life_model(model));
  for (const auto& [name, distribution] : own) prior.set(name, distribution);
  return prior;
}

Columns first_cases(const Prior& prior, std::size_t count) {
  const Columns all = prior_cases(prior, 7).values;
  Columns few(all.columns(), count);
  for (std::size_t k = 0; k < all.columns(); ++k)
    std::copy_n(all[k].begin(), count, few[k].begin());
  return few;
}

const Beliefs salted{{"surface_chloride", exactly(3)},
                     {"initial_chloride", exactly(0.1)},
                     {"critical_chloride", exactly(0.6)},
                     {"cover", exactly(0.04)},
                     {"diffusion", exactly(8e-12)}};

constexpr double mesh = 0.5 * millimetre;

/// Explicit finite differences of Fick's second law, from 0.1 inside to a surface that rises to 3.
/// `integral` is that of the diffusion coefficient over time.
std::vector<double> finite_differences(const std::function<double(double)>& integral, double rise,
                                       double end) {
  std::vector<double> content(400, 0.1);
  std::vector<double> next = content;
  double step = 1;
  for (double time = 0; time < end;) {
    step = std::min({2 * step, end - time, end / 500});
    while (integral(time + step) - integral(time) > 0.4 * mesh * mesh) step *= 0.7;
    const double ratio = (integral(time + step) - integral(time)) / (mesh * mesh);
    time += step;
    next[0] = 0.1 + 2.9 * std::min(time / rise, 1.0);
    for (std::size_t i = 1; i + 1 < content.size(); ++i)
      next[i] = content[i] + ratio * (content[i - 1] - 2 * content[i] + content[i + 1]);
    content.swap(next);
  }
  return content;
}

double life365_months(double age_factor, double months) {
  double sum = 0;
  for (int k = 0; k < months; ++k)
    sum += std::min(1.0, months - k) * std::pow(std::clamp(k, 1, 300), -age_factor);
  return sum;
}

/// By bisection on the model's own limit state, which knows nothing of fronts.
double depassivation_time(const Model& model, const Columns& values, std::size_t i) {
  Columns one(values.columns(), 1);
  for (std::size_t k = 0; k < values.columns(); ++k) one[k][0] = values[k][i];
  double low = 1;
  double high = 1e4 * year;
  for (int step = 0; step < 30; ++step) {
    double margin = 0;
    model.margin(one, std::sqrt(low * high), {&margin, 1});
    (margin <= 0 ? high : low) = std::sqrt(low * high);
  }
  return high;
}

std::vector<Prior> priors_of_every_model() {
  const Beliefs steel{{"cover", around(0.035, 0.3)},
                      {"corrosion_rate", around(10 * micrometre / year, 0.8)},
                      {"bar_diameter", exactly(0.016)},
                      {"cracking_factor", around(1, 0.4)},
                      {"spalling_loss", around(100 * micrometre, 0.4)}};
  Beliefs chloride = steel;
  chloride.insert({{"surface_chloride", around(2, 0.6)},
                   {"critical_chloride", around(0.6, 0.3)},
                   {"diffusion", around(5e-12, 0.5)}});
  Beliefs aged = chloride;
  aged.insert({{"age_factor", around(0.3, 0.25)}, {"reference_age", exactly(28 * day)}});
  const Distribution rise = around(10 * year, 0.5);
  return {whole_life_prior("fick", {}, chloride),
          whole_life_prior("fick", {{"build_up_time", rise}}, chloride),
          whole_life_prior("fib34", {{"convection_depth", around(0.012, 0.8)}}, aged),
          whole_life_prior(
              "fib34", {{"convection_depth", around(0.012, 0.8)}, {"build_up_time", rise}}, aged),
          whole_life_prior("nilsson", {{"exposure_start", exactly(year)}}, aged),
          whole_life_prior("life365", {{"temperature", exactly(285)}}, aged),
          whole_life_prior("carbonation",
                           {{"carbonation_rate", around(0.005, 0.3)},
                            {"time_exponent", Distribution::uniform(0.3, 0.6)}},
                           steel)};
}

}  // namespace

TEST_CASE("a surface content that builds up agrees with finite differences, under ageing too") {
  const double rise = GENERATE(2 * year, 15 * year, 60 * year);
  const double end = GENERATE(5 * year, 30 * year);
  const double a = GENERATE(0.3, 0.7);
  constexpr double young = 28 * day;
  const auto power = [&](double age) { return 8e-12 * young * std::pow(age / young, 1 - a); };
  Beliefs aged = salted;
  aged.insert({{"age_factor", exactly(a)},
               {"reference_age", exactly(young)},
               {"build_up_time", exactly(rise)}});
  const std::vector<std::pair<Prior, std::function<double(double)>>> models{
      {whole_life_prior("fib34", {}, aged), power},
      {whole_life_prior("nilsson", {{"exposure_start", exactly(60 * day)}}, aged),
       [&](double time) { return (power(time + 60 * day) - power(60 * day)) / (1 - a); }},
      {whole_life_prior("fick", {{"build_up_time", exactly(rise)}, {"diffusion", exactly(1e-12)}},
                        salted),
       [](double time) { return 1e-12 * time; }}};
  for (const auto& [prior, integral] : models) {
    CAPTURE(prior.model().name(), rise / year, end / year, a);
    const auto expected = finite_differences(integral, rise, end);
    std::vector<double> depths(160);
    for (std::size_t i = 0; i < depths.size(); ++i) depths[i] = mesh * static_cast<double>(i);
    Columns found;
    prior.model().content(first_cases(prior, 1), end, depths, found);
    double worst = 0;
    for (std::size_t i = 0; i < depths.size(); ++i)
      worst = std::max(worst, std::abs(found[i][0] - expected[i]));
    CHECK(worst / 3 < 0.005);
  }
}

TEST_CASE("life365 sums its months, and takes its coefficients from the mix") {
  const double a = GENERATE(0.0, 0.328, 0.6);
  const double months = GENERATE(0.5, 12.0, 240.0, 900.0);
  const Prior prior = whole_life_prior(
      "life365", {{"age_factor", exactly(a)}, {"temperature", exactly(283.15)}}, salted);
  const double time = months * year / 12;
  Columns integral;
  dynamic_cast<const IngressModel&>(prior.model())
      .integral(first_cases(prior, 1), {&time, 1}, integral);
  const double cold = std::exp(35000 / 8.314 * (1 / 293.0 - 1 / 283.0));
  CHECK(integral[0][0] / (8e-12 * cold * year / 12) ==
        Approx(life365_months(a, months)).epsilon(0.003));

  const Life365Mix mix{.water_binder = 0.31, .fly_ash = 16, .silica_fume = 6};
  CHECK(mix.diffusion() * 1e12 == Approx(1.79493));
  CHECK(mix.age_factor() == Approx(0.328));
  CHECK(Life365Mix{.water_binder = 0.4, .fly_ash = 50, .slag = 70}.age_factor() == 0.6);
}

TEST_CASE("fib34_carbonation gives the published depths at the means") {
  for (const auto& [rain, expected] : {std::pair{0.0, 14.16}, std::pair{0.3, 4.92}}) {
    const Prior prior =
        whole_life_prior("fib34_carbonation", {{"cover", exactly(0.03)},
                                               {"inverse_resistance", exactly(6.8e-11)},
                                               {"test_factor", exactly(1.25)},
                                               {"test_offset", exactly(315.5e-6 / year)},
                                               {"co2", exactly(8.2e-4)},
                                               {"relative_humidity", exactly(0.8)},
                                               {"curing_time", exactly(3 * day)},
                                               {"curing_exponent", exactly(-0.567)},
                                               {"time_of_wetness", exactly(0.27)},
                                               {"driving_rain", exactly(rain)},
                                               {"wetness_exponent", exactly(0.446)}});
    const double time = 50 * year;
    Columns depth;
    prior.model().front(first_cases(prior, 1), {&time, 1}, depth);
    CHECK(depth[0][0] / millimetre == Approx(expected).margin(0.005));
  }
}

TEST_CASE("in every model, the times and the fronts of the stages follow from its limit state") {
  const std::vector<double> asked{10 * year, 30 * year, 100 * year};
  for (const Prior& prior : priors_of_every_model()) {
    const Model& model = prior.model();
    const Columns values = first_cases(prior, 100);
    const Propagation propagation(model, values, asked.back());
    for (const Stage stage : {Stage::cracking, Stage::spalling}) {
      const auto times = propagation.times(stage);
      Columns fronts;
      propagation.fronts(stage, asked, fronts);
      for (std::size_t i = 0; i < values.cases(); ++i) {
        const auto of = [&](const char* name) { return values[model.parameter_index(name)][i]; };
        const double loss =
            of("cracking_factor") * (7.53 + 9.32 * of("cover") / 0.016) * micrometre +
            (stage == Stage::spalling ? of("spalling_loss") : 0);
        const double expected = depassivation_time(model, values, i) + loss / of("corrosion_rate");
        CAPTURE(model.name(), prior.is_given(model.find_parameter("build_up_time").value_or(0)), i,
                expected / year);
        CHECK(std::min(times[i], asked.back()) ==
              Approx(std::min(expected, asked.back())).epsilon(0.02));
        for (std::size_t k = 0; k < asked.size(); ++k) {
          if (std::abs(expected / asked[k] - 1) > 0.02)
            CHECK((fronts[k][i] >= of("cover")) == (expected < asked[k]));
        }
      }
    }
  }
}

TEST_CASE("the importance of lognormal parameters is their share of the variance") {
  const Prior prior = whole_life_prior(
      "carbonation", {{"cover", around(0.03, 0.15)}, {"carbonation_rate", around(0.003, 0.3)}});
  const auto factors = importance_factors(prior, 50 * year, 0.1, 1);
  REQUIRE(factors.size() == 2);
  CHECK(factors[0].name == "carbonation_rate");
  CHECK(factors[0].share ==
        Approx(std::log1p(0.09) / (std::log1p(0.09) + std::log1p(0.0225))).margin(0.02));
}

}  // namespace brine::models
