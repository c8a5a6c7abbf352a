#include "brine/cpt/internal/outlook.hpp"
#include "cpt/problems.hpp"
#include "support/catch.hpp"

namespace brine::test {
namespace {

using models::normal_cdf;

std::vector<models::Inspection> wall_core() {
  return {cover_reading(35), indication(47 * year, false, 0.8, 0.01),
          chloride_reading(47 * year, 15, 1.7, 0.08), chloride_reading(47 * year, 25, 0.95, 0.08),
          chloride_reading(47 * year, 35, 0.42, 0.08)};
}

/// The content at 20 mm after 10 years when LogNormalLife's diffusion has this score.
double content_at(const LogNormalLife& life, double score) {
  const double diffusion = life.prior().distribution(4).from_score(score);
  return 2 * std::erfc(0.02 / (2 * std::sqrt(diffusion * 10 * year)));
}

}  // namespace

TEST_CASE("a spot gives the closed-form lognormal life, far into its tail") {
  const auto life = GENERATE(LogNormalLife{0.2, 0.4}, LogNormalLife{0.2, 0}, LogNormalLife{0, 0.4});
  const std::vector scores{-5.5, -4.0, -2.0, 0.0, 1.5};
  std::vector<double> times(scores.size());
  std::ranges::transform(scores, times.begin(), [&](double score) { return life.time(score); });
  const auto spot = spot_at(life.prior(), {}, times);
  for (std::size_t k = 0; k < scores.size(); ++k)
    CHECK(spot.answer()[k] == Approx(normal_cdf(scores[k])).epsilon(0.005));
  CHECK(spot.warnings().empty());
}

TEST_CASE("a spot with nothing uncertain depassivates at one time") {
  const LogNormalLife life{0, 0};
  CHECK(spot_at(life.prior(), {}, {0, 0.999 * life.time(0), 1.001 * life.time(0)}).answer() ==
        std::vector<double>{0, 0, 1});
}

TEST_CASE("an indication follows Bayes' rule") {
  const LogNormalLife life;
  const double time = life.time(models::normal_quantile(0.22));
  const auto after = [&](bool indicated) {
    return spot_at(life.prior(), {indication(time, indicated, 0.25, 0.05)}, {time}).answer()[0];
  };
  CHECK(after(true) == Approx(0.055 / (0.055 + 0.039)).margin(2e-4));
  CHECK(after(false) == Approx(0.165 / (0.165 + 0.741)).margin(2e-4));
}

TEST_CASE("a cover reading agrees with quadrature, however sharp") {
  const double sd = GENERATE(0.05, 2.0, 15.0);
  const LogNormalLife life;
  const double time = life.time(-2);
  const auto cover = life.prior().distribution(3);
  const auto diffusion = life.prior().distribution(4);
  const auto likelihood = [&](double score) {
    return models::normal_pdf((cover.from_score(score) / millimetre - 48) / sd);
  };
  const double evidence = normal_mean(likelihood, 5e-4);
  const double exact = normal_mean(
      [&](double z) {
        return likelihood(z) * diffusion.survival(std::pow(cover.from_score(z) / 1.2, 2) / time);
      },
      5e-4);
  const double mean =
      normal_mean([&](double z) { return likelihood(z) * cover.from_score(z); }, 5e-4);
  const auto spot = spot_at(life.prior(), {cover_reading(48, sd)}, {time});
  CHECK(spot.answer()[0] == Approx(exact / evidence).epsilon(0.01));
  CHECK(spot.parameters()[0].posterior.mean == Approx(mean / evidence).epsilon(1e-3));
  CHECK(spot.effects()[0].probability_without[0] == Approx(normal_cdf(-2)).epsilon(0.01));
}

TEST_CASE("a chloride reading agrees with quadrature, and leaves the prior as it was") {
  const double sd = GENERATE(0.002, 0.1);
  const LogNormalLife life;
  const double time = life.time(-1);
  const double value = content_at(life, 1.5);
  const auto prior = life.prior();
  const auto likelihood = [&](double z) {
    return models::normal_pdf((content_at(life, z) - value) / sd);
  };
  const double exact = normal_mean([&](double z) {
    return likelihood(z) *
           prior.distribution(3).cdf(1.2 * std::sqrt(prior.distribution(4).from_score(z) * time));
  });
  const auto spot = spot_at(prior, {chloride_reading(10 * year, 20, value, sd)}, {time});
  CHECK(spot.answer()[0] == Approx(exact / normal_mean(likelihood)).margin(5e-4));
  CHECK(spot.effects()[0].probability_without[0] == Approx(normal_cdf(-1)).margin(5e-4));
  const double tail =
      normal_mean([&](double z) { return normal_cdf((content_at(life, z) - value) / sd); });
  CHECK(spot.effects()[0].tail_probability[0] == Approx(2 * tail).epsilon(0.02));
}

TEST_CASE("bounds truncate their parameters") {
  const LogNormalLife life{0, 0.4};
  const double limit = life.prior().distribution(4).from_score(1);
  const models::Inspection bound{"the bound", models::Bound{"diffusion", 0, limit}, {{}}};
  const auto spot = spot_at(life.prior(), {bound}, {life.time(-1.5), life.time(0)});
  CHECK(spot.answer()[0] == 0);
  CHECK(spot.answer()[1] == Approx(1 - 0.5 / normal_cdf(1)).margin(5e-4));

  const LogNormalLife by_cover{0.2, 0};
  const double thin = by_cover.prior().distribution(3).from_score(-1);
  const models::Inspection above{"the bound", models::Bound{"cover", thin}, {{}}};
  CHECK(spot_at(by_cover.prior(), {above}, {by_cover.time(0)}).answer()[0] ==
        Approx(1 - 0.5 / normal_cdf(1)).margin(5e-4));
}

TEST_CASE("a spot and its written network agree with sampling, on any number of threads") {
  const auto solve = [] { return spot_at(wall_prior(), wall_core(), {70 * year}); };
  const auto spot = solve();
  const bn::Network network = spot.network();
  const auto states = as_read(network).marginal(network.id("time_to_depassivation"));
  // The reference has a standard error of 0.002.
  CHECK(spot.answer()[0] == Approx(0.2001).margin(0.007));
  CHECK(states[0] + states[1] == Approx(spot.answer()[0]).epsilon(1e-6));
  const ThreadLimit one_thread(1);
  CHECK(solve().answer() == spot.answer());
}

TEST_CASE("the outcomes of a planned reading average to the present belief") {
  const LogNormalLife life;
  const double time = life.time(0);
  const auto spot = spot_at(life.prior(), {}, {time});
  const std::vector<models::InspectionMethod> methods{
      cover_reading(0).method, chloride_reading(0, 0, 0, 0.05).method, models::Indication{0.8, 0.1},
      models::PotentialDensities{Distribution::normal({-0.3, 0.08}),
                                 Distribution::normal({-0.1, 0.05})}};
  for (const auto& method : methods) {
    const cpt::PlannedReading planned{method, {.time = time, .depth = 0.02}};
    const cpt::OutcomeModel model = spot.outcomes(0, {&planned, 1})[0];
    const auto joint = model.joint({spot.answer()[0], 1 - spot.answer()[0]});
    REQUIRE(model.values.size() == joint.size());
    double failed = 0;
    double guessed_right = 0;
    for (const auto& row : joint) {
      failed += row[0];
      guessed_right += std::max(row[0], row[1]);
    }
    CHECK(failed == Approx(spot.answer()[0]).epsilon(1e-9));
    CHECK(guessed_right > 0.7);
  }
}

TEST_CASE("evidence that a spot cannot produce is refused by name") {
  const auto solve = [](std::vector<models::Inspection> inspections) {
    return spot_at(LogNormalLife().prior(), std::move(inspections), {50 * year});
  };
  CHECK_THROWS_AS(solve({cover_reading(900)}), NoAnswerError);
  CHECK_THROWS_WITH(solve({cover_reading(40), chloride_reading(10 * year, 20, 9, 0.1)}),
                    Says("the core") && !Says("cover survey"));
  CHECK_THROWS_WITH(solve({cover_reading(40), indication(30 * year, true, 1, 0),
                           indication(40 * year, false, 1, 0)}),
                    Says("the alarm") && Says("the all-clear") && !Says("cover survey"));
}

TEST_CASE("a spot past the memory limit is refused with the nodes to coarsen") {
  CHECK_THROWS_WITH(solved(cpt::one_spot(wall_prior()), {{50 * year}}, {.max_bytes = 10000}),
                    Says("time_to_depassivation") && Says("cover ("));
}

TEST_CASE("a population that holds the cover is honoured, alone or tied to the diffusion") {
  const double tie = GENERATE(0.0, 0.7, -1.0);
  const bool read = GENERATE(false, true);
  const LogNormalLife life;
  const double time = life.time(-0.5);
  const std::array medians{0.042, 0.055};
  models::Population population{{{"cover", models::Population::Link::exponential},
                                 {"diffusion", models::Population::Link::exponential}}};
  double evidence = 0;
  double exact = 0;
  for (const double median : medians) {
    const double own = 0.4 * std::sqrt(1 - tie * tie);
    population.draws.push_back({{std::log(median), std::log(1e-12)}, {0.1, 0, 0.4 * tie, own}});
    const auto likelihood = [&](double z) {
      return read ? models::normal_pdf((median * std::exp(0.1 * z) - 0.046) / 0.003) : 1;
    };
    evidence += normal_mean(likelihood);
    exact += normal_mean([&](double z) {
      const double excess =
          std::log(1e-12 * time * 1.44 / (median * median)) + (0.4 * tie - 0.2) * z;
      return likelihood(z) * normal_cdf(excess / (own + 1e-12));
    });
  }
  models::Prior prior = life.prior();
  prior.set(population);
  const auto spot = spot_at(prior, std::vector(read ? 1 : 0, cover_reading(46, 3)), {time});
  CHECK(spot.answer()[0] == Approx(exact / evidence).margin(tie == -1 ? 0.01 : 0.002));
}

TEST_CASE("a calibration gives the service life an interval, and the curve a band") {
  const LogNormalLife life;
  const double between = std::sqrt(0.6 * life.diffusion_variance());
  const double within = std::sqrt(life.sd() * life.sd() - between * between);
  const auto outlook =
      cpt::outlook_of({cpt::one_spot(life.calibrated_prior(0.6)), {}}, {{life.time(0)}}, 1.3);
  const auto band = outlook.band.value_or(CalibrationBand());
  const auto life_at = [&](double score) {
    return life.time((score * between - 1.3 * within) / life.sd());
  };
  CHECK(outlook.service_life.value_or(0) == Approx(life.time(-1.3)).epsilon(0.005));
  CHECK(band.shortest_life.value_or(0) == Approx(life_at(-1.645)).epsilon(0.02));
  CHECK(band.longest_life.value_or(0) == Approx(life_at(1.645)).epsilon(0.02));
  const std::size_t k =
      std::ranges::find(outlook.curve.times, life.time(0)) - outlook.curve.times.begin();
  CHECK(band.high.at(k) == Approx(normal_cdf(1.645 * between / within)).margin(0.01));
}

}  // namespace brine::test
