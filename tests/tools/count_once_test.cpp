#include <algorithm>
#include <cmath>

#include "brine/tools/update.hpp"
#include "support/catch.hpp"
#include "workflows/map_layout.hpp"
#include "workflows/resolved_inspections.hpp"

namespace brine {
namespace {

using models::Distribution;
using models::year;

Study small_deck(double correlation) {
  Study study{.times = {30 * year}};
  study.prior.set("surface_chloride", Distribution::lognormal({2.5, 1}));
  study.prior.set("critical_chloride", Distribution::lognormal({0.6, 0.15}));
  study.prior.set("diffusion", Distribution::lognormal({12e-6 / year, 4.8e-6 / year}), correlation);
  study.prior.set("cover", Distribution::lognormal({0.048, 0.0096}));
  return study;
}

/// The same reading at the centre of each cell of a square.
StudyInspection square_survey(models::InspectionMethod method, models::Reading reading, int side,
                              double spacing) {
  models::Inspection survey{"the survey", std::move(method), {}, true};
  for (int i = 0; i < side; ++i) {
    for (int j = 0; j < side; ++j) {
      reading.x = (i + 0.5) * spacing;
      reading.y = (j + 0.5) * spacing;
      survey.readings.push_back(reading);
    }
  }
  return {survey};
}

TEST_CASE("a coarse reading is borrowed by every element of its cell but the nearest") {
  const models::Indication test{0.8, 0.1};
  const std::vector inspections{square_survey(test, {}, 2, 0.75).inspection,
                                square_survey(test, {}, 6, 0.25).inspection};
  const MapLayout layout = lay_out_map(inspections, Study{}.prior, {});
  REQUIRE(layout.elements.size() == 36);
  for (std::size_t e = 0; e < layout.elements.size(); ++e) {
    const auto& readings = layout.elements[e].readings;
    const models::Reading& coarse = inspections[0].readings[readings[0].reading];
    CHECK(readings[0].borrowed == (coarse.x != layout.x[e] || coarse.y != layout.y[e]));
    CHECK_FALSE(readings[1].borrowed);
  }
}

TEST_CASE("a useless cover map on a finer grid does not change what sampling learns") {
  Study study = small_deck(0.6);
  const models::PotentialDensities potentials{Distribution::normal({-0.35, 0.07}),
                                              Distribution::normal({-0.2, 0.07})};
  study.inspections = {square_survey(potentials, {.value = -0.3, .time = 30 * year}, 2, 1)};
  const UpdateOptions options{.method = UpdateMethod::mc, .samples = 1U << 19U};
  const Update alone = update(study, options);
  study.inspections.push_back(
      square_survey(models::CoverSurvey{Distribution::normal({0, 1})}, {.value = 0.048}, 8, 0.25));
  const Update refined = update(study, options);
  const double error =
      std::hypot(alone.sampling->standard_error[0], refined.sampling->standard_error[0]);
  CHECK(error < 0.02);
  CHECK(refined.probability[0] == Approx(alone.probability[0]).margin(3 * error));
}

TEST_CASE("sampling answers a map with one wild cover, and names it") {
  Study study = small_deck(0);
  study.inspections = {
      square_survey(models::CoverSurvey{Distribution::normal({0, 0.002})}, {.value = 0.048}, 4, 1)};
  study.inspections[0].inspection.readings[5].value = 0.005;
  const Update result = update(study, {.method = UpdateMethod::mc, .samples = 1U << 16U});
  const auto warning = std::ranges::find(result.warnings, "conflicting_reading", &Warning::code);
  REQUIRE(warning != result.warnings.end());
  CHECK_THAT(warning->message, Says("x = 1.5 m, y = 1.5 m"));
  CHECK(result.map->probability[5] > 0.9);
}

models::Profile core_of(const std::vector<double>& values, double first_depth, double x = 0) {
  models::Profile core{"core", 20 * year};
  for (std::size_t i = 0; i < values.size(); ++i) {
    core.readings.push_back(
        {.value = values[i], .time = core.time, .depth = first_depth + 0.01 * i, .x = x});
  }
  return core;
}

TEST_CASE("the readings of the calibration are found among the inspections, core by core") {
  Study study = small_deck(0);
  study.profiles = {core_of({1.2, 0.6, 0.1}, 0.015), core_of({1.5, 0.9, 0.3}, 0.015)};
  models::Inspection cores{"cores", models::ChlorideTest{Distribution::normal({0, 0.1})}, {}, true};
  // Another core with one equal value, the first with a slice more, and the second a year later.
  for (const auto& core :
       {core_of({2, 1.4, 0.8, 0.3}, 0.005, 1), core_of({2, 1.2, 0.6, 0.1}, 0.005, 2),
        core_of({1.5, 0.9, 0.3}, 0.015, 3)}) {
    for (models::Reading reading : core.readings) {
      if (reading.x == 3) reading.time += year;
      cores.readings.push_back(reading);
    }
  }
  study.inspections = {{cores}};
  CHECK(resolve_inspections(study).calibrated.empty());
  study.calibrate.emplace();
  const ResolvedInspections resolved = resolve_inspections(study);
  std::vector<std::size_t> found;
  for (const auto& index : resolved.calibrated) found.push_back(index.reading);
  CHECK(found == std::vector<std::size_t>{5, 6, 7});
  CHECK(std::ranges::count(resolved.warnings, "cores_count_once", &Warning::code) == 1);
}

TEST_CASE("sampling counts once a core that is both calibrated on and inspected") {
  Study study{.times = {40 * year}};
  study.prior.set("critical_chloride", Distribution::lognormal({0.6, 0.15}));
  study.prior.set("cover", Distribution::lognormal({0.048, 0.0096}));
  for (const auto& [surface, reach] : {std::pair{3.6, 0.036}, {2.0, 0.024}, {2.6, 0.028}}) {
    std::vector<double> contents;
    for (const double depth : {0.005, 0.015, 0.025, 0.035}) {
      contents.push_back(surface * std::erfc(depth / reach));
    }
    study.profiles.push_back(core_of(contents, 0.005));
    study.profiles.back().core += std::to_string(study.profiles.size());
  }
  const auto error = Distribution::normal({0, 0.3});
  study.calibrate.emplace().error = error;
  StudyInspection core{{"the core", models::ChlorideTest{error}, study.profiles[0].readings, true}};
  // A place that shares nothing with the core but the population, of which it has no more to say.
  const StudyInspection other{{"elsewhere", models::Indication{0.5, 0.5}, {{.x = 1}}, true}};
  study.inspections = {core, other};
  const Update map = update(study, {.method = UpdateMethod::mc, .samples = 1U << 19U});
  CHECK(map.map->probability[1] ==
        Approx(map.prior_probability[0]).margin(3 * map.map->standard_error[1]));

  core.inspection.mapped = false;
  study.inspections = {core};
  const Update spot = update(study, {.method = UpdateMethod::mc, .samples = 1U << 16U});
  CHECK(spot.probability[0] == Approx(map.map->probability[0]).margin(0.01));
}

}  // namespace
}  // namespace brine
