#include <random>

#include "cpt/problems.hpp"
#include "element/parameter_nodes.hpp"
#include "support/catch.hpp"

namespace brine::test {
namespace {

cpt::Outcome any_of_equal(double components) {
  return [components](std::span<const double> probabilities) {
    return std::vector{-std::expm1(components * std::log1p(-probabilities[0]))};
  };
}

/// For LogNormalLife at time(score), given the common part of the life's own normal score.
double given_common(double score, double correlation, double common) {
  if (correlation == 1) return common <= score ? 1 : 0;
  return models::normal_cdf((score - std::sqrt(correlation) * common) / std::sqrt(1 - correlation));
}

}  // namespace

TEST_CASE("the network gives the closed form for a series of correlated components") {
  const auto [on_diffusion, on_cover] =
      GENERATE(std::pair{0.0, 0.0}, std::pair{0.6, 0.0}, std::pair{0.0, 1.0}, std::pair{0.5, 0.9});
  const LogNormalLife life;
  const double correlation =
      (on_diffusion * life.diffusion_variance() + on_cover * life.cover_variance()) /
      (life.sd() * life.sd());
  const double exact = normal_mean([&](double common) {
    return 1 - std::pow(1 - given_common(-4.5, correlation, common), 500);
  });
  const auto posterior = solved({{life.prior(on_diffusion, on_cover)}, {}, {{.count = 500}}},
                                {{life.time(-4.5)}, {}, any_of_equal(500)});
  CHECK(posterior.answer()[0] == Approx(exact).epsilon(0.01));
}

TEST_CASE("components that share their one uncertain value fail together") {
  const LogNormalLife life{0, 0.4};
  const auto posterior =
      solved({{life.prior(1)}, {}, {{.count = 90}}}, {{life.time(-3.1)}, {}, any_of_equal(90)});
  CHECK(posterior.answer()[0] == Approx(models::normal_cdf(-3.1)).epsilon(0.02));
}

TEST_CASE("components share a calibration's uncertainty") {
  const LogNormalLife life;
  const double time = life.time(-1);
  const double correlation = 0.6 * life.diffusion_variance() / (life.sd() * life.sd());
  const double exact = normal_mean(
      [&](double common) { return 1 - std::pow(1 - given_common(-1, correlation, common), 8); });
  const auto posterior =
      solved({{life.calibrated_prior(0.6)}, {}, {{.count = 8}}}, {{time}, {}, any_of_equal(8)});
  CHECK(posterior.answer()[0] == Approx(exact).margin(0.003));
}

TEST_CASE("readings elsewhere inform an element as quadrature says, however many there are") {
  const std::size_t scale = GENERATE(1, 10000);
  const LogNormalLife life;
  const double time = life.time(-0.5);
  const double correlation = 0.8 * life.diffusion_variance() / (life.sd() * life.sd());
  const auto likelihood = [&](double common) {
    const double alarm = 0.1 + 0.7 * given_common(-0.5, correlation, common);
    return std::exp(scale * (3 * std::log(alarm / 0.6) + 2 * std::log((1 - alarm) / 0.4)));
  };
  const double exact =
      normal_mean([&](double w) { return likelihood(w) * given_common(-0.5, correlation, w); },
                  1e-3) /
      normal_mean(likelihood, 1e-3);
  const auto posterior =
      solved({{life.prior(0.8)},
              {indication(time, true, 0.8, 0.1), indication(time, false, 0.8, 0.1)},
              {{}, {0, 3 * scale, {{0, 0}}}, {0, 2 * scale, {{1, 0}}}}},
             {{time}});
  CHECK(posterior.probabilities()[0] == Approx(exact).margin(5e-4));
}

TEST_CASE("an answer that rests on a few of a calibration's draws says so") {
  const LogNormalLife life;
  const double time = life.time(0);
  const auto warnings =
      solved({{life.calibrated_prior(0.6)},
              {indication(time, true, 0.8, 0.1), indication(time, false, 0.8, 0.1)},
              {{}, {0, 400'000, {{0, 0}}}, {0, 500'000, {{1, 0}}}}},
             {{time}})
          .warnings();
  REQUIRE(warnings.size() == 1);
  CHECK(warnings[0].code == "not_converged");
  CHECK_THAT(warnings[0].message, Catch::Contains("of the states that the elements may share"));
}

TEST_CASE("a structure written out as a network gives the same posteriors") {
  const LogNormalLife life;
  const double time = life.time(0);
  const bool calibrated = GENERATE(false, true);
  // The last element borrows an indication, and the calibration has seen the core.
  const auto structure = solved(
      {.priors = {calibrated ? life.calibrated_prior(0.5) : life.prior(0.7)},
       .inspections = {indication(time, true, 0.7, 0.1), cover_reading(44),
                       chloride_reading(10 * year, 20, 0.7, 0.2)},
       .elements = {{}, {0, 2, {{0, 0}, {1, 0}}}, {0, 1, {{1, 0}, {2, 0}}}, {0, 1, {{0, 0, true}}}},
       .calibrated = std::vector<cpt::ReadingIndex>(calibrated ? 1 : 0, {2, 0})},
      {{time}});
  const bn::Network network = structure.network({"a", "b1", "b2", "c", "d"});
  const auto posterior = as_read(network);
  std::size_t element = 0;
  for (const std::string label : {"a", "b2", "c", "d"}) {
    CHECK(posterior.marginal(network.id("time_to_depassivation_" + label))[0] ==
          Approx(structure.probabilities()[element++]).epsilon(1e-7));
  }
}

TEST_CASE(
    "a borrowed reading informs its element alone, and a calibrated core is not counted again") {
  const LogNormalLife life;
  const double time = life.time(0);
  const auto probabilities = solved({.priors = {life.calibrated_prior(0.6)},
                                     .inspections = {indication(time, true, 0.7, 0.1),
                                                     chloride_reading(10 * year, 20, 1.1, 0.05)},
                                     .elements = {{}, {0, 50, {{0, 0, true}}}, {0, 1, {{1, 0}}}},
                                     .calibrated = {{1, 0}}},
                                    {{time}})
                                 .probabilities();
  const double correlation = 0.6 * life.diffusion_variance() / (life.sd() * life.sd());
  const double alarmed = normal_mean([&](double common) {
    const double before = given_common(0, correlation, common);
    return 0.7 * before / (0.1 + 0.6 * before);
  });
  CHECK(probabilities[0] == Approx(0.5).margin(0.002));
  CHECK(probabilities[1] == Approx(alarmed).margin(0.002));
  CHECK(probabilities[2] > 0.8);
}

TEST_CASE("one element of a structure is a spot, whatever is correlated") {
  const std::vector inspections{cover_reading(35), chloride_reading(47 * year, 25, 0.95, 0.15)};
  const double spot = spot_at(wall_prior(), inspections, {70 * year}).answer()[0];
  // With 1, the nodes cannot represent a state's law, so that it is sampled by itself.
  const double correlation = GENERATE(0.0, 0.6, 1.0);
  const auto alone = solved(
      {{wall_prior(0.6 * correlation, correlation)}, inspections, {{0, 1, {{0, 0}, {1, 0}}}}},
      {{70 * year}});
  CHECK(alone.probabilities()[0] == Approx(spot).margin(0.003));
}

TEST_CASE("the kernels of the parameter nodes mix to any law that is wide enough") {
  using Link = models::Population::Link;
  models::Prior prior = wall_prior();
  prior.set({{{"surface_chloride", Link::exponential}, {"age_factor", Link::logistic}},
             {{{1, 0.6}, {0.4, 0, 0, 0.5}}}});
  const cpt::ParameterSpace space(prior, true);
  const cpt::ElementModel element(space, {});
  const cpt::ParameterNodes nodes({element, cpt::fit_folded_readings(element, 1), {}, 1}, {}, 8, 0);
  const std::size_t a = space.nodes().at(0);
  const std::size_t b = space.nodes().at(1);
  const std::size_t size = space.dimensions() + 1;
  std::mt19937 random(7);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  for (int trial = 0; trial < 50; ++trial) {
    cpt::Gaussian law = cpt::Gaussian::round(size);
    law.mean[a] = between(-3, 3);
    law.mean[b] = between(-3, 3);
    law.factor[a * size + a] = between(0.4, 1.5);
    law.factor[b * size + b] = between(0.4, 1.5);
    law.factor[b * size + a] = between(-0.7, 0.7) * law.at(b, b);
    const cpt::NodeBox box = nodes.box(law).value();
    const auto [rows, probabilities] = nodes.prior(law, box, box);
    // That the sum of the two coordinates lies beyond some sds: a step, the hardest thing to mix.
    const double score = between(-1, 4);
    const double limit =
        law.mean[a] + law.mean[b] +
        score * std::sqrt(law.covariance(a, a) + 2 * law.covariance(a, b) + law.covariance(b, b));
    double beyond = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const cpt::Gaussian kernel = nodes.kernel(box.level, box.index(rows[i]));
      beyond += probabilities[i] * models::normal_cdf((kernel.mean[a] + kernel.mean[b] - limit) /
                                                      std::hypot(kernel.sd(a), kernel.sd(b)));
    }
    CHECK(beyond == Approx(models::normal_cdf(-score)).epsilon(1e-3));
  }
}

TEST_CASE("a large cover survey gives each element what its own reading would") {
  const LogNormalLife life;
  const double time = life.time(-0.5);
  cpt::Structure problem{{life.prior()}, {cover_reading(0)}};
  problem.inspections[0].readings.clear();
  for (std::uint32_t i = 0; i < 3000; ++i) {
    problem.inspections[0].readings.push_back({.value = (30 + 0.0137 * i) * millimetre});
    problem.elements.push_back({0, 1, {{0, i}}});
  }
  const auto posterior = solved(problem, {{time}});
  for (const std::size_t i : {0, 777, 1501}) {
    const auto spot = spot_at(life.prior(), {cover_reading(30 + 0.0137 * i)}, {time});
    CHECK(posterior.probabilities()[i] == Approx(spot.answer()[0]).margin(1e-3));
  }
}

TEST_CASE("the network names the element whose readings are impossible") {
  const cpt::Structure problem{
      {LogNormalLife().prior()},
      {cover_reading(40), indication(30 * year, true, 1, 0), indication(40 * year, false, 1, 0)},
      {{0, 1, {{0, 0}}}, {0, 1, {{1, 0}, {2, 0}}}}};
  CHECK_THROWS_WITH(solved(problem, {{50 * year}}), Says("the alarm") && !Says("cover survey"));
}

TEST_CASE("one wild reading on a map is named and set aside, but many are refused") {
  const LogNormalLife life;
  const double time = life.time(-1);
  const auto map_with = [&](const std::vector<models::Reading>& odd,
                            const models::InspectionMethod& method) {
    cpt::Structure map{{life.prior(0.5, 0.5)},
                       {{"the survey", method, odd, true}},
                       std::vector<cpt::Element>(8),
                       8};
    for (std::uint32_t i = 0; i < odd.size(); ++i) map.elements[i].readings = {{0, i}};
    return solved(map, {{time}});
  };
  const auto covers = cover_reading(0).method;
  const auto contents = chloride_reading(0, 0, 0, 0.05).method;
  const auto thin = map_with({{.value = 0.003, .x = 2.5}}, covers);
  CHECK(thin.probabilities()[0] > 0.99);
  for (const auto& map :
       {thin, map_with({{.value = 0.9, .x = 2.5}}, covers),
        map_with({{.value = 9, .time = 10 * year, .depth = 0.02, .x = 2.5}}, contents)}) {
    REQUIRE(map.warnings().size() == 1);
    CHECK_THAT(map.warnings()[0].message, Says("the survey at x = 2.5 m"));
    CHECK(map.probabilities()[7] == Approx(models::normal_cdf(-1)).margin(0.002));
  }
  CHECK_THROWS_AS(map_with({{.value = 0.9}, {.value = 0.8}}, covers), NoAnswerError);
}

}  // namespace brine::test
