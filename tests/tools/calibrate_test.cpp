#include "brine/tools/calibrate.hpp"

#include <algorithm>
#include <cmath>

#include "brine/models/campaign.hpp"
#include "support/catch.hpp"
#include "support/warnings.hpp"

namespace brine {
namespace {

using models::day;
using models::Distribution;

struct Laboratory {
  Study study;
  models::Prior truth;
  models::Campaign campaign{
      {}, {0.002, 0.006, 0.01, 0.014, 0.02, 0.04}, 0, Distribution::normal({0, 0.01}), 0.03};

  explicit Laboratory(const std::string& model) : truth(models::find_model(model)) {
    if (model != "fick") truth.set("reference_age", Distribution::fixed(30 * day));
    if (model == "nilsson") truth.set("exposure_start", Distribution::fixed(30 * day));
    study.prior = truth;
    study.chloride.unit = "g/kg concrete";
    study.calibrate = CalibrateSettings{.band_depths = {0.01}, .band_times = {300 * day}};
    truth.set("surface_chloride", Distribution::lognormal({1.28, 0.256}));
    truth.set("diffusion", Distribution::lognormal({7e-12, 1.05e-12}));
    if (model != "fick") truth.set("age_factor", Distribution::fixed(0.5));
  }

  CalibrateSettings& settings() {
    return study.calibrate ? *study.calibrate : study.calibrate.emplace();
  }
  void drill(std::vector<models::CoreBatch> batches) {
    campaign.batches = std::move(batches);
    study.profiles = simulate_campaign(truth, campaign, 1);
  }
  void drill_both(std::size_t cores, double last_factor = 4) {
    drill({{65 * day, cores},
           {320 * day, cores},
           {50 * day, cores, 200 * day},
           {400 * day, cores, last_factor * 400 * day}});
  }
};

const cpt::ParameterEstimate& estimate_named(const Calibration& calibration,
                                             const std::string& name) {
  return calibration.parameters.at(
      std::ranges::find(calibration.parameters, name, &cpt::ParameterEstimate::name) -
      calibration.parameters.begin());
}

/// Within about three posterior standard deviations, which are no more than `share` of the truth.
void check_recovers(const cpt::IntervalEstimate& estimate, double truth, double share) {
  CHECK(std::abs(estimate.value - truth) < estimate.high - estimate.low);
  CHECK(estimate.high - estimate.low < 3.3 * share * truth);
}

TEST_CASE("calibration recovers a population and its error in every model") {
  const std::string model = GENERATE("fick", "fib34", "nilsson");
  Laboratory lab(model);
  lab.truth.set("initial_chloride", Distribution::fixed(0.05));
  lab.drill({{100 * day, 40}, {600 * day, 40}});
  const Calibration found = calibrate(lab.study);
  check_recovers(estimate_named(found, "surface_chloride").mean, 1.28, 0.03);
  check_recovers(estimate_named(found, "surface_chloride").sd, 0.256, 0.15);
  check_recovers(estimate_named(found, "diffusion").mean, 7e-12, 0.06);
  check_recovers(estimate_named(found, "diffusion").sd, 1.05e-12, 0.15);
  check_recovers(estimate_named(found, "initial_chloride").mean, 0.05, 0.05);
  if (model != "fick") check_recovers(estimate_named(found, "age_factor").mean, 0.5, 0.08);
  const auto error = found.error.value_or(cpt::EstimatedError());
  check_recovers(error.absolute, 0.01, 0.15);
  check_recovers(error.relative, 0.03, 0.15);
  CHECK(found.warnings.empty());

  lab.campaign.depths = {0.01};
  lab.drill({{300 * day, 4000}});
  const Band& band = found.bands.at(0);
  const auto inside = std::ranges::count_if(lab.study.profiles, [&](const auto& profile) {
    return profile.readings[0].value > band.reading_q05 &&
           profile.readings[0].value < band.reading_q95;
  });
  CHECK(inside / 4000.0 == Approx(0.9).margin(0.06));
}

TEST_CASE("exact readings give the sample's own moments") {
  Laboratory lab("fick");
  lab.campaign.error = {};
  lab.campaign.relative_error = 0;
  lab.campaign.depths[0] = 0;
  lab.drill({{300 * day, 120}});
  double mean = 0;
  for (const auto& profile : lab.study.profiles) mean += profile.readings[0].value / 120;
  const Calibration found = calibrate(lab.study);
  CHECK(estimate_named(found, "surface_chloride").mean.value == Approx(mean).epsilon(0.004));
  check_recovers(estimate_named(found, "diffusion").sd, 1.05e-12, 0.1);
}

TEST_CASE("one common unknown has the posterior of a linear regression") {
  Laboratory lab("fick");
  lab.truth.set("diffusion", Distribution::fixed(7e-12));
  lab.study.prior.set("diffusion", Distribution::fixed(7e-12));
  lab.study.prior.set("surface_chloride", Distribution::normal({1.5, 0.1}));
  lab.settings().vary.emplace();
  lab.settings().common = {"surface_chloride"};
  lab.settings().error = Distribution::normal({0.02, 0.2});
  lab.drill({{300 * day, 2}});
  double precision = 100;
  double moment = 150;
  for (const auto& profile : lab.study.profiles) {
    for (const auto& reading : profile.readings) {
      const double share = std::erfc(reading.depth / (2 * std::sqrt(7e-12 * 300 * day)));
      precision += share * share / 0.04;
      moment += share * (reading.value - 0.02) / 0.04;
    }
  }
  const Calibration found = calibrate(lab.study);
  REQUIRE(found.parameters.size() == 1);
  CHECK(found.parameters[0].mean.value == Approx(moment / precision).margin(5e-4));
  CHECK(found.parameters[0].mean.high ==
        Approx(moment / precision + 1.64485 / std::sqrt(precision)).margin(5e-4));
  CHECK(found.parameters[0].sd.value == 0);
}

TEST_CASE("accelerated cores narrow the age factor only when one factor ties them") {
  Laboratory lab("nilsson");
  lab.drill_both(8);
  const Calibration iterative = calibrate(lab.study);
  CHECK(iterative.procedure == Procedure::iterative);
  check_recovers(iterative.equivalent_times.at(0).time, 200 * day, 0.15);
  check_recovers(iterative.equivalent_times.at(1).time, 1600 * day, 0.5);
  const cpt::IntervalEstimate loose = estimate_named(iterative, "age_factor").mean;
  CHECK(iterative.iterations.back().age_factor.value_or(0) == Approx(loose.value).margin(0.02));
  CHECK(iterative.iterations.front().age_factor.value_or(0) == Approx(loose.value).margin(0.06));

  lab.settings().procedure = Procedure::joint;
  const Calibration joint = calibrate(lab.study);
  const cpt::IntervalEstimate tight = estimate_named(joint, "age_factor").mean;
  check_recovers(tight, 0.5, 0.12);
  check_recovers(joint.acceleration.value_or(cpt::IntervalEstimate()), 4, 0.15);
  CHECK(tight.high - tight.low < 0.7 * (loose.high - loose.low));
  CHECK_FALSE(has_warning(joint.warnings, "acceleration_not_constant"));

  lab.drill_both(8, 0.8);
  CHECK(has_warning(calibrate(lab.study).warnings, "acceleration_not_constant"));
}

TEST_CASE("an age factor near 1 leaves equivalent times open-ended") {
  Laboratory lab("fib34");
  lab.truth.set("age_factor", Distribution::fixed(0.9));
  lab.drill_both(3);
  const Calibration found = calibrate(lab.study);
  CHECK(has_warning(found.warnings, "equivalent_time_open_ended"));
  for (const auto& test : found.equivalent_times) CHECK(test.mean < test.time.high);
}

TEST_CASE("a varying age factor is found with its scatter") {
  Laboratory lab("fib34");
  lab.truth.set("age_factor", Distribution::beta({0.3, 0.08}, 0, 1));
  lab.settings().vary = {"surface_chloride", "diffusion", "age_factor"};
  lab.drill({{30 * day, 80}, {2000 * day, 80}});
  const Calibration found = calibrate(lab.study);
  check_recovers(estimate_named(found, "age_factor").mean, 0.3, 0.05);
  check_recovers(estimate_named(found, "age_factor").sd, 0.08, 0.15);
  check_recovers(estimate_named(found, "diffusion").sd, 1.05e-12, 0.15);
}

TEST_CASE("a prior on the age factor leaves the band at the cores' age alone") {
  Laboratory lab("fib34");
  lab.drill({{300 * day, 10}});
  CHECK_THROWS_WITH(calibrate(lab.study), Says("single age"));
  lab.study.prior.set("age_factor", Distribution::fixed(0.5));
  const Band known = calibrate(lab.study).bands.at(0);
  lab.study.prior.set("age_factor", Distribution::beta({0.4, 0.15}, 0, 1));
  const Calibration found = calibrate(lab.study);
  CHECK(found.bands.at(0).q95 == Approx(known.q95).epsilon(0.02));
  CHECK(found.bands.at(0).q05 == Approx(known.q05).epsilon(0.02));
  CHECK(has_warning(found.warnings, "age_factor_poorly_identified"));
}

TEST_CASE("a posterior at the edge widens a default range and warns of the study's") {
  Laboratory lab("nilsson");
  lab.truth.set("age_factor", Distribution::fixed(1.2));
  lab.drill({{20 * day, 10}, {2000 * day, 10}});
  const Calibration widened = calibrate(lab.study);
  CHECK(has_warning(widened.warnings, "grid_widened"));
  check_recovers(estimate_named(widened, "age_factor").mean, 1.2, 0.08);
  lab.study.prior.set("age_factor", Distribution::uniform(0, 0.9));
  CHECK(has_warning(calibrate(lab.study).warnings, "posterior_at_edge"));
}

TEST_CASE("a core unlike the rest is flagged") {
  Laboratory lab("fick");
  lab.drill({{300 * day, 12}});
  for (auto& reading : lab.study.profiles[3].readings) reading.value *= 6;
  std::swap(lab.study.profiles[7].readings[0].value, lab.study.profiles[7].readings[2].value);
  const Calibration found = calibrate(lab.study);
  CHECK_THAT(found.cores[3].misfit, Says("surface chloride is far higher"));
  CHECK_THAT(found.cores[7].misfit, Says("shape"));
  CHECK(std::ranges::count_if(found.cores, [](const auto& core) { return core.misfit.empty(); }) ==
        10);
}

TEST_CASE("cores that contradict the study as a group are not absorbed in silence") {
  Laboratory lab("fib34");
  lab.study.prior.set("age_factor", Distribution::fixed(0.5));
  lab.drill_both(6);
  const auto scale = [&](double factor, const auto& chosen) {
    for (auto& profile : lab.study.profiles) {
      for (auto& reading : profile.readings) reading.value *= chosen(profile, reading) ? factor : 1;
    }
  };
  std::string code;
  SECTION("a narrow prior on the diffusion") {
    lab.study.prior.set("diffusion", Distribution::lognormal({30e-12, 1e-12}));
    code = "prior_conflict";
  }
  SECTION("a bounded prior on the initial chloride") {
    lab.study.prior.set("initial_chloride", Distribution::beta({0.1, 0.02}, -0.02, 1));
    code = "prior_conflict";
  }
  SECTION("a wrong age factor") {
    lab.study.prior.set("age_factor", Distribution::fixed(0.1));
    code = "ageing_conflict";
  }
  SECTION("a wrong fixed diffusion") {
    lab.study.prior.set("diffusion", Distribution::fixed(0.3e-12));
    code = "poor_fit";
  }
  SECTION("a stronger solution in the tests") {
    scale(2, [](const auto& profile, const auto&) { return profile.accelerated; });
    code = "surface_chloride_differs";
  }
  SECTION("a surface content that builds up") {
    scale(0.4, [](const auto& profile, const auto&) { return profile.time == 65 * day; });
    code = "surface_chloride_differs";
  }
  SECTION("a washed-out skin") {
    scale(0.5, [](const auto&, const auto& reading) { return reading.depth < 0.003; });
    code = "surface_peak";
  }
  SECTION("a background that is left out of common") {
    lab.truth.set("initial_chloride", Distribution::fixed(0.15));
    lab.drill({{100 * day, 8}});
    lab.settings().common.emplace();
    code = "background_chloride";
  }
  CHECK(has_warning(calibrate(lab.study).warnings, code));
}

TEST_CASE("an error whose density jumps at its edge is resolved") {
  Laboratory lab("fick");
  lab.truth.set("initial_chloride", Distribution::fixed(0.05));
  lab.campaign.relative_error = 0;
  lab.settings().error = lab.campaign.error = Distribution::gamma({0.03, 0.03});
  lab.drill({{100 * day, 5}});
  const Calibration found = calibrate(lab.study);
  check_recovers(estimate_named(found, "initial_chloride").mean, 0.05, 0.25);
  check_recovers(estimate_named(found, "diffusion").mean, 7e-12, 0.2);
  CHECK(found.warnings.empty());
}

TEST_CASE("a reading beyond the range of the error is noticed") {
  Laboratory lab("fick");
  lab.study.prior.set("diffusion", Distribution::fixed(7e-12));
  lab.truth.set("diffusion", Distribution::fixed(7e-12));
  lab.campaign.relative_error = 0;
  lab.settings().error = lab.campaign.error = Distribution::uniform(-0.05, 0.05);
  lab.drill({{100 * day, 5}});
  const bool beyond = GENERATE(false, true);
  if (beyond) lab.study.profiles[0].readings.back().value = 0.2;
  CHECK(has_warning(calibrate(lab.study).warnings, "error_out_of_range") == beyond);
}

TEST_CASE("one core gives wide bands that hold it, and a warning") {
  Laboratory lab("fick");
  lab.drill({{300 * day, 1}});
  const Calibration found = calibrate(lab.study);
  const double reading = lab.study.profiles[0].readings[2].value;
  CHECK(found.bands.at(0).q05 < 0.7 * reading);
  CHECK(found.bands.at(0).q95 > 1.4 * reading);
  CHECK(found.bands.at(0).q50 == Approx(reading).epsilon(0.2));
  CHECK(has_warning(found.warnings, "few_cores"));
}

TEST_CASE("the published procedure finds equivalent times, and says that it is biased") {
  Laboratory lab("nilsson");
  lab.campaign.error = {};
  lab.drill_both(100);
  lab.settings().procedure = Procedure::published;
  lab.settings().published = {25, 25, 10, 30, 30};
  lab.study.prior.set("age_factor", Distribution::fixed(0.5));
  const Calibration found = calibrate(lab.study);
  CHECK(has_warning(found.warnings, "published_bias"));
  CHECK(estimate_named(found, "diffusion").mean.value == Approx(7e-12).epsilon(0.15));
  CHECK(found.equivalent_times.at(1).mean == Approx(1600 * day).epsilon(0.3));
  lab.settings().published.max_equivalent_time = 900 * day;
  CHECK(has_warning(calibrate(lab.study).warnings, "posterior_at_edge"));
  CHECK_THROWS_WITH(calibrate(lab.study, {.max_bytes = 100'000}), Says("--max-memory"));
}

TEST_CASE("the published loop finds a free age factor") {
  const double age_factor = GENERATE(0.25, 0.5);
  Laboratory lab("fib34");
  lab.truth.set("age_factor", Distribution::fixed(age_factor));
  lab.campaign.error = {};
  lab.drill_both(100);
  lab.settings().procedure = Procedure::published;
  lab.settings().published = {25, 25, 20, 30, 30};
  const Calibration found = calibrate(lab.study);
  REQUIRE(found.iterations.size() >= 3);
  // The natural cores alone give the truth. The loop then adds the procedure's known bias.
  const double settled = estimate_named(found, "age_factor").mean.value;
  CHECK(found.iterations[0].age_factor.value_or(0) == Approx(age_factor).margin(0.02));
  CHECK(settled == Approx(age_factor).margin(0.08));
  CHECK(found.iterations.rbegin()[1].age_factor.value_or(0) == Approx(settled).margin(0.001));

  lab.study.prior.set("age_factor", Distribution::fixed(settled));
  const Calibration held = calibrate(lab.study);
  CHECK(estimate_named(found, "diffusion").mean.value ==
        Approx(estimate_named(held, "diffusion").mean.value));
  CHECK(found.equivalent_times.at(1).mean == Approx(held.equivalent_times.at(1).mean));
}

TEST_CASE("a calibration that the study cannot support is refused") {
  Laboratory lab("nilsson");
  lab.drill_both(2);
  std::string reason;
  SECTION("no natural cores") {
    std::erase_if(lab.study.profiles, [](const auto& profile) { return !profile.accelerated; });
    reason = "at least one profile must be natural";
  }
  SECTION("both varying and common") {
    lab.settings().vary = lab.settings().common = {"diffusion"};
    reason = "either differs between cores or does not";
  }
  SECTION("fixed and unknown") {
    lab.study.prior.set("age_factor", Distribution::fixed(0.3));
    lab.settings().common = {"age_factor"};
    reason = "[parameters] fixes it";
  }
  SECTION("not seen by profiles") {
    lab.settings().vary = {"cover"};
    reason = "says nothing about it";
  }
  SECTION("a scatter that the diffusion takes in") {
    lab.settings().vary = {"model_error"};
    reason = "list diffusion";
  }
  SECTION("nothing but detection limits") {
    for (auto& profile : lab.study.profiles) {
      for (auto& reading : profile.readings) reading.below = true;
    }
    reason = "nothing to calibrate on";
  }
  SECTION("a missing constant") {
    lab.study.prior = models::Prior(lab.truth.model());
    reason = "needs reference_age, exposure_start";
  }
  CHECK_THROWS_AS(calibrate(lab.study), InputError);
  CHECK_THROWS_WITH(calibrate(lab.study), Says(reason));
}

}  // namespace
}  // namespace brine
