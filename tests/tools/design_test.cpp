#include <fmt/core.h>

#include "advice.hpp"
#include "facade.hpp"

namespace brine {
namespace {

const advice::Job spot_design{"design s.toml", advice::spot + "[design]\nlife = '50 year'\n"};

double required_cover(const advice::Job& job) {
  return advice::run(job).json()["required_cover_mm"].number();
}

}  // namespace

TEST_CASE("design agrees with closed forms") {
  const double index = GENERATE(0.5, 1.3, 2.3, 3.8);
  CAPTURE(index);
  const auto target = advice::under("[predict]", fmt::format("target_reliability = {}", index));
  CHECK(required_cover(advice::edited(spot_design, {target})) ==
        Approx(advice::front(50) + 8 * index).margin(0.5));

  // With a lognormal cover and coefficient, the margin is normal in the logarithms.
  double mean = 100;
  for (int step = 0; step < 50; ++step) {
    const double of_cover = std::log1p(64 / (mean * mean));
    const double of_diffusion = std::log1p(0.16);
    mean = advice::front(50) * std::exp(of_cover / 2 - of_diffusion / 4 +
                                        index * std::sqrt(of_cover + of_diffusion / 4));
  }
  const auto got =
      advice::run(advice::edited(spot_design, {target,
                                               {"'normal'", "'lognormal'"},
                                               {"'100 mm2/year'",
                                                "{ dist = 'lognormal', mean = 100, cov = 0.4, "
                                                "unit = 'mm2/year' }"}}))
          .json();
  CHECK(got["required_cover_mm"].number() == Approx(mean).margin(0.5));
  CHECK(got["importance"][0]["parameter"].text() == "diffusion");
}

TEST_CASE("design meets the target of a later stage") {
  const double shift =
      required_cover({"design s.toml", facade::study("cracking") + "[design]\nlife = '50 year'"}) -
      25;
  const auto cracked = [](double by) {
    return facade::mean_of([=](facade::Place place) {
      place.cover += by;
      return place.time_of(1) <= 50;
    });
  };
  CHECK(cracked(shift - 0.5) > 0.0968);
  CHECK(cracked(shift + 0.5) < 0.0968);
}

TEST_CASE("design puts concretes side by side, and says which none can protect") {
  advice::Job job = spot_design;
  for (const int diffusion : {25, 2000}) {
    job.study += fmt::format(
        "[[design.concrete]]\nname = 'D{0}'\nparameters = {{ diffusion = '{0} mm2/year' }}\n",
        diffusion);
  }
  const test::Run run = advice::run(job);
  CHECK(run.json()["concretes"][0]["required_cover_mm"].number() ==
        Approx(advice::front(50) / 2 + 8 * 1.3).margin(0.5));
  CHECK(run.json()["concretes"][1]["required_cover_mm"].is_null());
  CHECK(run.warns("no_cover_suffices"));
}

TEST_CASE("a target that no cover meets has no answer, and says what would help") {
  const test::Run run = advice::run(advice::edited(spot_design, {{"'100 mm2", "'2000 mm2"}}));
  CHECK(run.status == 3);
  CHECK_THAT(run.err, Says("no mean cover up to 200 mm") && Says("A denser concrete"));
  CHECK_THAT(advice::run({"design s.toml", advice::spot}).err, Says("needs a [design] section"));
}

}  // namespace brine
