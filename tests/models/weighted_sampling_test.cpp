#include "brine/models/internal/weighted_sampling.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "brine/models/internal/system_sampling.hpp"
#include "support/catch.hpp"
#include "support/cover_prior.hpp"

namespace brine::models {
namespace {

Inspection cover_readings(double error_sd, const std::vector<Reading>& readings) {
  return {"the survey", CoverSurvey{Distribution::normal({0, error_sd})}, readings};
}

/// P(cover < 40 mm) given one reading whose covariance with that cover is `share` of the variance.
double conjugate_probability(double reading, double error_sd, double share) {
  const double variance = 0.008 * 0.008;
  const double gain = share * variance / (variance + error_sd * error_sd);
  const double mean = 0.046 + gain * (reading - 0.046);
  return normal_cdf((0.04 - mean) / std::sqrt(variance * (1 - gain * share)));
}

TEST_CASE("weighted sampling gives the conjugate posterior, however sharp the reading") {
  for (const double error_sd : {2e-3, 1e-7}) {
    const double reading = 0.04 + error_sd / 2;
    const std::vector inspections{cover_readings(error_sd, {{reading}})};
    const auto spot = sample_spot(uncertain_cover_alone(0), all_observations(inspections),
                                  {{10 * year}, 65536}, {});
    CHECK(spot.probability[0] ==
          Approx(conjugate_probability(reading, error_sd, 1)).margin(4 * spot.standard_error[0]));
    CHECK(spot.standard_error[0] < 1e-3);
    CHECK(spot.effective_samples > 30000);
    CHECK(spot.parameters[IngressModel::cover].sd ==
          Approx(1 / std::hypot(1 / 0.008, 1 / error_sd)).epsilon(0.01));
  }
}

TEST_CASE("weighted sampling names evidence that the model cannot produce") {
  const std::vector<Inspection> inspections{
      {"the drawing", Bound{"cover", 0.05}, {{}}},
      {"the breakout", Indication{1, 0}, {{.value = 1, .time = 10 * year}}}};
  CHECK_THROWS_WITH(
      sample_spot(uncertain_cover_alone(0), all_observations(inspections), {{year}, 4096}, {}),
      Says("the breakout"));
}

TEST_CASE("weighted sampling of a map lets one element inform another") {
  const std::vector inspections{cover_readings(2e-3, {{0.036}})};
  const std::vector<ElementReadings> elements{{all_observations(inspections)}, {}};
  for (const double correlation : {0.0, 0.7}) {
    const auto map =
        sample_map(uncertain_cover_alone(correlation), elements, 2, {{10 * year}, 1U << 19U}, {});
    CHECK(map.probability[0] ==
          Approx(conjugate_probability(0.036, 2e-3, 1)).margin(4 * map.standard_error[0]));
    CHECK(
        map.probability[1] ==
        Approx(conjugate_probability(0.036, 2e-3, correlation)).margin(4 * map.standard_error[1]));
    CHECK(map.standard_error[1] < 0.015);
  }
}

TEST_CASE("a borrowed reading informs its element, and not what the elements share") {
  constexpr double correlation = 0.7;
  const std::vector inspections{cover_readings(6e-3, {{0.036}})};
  const auto reading = all_observations(inspections);
  std::vector<ElementReadings> elements(6, {.own = {}, .borrowed = reading});
  elements[0] = {};
  elements[1] = {reading};
  const auto map =
      sample_map(uncertain_cover_alone(correlation), elements, 6, {{10 * year}, 1U << 20U}, {});
  CHECK(map.probability[0] ==
        Approx(conjugate_probability(0.036, 6e-3, correlation)).margin(4 * map.standard_error[0]));
  CHECK(map.standard_error[0] < 0.012);
  CHECK(map.probability[2] == Approx(map.probability[1]));
}

TEST_CASE("weighted sampling of a map reaches a reading far out in the prior's tail") {
  // The posterior lies about 40 mm, where the prior has a score of -5.5.
  Prior prior = uncertain_cover_alone(0);
  const std::vector inspections{cover_readings(1e-3, {{0.039}})};
  const std::vector<ElementReadings> elements{{all_observations(inspections)}, {}};
  for (const double correlation : {0.0, 0.5}) {
    prior.set("cover", Distribution::normal({0.084, 0.008}), correlation);
    const auto map = sample_map(prior, elements, 2, {{10 * year}, 1U << 18U}, {});
    const double gain = 64.0 / 65;
    CHECK(map.probability[0] ==
          Approx(normal_cdf((40 - 84 - gain * (39 - 84)) / std::sqrt(gain))).margin(0.01));
  }
}

TEST_CASE("a core that the population was calibrated on is not counted again") {
  // The surface content scatters by 0.4 about a mean of 2 with an sd of 0.5, and the steel has
  // depassivated at 10 years where it is above 2.5. The core reads 3 at the surface, within 0.3.
  constexpr std::size_t draws = 256;
  Population population{{{"surface_chloride"}}, {}};
  for (std::size_t i = 0; i < draws; ++i) {
    population.draws.push_back({{2 + 0.5 * normal_quantile((i + 0.5) / draws)}, {0.4}});
  }
  const std::vector<Inspection> inspections{
      {"the core", ChlorideTest{Distribution::normal({0, 0.3})}, {{.value = 3, .time = year}}}};
  const auto core = all_observations(inspections);
  // At a place whose scatter has this correlation with the core's. The mean keeps its distribution.
  const auto exact = [](double correlation) {
    const double gain = correlation * 0.16 / (0.16 + 0.09);
    const double variance = 0.16 * (1 - correlation * gain) + 0.25 * (1 - gain) * (1 - gain);
    return normal_cdf((2 + gain * (3 - 2) - 2.5) / std::sqrt(variance));
  };
  for (const double correlation : {0.0, 0.5}) {
    Prior prior = uncertain_cover_alone(0);
    prior.set("cover", Distribution::fixed(0.04));
    prior.set("critical_chloride", Distribution::fixed(2.5 * std::erfc(1.0)));
    prior.set("surface_chloride", Distribution::normal({2, 0.4}), correlation);
    prior.set(population);
    SamplingSettings settings{{10 * year}, 1U << 18U};

    const std::vector<ElementReadings> elements{{.own = core, .calibrated = core}, {}};
    const auto map = sample_map(prior, elements, 2, settings, {});
    CHECK(map.probability[0] == Approx(exact(1)).margin(4 * map.standard_error[0]));
    CHECK(map.probability[1] == Approx(exact(correlation)).margin(4 * map.standard_error[1]));
    CHECK(std::ranges::max(map.standard_error) < 0.025);

    settings.draw_weights.discount(prior, core, 1, 1);
    CHECK(sample_spot(prior, core, settings, {}).probability[0] == Approx(exact(1)).margin(0.003));

    ComponentSystem system{{prior}, inspections, {{0, 1, {0}}, {0, 1, {}}}, 1, {{0, 0}}};
    discount_calibrated(system, {});
    const std::vector<std::size_t> counted{0};
    const auto sampled = sample_system(system, settings.times, counted, 400000, {});
    CHECK(sampled.counts[0].mean_by_prior[0] == Approx(exact(1) + exact(correlation)).margin(0.03));
  }
}

TEST_CASE("weighted sampling refuses a map that leaves too few effective samples") {
  // More readings this sharp than are given samples of their own.
  std::vector<Reading> readings(40);
  for (std::size_t i = 0; i < readings.size(); ++i) readings[i].value = 0.036 + 1e-4 * i;
  const std::vector inspections{cover_readings(1e-8, readings)};
  std::vector<ElementReadings> elements;
  for (const Observation& reading : all_observations(inspections)) elements.push_back({{reading}});
  CHECK_THROWS_WITH(sample_map(uncertain_cover_alone(0), elements, 1, {{10 * year}, 4096}, {}),
                    Says("effective sample size"));
}

TEST_CASE("the count of independent elements has binomial quantiles") {
  // From the binomial distribution with a probability of 0.1.
  for (const auto& [elements, low, high] : {std::array{50, 2, 9}, std::array{1000, 85, 116}}) {
    const std::vector<CountInState> states{{1, count_elements(std::vector(elements, 0.1), 1)}};
    const CountInterval interval = count_interval(states, 0, elements);
    CHECK(interval.low == low);
    CHECK(interval.high == high);
  }
}

TEST_CASE("the count on a large map does not step with the lattice of the shared score") {
  constexpr std::size_t elements = 20000;
  const auto share = [](double score) { return normal_cdf(0.6 * score - 0.5); };
  std::vector<CountInState> states;
  for (int i = -7; i <= 7; ++i) {
    states.push_back(
        {normal_pdf(0.7 * i), count_elements(std::vector(elements, share(0.7 * i)), 1)});
  }
  const CountInterval interval = count_interval(states, 0, elements);
  CHECK(interval.low / elements == Approx(share(-1.645)).margin(0.01));
  CHECK(interval.high / elements == Approx(share(1.645)).margin(0.01));
}

}  // namespace
}  // namespace brine::models
