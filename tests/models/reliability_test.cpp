#include <algorithm>
#include <cmath>
#include <numeric>

#include "brine/models/internal/counts.hpp"
#include "brine/models/internal/form.hpp"
#include "brine/models/internal/monte_carlo.hpp"
#include "brine/models/internal/population.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/models/internal/statistics.hpp"
#include "reliability/expansion.hpp"
#include "support/catch.hpp"

namespace brine::models {
namespace {

LimitState in_two_scores(double (*margin)(double, double)) {
  return {2, [margin](const Columns& scores, std::span<double> out) {
            std::ranges::transform(scores[0], scores[1], out.begin(), margin);
          }};
}

/// One component at a time, which only adds positive numbers and so loses no digits.
std::vector<double> counted_one_by_one(const std::vector<AlikeComponents>& components) {
  std::vector<double> mass{1};
  for (const auto& [count, p] : components) {
    for (std::size_t added = 0; added < count; ++added) {
      mass.push_back(0);
      for (std::size_t k = mass.size(); k-- > 0;)
        mass[k] = (1 - p) * mass[k] + (k > 0 ? p * mass[k - 1] : 0);
    }
  }
  return mass;
}

/// 2 + 3 x + (y^2 - 1) + x y z, whose variance is 9 + 2 + 1.
Columns known_polynomial(const Columns& scores) {
  Columns response(1, scores.cases());
  for (std::size_t i = 0; i < scores.cases(); ++i) {
    response[0][i] =
        1 + 3 * scores[0][i] + scores[1][i] * (scores[1][i] + scores[0][i] * scores[2][i]);
  }
  return response;
}

}  // namespace

TEST_CASE("form: a paraboloid gives its index, direction and curvature") {
  const LimitState bowl = in_two_scores([](double x, double y) {
    return 3 - (0.6 * x + 0.8 * y) + 0.4 * std::pow(0.8 * x - 0.6 * y, 2);
  });
  const DesignPoint point = find_design_point(bowl).nearest.value();
  CHECK(point.index == Approx(3).margin(1e-5));
  CHECK(point.direction[0] == Approx(0.6).margin(1e-3));
  const SecondOrder second = second_order(bowl, point);
  CHECK(second.curvatures.at(0) == Approx(0.8).margin(1e-3));
  CHECK(second.breitung == Approx(normal_cdf(-3) / std::sqrt(3.4)).epsilon(1e-3));
}

TEST_CASE("form: SORM gives no number near the pole of its formula") {
  // The probability is 0.118 by quadrature, where Hohenbichler's formula gives 0.38.
  const LimitState cap = in_two_scores([](double x, double y) { return 1.5 - x - 0.25 * y * y; });
  const SecondOrder second = second_order(cap, find_design_point(cap).nearest.value());
  CHECK(second.curvatures.at(0) == Approx(-0.5).margin(1e-3));
  CHECK(std::isnan(second.hohenbichler));
}

TEST_CASE("form: a flat or infinite origin hides nothing, and no design point gives no number") {
  const auto flat = in_two_scores([](double x, double y) { return std::min(2.5 - x, 4 - y / 9); });
  CHECK(find_design_point(flat).nearest.value().index == Approx(2.5).margin(1e-5));
  const auto level = in_two_scores([](double x, double) { return std::min(1.0, 3.5 - x); });
  CHECK(find_design_point(level).nearest.value().index == Approx(3.5).margin(1e-5));
  const auto endless =
      in_two_scores([](double, double y) { return y < 0.5 ? -HUGE_VAL : std::log(y - 0.5); });
  CHECK(find_design_point(endless).nearest.value().index == Approx(-1.5).margin(1e-5));
  CHECK(
      find_design_point(in_two_scores([](double x, double) { return 2 - std::abs(x); })).has_rival);
  CHECK_FALSE(
      find_design_point(in_two_scores([](double x, double) { return 2 + std::tanh(x); })).nearest);
}

TEST_CASE("chaos: regression and quadrature recover a polynomial and its Sobol indices") {
  const Columns design = latin_hypercube(4, 60, 3);
  const QuadratureGrid grid = hermite_grid(4, 3);
  for (const Expansion& expansion :
       {fit_by_regression(design, known_polynomial(design), chaos_terms(4, 4, 3)).expansion,
        fit_by_projection(grid, known_polynomial(grid.scores), 3)}) {
    const SobolIndices indices = expansion.sobol_indices(0);
    CHECK(indices.first[0] == Approx(9.0 / 12));
    CHECK(indices.total[1] == Approx(3.0 / 12));
    CHECK(indices.total[3] == Approx(0).margin(1e-12));
    const Columns fresh = latin_hypercube(4, 2, 4);
    CHECK(expansion.evaluate(fresh)[0][1] == Approx(known_polynomial(fresh)[0][1]));
  }
}

TEST_CASE("chaos: noise is not taken for a fit") {
  const Columns design = latin_hypercube(5, 100, 1);
  Columns noise(1, 100);
  random_scores(9, 0, noise);
  const RegressionFit fit = fit_by_regression(design, noise, chaos_terms(5, 4, 3));
  std::vector<double> errors(100);
  std::ranges::transform(noise[0], fit.held_out[0], errors.begin(), std::minus());
  CHECK(variance_of(errors) > 0.9 * variance_of(noise[0]));
}

TEST_CASE("count: tails and distributions equal enumeration, down to 1e-250") {
  std::vector<double> lots(12);
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    random_uniforms(seed, 0, lots);
    std::vector<AlikeComponents> components;
    for (std::size_t i = 0; i <= seed % 5; ++i) {
      const double p = std::pow(lots[i], seed % 3 == 0 ? 25 : 1);
      components.push_back(
          {1 + static_cast<std::size_t>(40 * lots[6 + i]), seed % 4 == 0 ? 1 - p : p});
    }
    if (seed % 7 == 0) components.insert(components.end(), {{2, 1}, {3, 0}});
    const auto exact = counted_one_by_one(components);
    double tail = 0;
    double worst = 0;
    for (std::size_t k = exact.size(); k-- > 0;) {
      tail += exact[k];
      worst = std::max(worst,
                       std::abs(probability_of_at_least(k, components) - tail) / (tail + 1e-250));
    }
    const CountDistribution counted = count_distribution(components);
    for (std::size_t i = 0; i < counted.probability.size(); ++i) {
      worst = std::max(worst, std::abs(counted.probability[i] - exact.at(counted.first + i)));
    }
    CHECK(worst < 1e-10);
  }
}

TEST_CASE("count: large systems keep their digits") {
  for (const std::size_t k : {3, 10, 12}) {
    // Each of these sums has a first term that lgamma gives, and the rest follow by ratios.
    const double n = 100000;
    const double p = 1e-6;
    double term = std::exp(std::lgamma(n + 1) - std::lgamma(k + 1) - std::lgamma(n - k + 1) +
                           k * std::log(p) + (n - k) * std::log1p(-p));
    double tail = 0;
    for (std::size_t j = k; j < 40; term *= (n - j) / (j + 1) * p / (1 - p), ++j) tail += term;
    const std::vector<AlikeComponents> parts{{30000, p}, {50000, p}, {20000, p}};
    CHECK(probability_of_at_least(k, parts) == Approx(tail).epsilon(1e-8));
  }
  const std::vector<AlikeComponents> fair{{50000, 0.5}, {49999, 0.5}};
  CHECK(probability_of_at_least(50000, fair) == Approx(0.5).epsilon(1e-10));

  const std::vector<AlikeComponents> wide{{1500, 0.2}, {900, 0.3}};
  const auto exact = counted_one_by_one(wide);
  const CountDistribution series = count_distribution(wide);
  for (std::size_t i = 0; i < series.probability.size(); i += 10) {
    CHECK(series.probability[i] == Approx(exact[series.first + i]).margin(5e-8));
  }
}

TEST_CASE("count: filling between states gives the smooth distribution of a large system") {
  // With a probability that is uniform, every count is equally likely.
  std::vector<SharedCountState> states;
  for (int i = -14; i <= 14; ++i)
    states.push_back({normal_pdf(i / 2.0), {{9999, normal_cdf(i / 2.0)}}});
  CHECK(largest_count_lump(states) > 0.05);
  const CountDistribution count = mixed_count_distribution(overlapping_states(states));
  for (const std::size_t k : {100, 3333, 5000, 9000}) {
    CHECK(count.probability.at(k - count.first) == Approx(1e-4).epsilon(0.005));
  }
}

TEST_CASE("onsets: bisection finds what testing every time finds") {
  Prior prior(find_model("fick"));
  prior.set("surface_chloride", Distribution::lognormal({0.25, 0.18}));
  prior.set("critical_chloride", Distribution::fixed(0.18));
  prior.set("cover", Distribution::lognormal({0.023, 0.006}));
  prior.set("diffusion", Distribution::lognormal({1e-12, 1e-12}));
  Columns scores(3, 500);
  random_scores(1, 0, scores);
  Columns values;
  ScoreSpace(prior).to_values(scores, values);
  const std::vector<double> times{0, year, 3 * year, 9 * year, 20 * year, 50 * year, 99 * year};
  Columns fronts;
  prior.model().front(values, times, fronts);
  std::vector<std::uint32_t> expected(500);
  for (std::size_t k = 0; k < times.size(); ++k) {
    for (std::size_t i = 0; i < 500; ++i)
      expected[i] += values[IngressModel::cover][i] > fronts[k][i] ? 1 : 0;
  }
  CHECK(failure_onsets(prior.model(), values, times) == expected);
}

TEST_CASE("population: one Gaussian holds both scatters, and members can be left out") {
  const Population population{{{"diffusion"}, {"cover"}},
                              {{{1, 5}, {3, 0, 3, 4}}, {{3, 5}, {3, 0, 3, 4}}}};
  const Population::Draw pooled = gaussian_population(population).draws.at(0);
  CHECK(pooled.location == std::vector<double>{2, 5});
  CHECK(pooled.factor[0] == Approx(std::sqrt(10)));
  CHECK(pooled.factor[0] * pooled.factor[2] == Approx(9));
  CHECK(std::hypot(pooled.factor[2], pooled.factor[3]) == Approx(5));
  CHECK(population_without(population, {"diffusion"}).draws.at(1).factor == std::vector<double>{5});
}

}  // namespace brine::models
