// Censored readings and errors that grow with the value, against quadrature.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>

#include "brine/models/campaign.hpp"
#include "brine/models/internal/random.hpp"
#include "brine/tools/calibrate.hpp"
#include "brine/tools/plan.hpp"
#include "brine/tools/system.hpp"
#include "brine/tools/update.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"
#include "support/warnings.hpp"

namespace brine {
namespace {

using models::Distribution;
using models::millimetre;
using models::Reading;
using models::year;

/// A normal error, written out apart from the library.
struct TwoPartError {
  double bias;
  double sd;
  double relative;

  Distribution constant() const {
    return sd > 0 ? Distribution::normal({bias, sd}) : Distribution::fixed(bias);
  }
  double likelihood(const Reading& reading, double truth) const {
    const double width = std::max(std::hypot(sd, relative * truth), 1e-30);
    const double z = (reading.value - truth - bias) / width;
    if (reading.below || reading.above)
      return std::erfc((reading.above ? z : -z) / std::numbers::sqrt2) / 2;
    return std::exp(-z * z / 2) / width;
  }
};

const std::vector<TwoPartError> cover_errors{{0, 0.003, 0}, {0.001, 0.002, 0.1}, {0, 0, 0.12}};

/// The integrals of `weight` over a normal variable, up to `limit` and beyond it.
std::pair<double, double> mass_around(double limit, models::MeanSd normal,
                                      const std::function<double(double)>& weight) {
  std::pair<double, double> mass;
  for (int i = -500; i < 500; ++i) {
    const double x = limit + (i + 0.5) * normal.sd / 50;
    (i < 0 ? mass.first : mass.second) +=
        models::normal_pdf((x - normal.mean) / normal.sd) * weight(x);
  }
  return mass;
}

double share_under(double limit, models::MeanSd normal,
                   const std::function<double(double)>& weight) {
  const auto [under, over] = mass_around(limit, normal, weight);
  return under / (under + over);
}

/// The front has reached 40 mm at 10 years, and only the cover is uncertain.
Study study_of_cover(double correlation = 0) {
  Study study{.times = {10 * year}};
  study.prior.set("surface_chloride", Distribution::fixed(1));
  study.prior.set("critical_chloride", Distribution::fixed(std::erfc(1.0)));
  study.prior.set("diffusion", Distribution::fixed(40e-6 / year));
  study.prior.set("cover", Distribution::normal({0.045, 0.008}), correlation);
  return study;
}

StudyInspection covers_read(const TwoPartError& error, std::vector<Reading> readings,
                            bool mapped = false) {
  for (std::size_t i = 0; mapped && i < readings.size(); ++i) readings[i].x = i;
  return {{"covers", models::CoverSurvey{error.constant(), error.relative}, std::move(readings),
           mapped}};
}

/// Each element's chance of a cover under 40 mm, by quadrature over the common score.
std::vector<double> exact_cover_map(const TwoPartError& error, const std::vector<Reading>& readings,
                                    double correlation) {
  std::vector<double> sums(readings.size());
  double total = 0;
  const int steps = correlation > 0 ? 25 : 0;
  for (int step = -steps; step <= steps; ++step) {
    const models::MeanSd cover{0.045 + 0.008 * std::sqrt(correlation) * step / 5,
                               0.008 * std::sqrt(1 - correlation)};
    double weight = models::normal_pdf(step / 5.0);
    std::vector<double> shares;
    for (const Reading& reading : readings) {
      const auto [under, over] =
          mass_around(0.04, cover, [&](double x) { return error.likelihood(reading, x); });
      shares.push_back(under / (under + over));
      if (correlation > 0) weight *= under + over;
    }
    total += weight;
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += weight * shares[i];
  }
  for (double& sum : sums) sum /= total;
  return sums;
}

TEST_CASE("a spot's cover reading may be censored on either side, and its error may grow") {
  for (const TwoPartError& error : cover_errors) {
    for (const Reading& reading : {Reading{.value = 0.042}, Reading{.value = 0.042, .below = true},
                                   Reading{.value = 0.042, .above = true}}) {
      Study study = study_of_cover();
      study.inspections = {covers_read(error, {reading})};
      const double exact = exact_cover_map(error, {reading}, 0)[0];
      CAPTURE(error.relative, reading.below, reading.above);
      CHECK(update(study).probability[0] == Approx(exact).margin(0.001));
      CHECK(update(study, {UpdateMethod::mc, 1U << 16U}).probability[0] ==
            Approx(exact).margin(0.004));
    }
  }
}

TEST_CASE("a chloride reading may be censored on either side, and its error may grow") {
  // The steel depassivates where the surface content exceeds 1.
  Study study = study_of_cover();
  study.prior.set("cover", Distribution::fixed(0.04));
  study.prior.set("surface_chloride", Distribution::normal({0.9, 0.15}));
  for (const TwoPartError& error : {TwoPartError{0, 0.04, 0}, {-0.01, 0.02, 0.1}, {0, 0, 0.1}}) {
    for (const int side : {-1, 0, 1}) {
      const Reading reading{
          .value = 0.5, .time = 10 * year, .depth = 0.02, .below = side<0, .above = side> 0};
      study.inspections = {
          {{"core", models::ChlorideTest{error.constant(), error.relative}, {reading}}}};
      const double exact = 1 - share_under(1, {0.9, 0.15}, [&](double surface) {
                             return error.likelihood(reading, surface * std::erfc(0.5));
                           });
      CAPTURE(error.relative, side);
      const Update by_network = update(study);
      CHECK(by_network.probability[0] == Approx(exact).margin(0.002));
      CHECK(by_network.conflicts.empty());
      CHECK(update(study, {UpdateMethod::mc, 1U << 16U}).probability[0] ==
            Approx(exact).margin(0.004));
    }
  }
}

TEST_CASE("an error of any shape grows about its mean, with the variances adding") {
  const Distribution constant = Distribution::gumbel({0.001, 0.002});
  Study study = study_of_cover();
  study.inspections = {{{"cover", models::CoverSurvey{constant, 0.1}, {{.value = 0.042}}}}};
  const double exact = share_under(0.04, {0.045, 0.008}, [](double x) {
    return Distribution::gumbel({0.001, std::hypot(0.002, 0.1 * x)}).pdf(0.042 - x);
  });
  CHECK(update(study).probability[0] == Approx(exact).margin(0.001));
}

TEST_CASE("a map tells a limit from a reading of the same value") {
  std::vector<Reading> few{
      {.value = 0.042}, {.value = 0.042, .above = true}, {.value = 0.042, .below = true}};
  std::vector<Reading> many = few;
  for (int i = 0; i < 9; ++i) many.push_back({.value = 0.034 + 0.002 * i, .above = i > 6});
  for (const TwoPartError& error : cover_errors) {
    for (const auto& [readings, correlation] :
         {std::pair{few, 0.0}, {few, 0.5}, {many, 0.0}, {many, 0.5}}) {
      Study study = study_of_cover(correlation);
      study.inspections = {covers_read(error, readings, true)};
      const auto exact = exact_cover_map(error, readings, correlation);
      for (const UpdateMethod method : {UpdateMethod::bn, UpdateMethod::mc}) {
        const MapUpdate map = update(study, {method, 1U << 18U}).map.value_or(MapUpdate());
        REQUIRE(map.probability.size() == exact.size());
        CHECK(map.cover_censored.at(1) == 1);
        for (std::size_t i = 0; i < exact.size(); ++i) {
          CAPTURE(error.relative, correlation, method, i);
          // The network is held to the stated tolerance of a map's elements.
          CHECK(map.probability[i] ==
                Approx(exact[i]).margin(method == UpdateMethod::bn ? 0.003 : 0.015));
        }
      }
    }
  }
}

TEST_CASE("a large map that the meter's range cuts off agrees with its prior") {
  const TwoPartError error{0, 0.001, 0.08};
  std::vector<double> scores(12000);
  models::random_scores(3, 0, scores);
  std::vector<Reading> readings;
  for (std::size_t i = 0; i < scores.size(); i += 2) {
    const double cover = 0.045 + 0.008 * scores[i];
    const double value = cover + std::hypot(error.sd, error.relative * cover) * scores[i + 1];
    readings.push_back({.value = std::min(value, 0.043), .above = value > 0.043});
  }
  Study study = study_of_cover();
  study.inspections = {covers_read(error, readings, true)};
  const Update found = update(study);
  CHECK(found.conflicts.empty());
  CHECK_FALSE(has_warning(found.warnings, "map_conflicts_with_prior"));
  const MapUpdate map = found.map.value_or(MapUpdate());
  for (std::size_t i = 0; i < 40; ++i) {
    CHECK(map.probability.at(i) ==
          Approx(exact_cover_map(error, {readings[i]}, 0)[0]).margin(0.002));
  }
  study.prior.set("cover", Distribution::normal({0.038, 0.008}));
  CHECK(has_warning(update(study).warnings, "map_conflicts_with_prior"));
}

TEST_CASE("a limit conflicts with the prior only on its own side") {
  for (const bool mapped : {false, true}) {
    const auto conflicts = [&](double limit) {
      Study study = study_of_cover();
      study.inspections = {covers_read(cover_errors[0], {{.value = limit, .above = true}}, mapped)};
      return update(study).conflicts.size();
    };
    CHECK(conflicts(0.005) == 0);
    CHECK(conflicts(0.08) == 1);
  }
}

TEST_CASE("a system takes censored covers and an error that grows") {
  const std::vector<Reading> readings{{.value = 0.044, .above = true}, {.value = 0.044}};
  for (const TwoPartError& error : cover_errors) {
    Study study = study_of_cover();
    study.system = SystemSettings{.components = 4};
    study.inspections = {covers_read(error, {readings[0]}), covers_read(error, {readings[1]})};
    study.inspections[0].components = {{1, 3}};
    study.inspections[1].components = {{4, 4}};
    const auto each = exact_cover_map(error, readings, 0);
    const double exact = 1 - std::pow(1 - each[0], 3) * (1 - each[1]);
    CHECK(assess_system(study).posterior.probability[0] == Approx(exact).margin(0.002));
    CHECK(assess_system(study, {SystemMethod::mc, 200000}).posterior.probability[0] ==
          Approx(exact).margin(0.01));
  }
}

TEST_CASE("a proportional error refuses a reading of 0, and warns of a trace") {
  Study study = study_of_cover();
  study.prior.set("diffusion", Distribution::lognormal({40e-6 / year, 10e-6 / year}));
  const auto read = [&](double value, const Distribution& constant, bool below = false) {
    study.inspections = {{{"core",
                           models::ChlorideTest{constant, 0.08},
                           {{.value = value, .time = 10 * year, .depth = 0.11, .below = below}}}}};
    return update(study);
  };
  CHECK_THROWS_WITH(read(0, {}), Says("core: a reading is 0 or less") && Says("an sd"));
  CHECK(has_warning(read(0.001, {}).warnings, "error_vanishes"));
  // The content there is about 1e-4, so with a constant part, or as a limit, these tell nothing.
  for (const Update& found : {read(0, Distribution::normal({0, 0.02})), read(0.02, {}, true)}) {
    CHECK(found.probability[0] == Approx(found.prior_probability[0]).margin(0.002));
    CHECK(found.warnings.empty());
  }
}

/// Cores that share one Cs of 1, which is all that is unknown.
Study cores_of_one_surface(const TwoPartError& error, double range) {
  Study study;
  study.prior.set("diffusion", Distribution::fixed(40e-6 / year));
  study.prior.set("initial_chloride", Distribution::fixed(0));
  models::Prior truth = study.prior;
  truth.set("surface_chloride", Distribution::fixed(1));
  study.profiles = simulate_campaign(
      truth, {{{10 * year, 3}}, {0.004, 0.012, 0.02, 0.04}, 0, error.constant(), error.relative},
      2);
  for (models::Profile& profile : study.profiles) {
    for (Reading& reading : profile.readings) {
      reading.above = reading.value > range;
      reading.value = std::min(reading.value, range);
    }
  }
  study.prior.set("surface_chloride", Distribution::normal({1.2, 0.2}));
  study.calibrate = CalibrateSettings{
      .error = error.constant(), .band_depths = {0.02}, .relative_error = error.relative};
  study.calibrate->vary.emplace();
  study.calibrate->common = {"surface_chloride"};
  return study;
}

TEST_CASE("a calibration takes readings above a limit, and a given error that grows") {
  for (const TwoPartError& error : {TwoPartError{0, 0.05, 0}, {0.02, 0.02, 0.15}, {0, 0, 0.15}}) {
    for (const bool student : {false, true}) {
      if (student && error.sd == 0) continue;
      Study study = cores_of_one_surface(error, 0.6);
      // With so many degrees of freedom it is normal, but goes through the tables of other shapes.
      if (student && study.calibrate)
        study.calibrate->error = Distribution::student({error.bias, error.sd}, 1000);
      const Calibration found = calibrate(study);
      const auto likelihood = [&](double surface) {
        double product = 1;
        for (const models::Profile& profile : study.profiles) {
          for (const Reading& reading : profile.readings) {
            product *= error.likelihood(reading, surface * std::erfc(reading.depth / 0.04));
          }
        }
        return product;
      };
      CAPTURE(error.relative, student);
      const cpt::IntervalEstimate surface = found.parameters.at(0).mean;
      CHECK(share_under(surface.low, {1.2, 0.2}, likelihood) == Approx(0.05).margin(0.015));
      CHECK(share_under(surface.value, {1.2, 0.2}, likelihood) == Approx(0.5).margin(0.03));
      CHECK(share_under(surface.high, {1.2, 0.2}, likelihood) == Approx(0.95).margin(0.015));
      const Band& band = found.bands.at(0);
      const double width =
          std::hypot(3.29 * std::hypot(error.sd, error.relative * band.q50), band.q95 - band.q05);
      CHECK(band.reading_q95 - band.reading_q05 == Approx(width).epsilon(0.03));
    }
  }
}

TEST_CASE("cores that vary are calibrated through a limit, and published refuses a growing error") {
  Study study;
  models::Prior truth = study.prior;
  truth.set("surface_chloride", Distribution::lognormal({1, 0.2}));
  truth.set("diffusion", Distribution::lognormal({1e-12, 0.2e-12}));
  study.profiles = simulate_campaign(truth,
                                     {{{10 * year, 30}},
                                      {0.002, 0.008, 0.015, 0.025, 0.04},
                                      0,
                                      Distribution::normal({0, 0.005}),
                                      0.05},
                                     4);
  const auto surface = [&] { return calibrate(study).parameters.at(0).mean.value; };
  const double uncut = surface();
  for (models::Profile& profile : study.profiles) {
    for (Reading& reading : profile.readings) {
      reading.above = reading.value > 0.65;
      reading.value = std::min(reading.value, 0.65);
    }
  }
  CHECK(surface() == Approx(uncut).epsilon(0.03));
  CalibrateSettings& settings = study.calibrate.emplace(
      CalibrateSettings{.error = Distribution::normal({0, 0.005}), .relative_error = 0.05});
  CHECK(surface() == Approx(uncut).epsilon(0.03));
  settings.procedure = Procedure::published;
  CHECK_THROWS_WITH(surface(), Says("cannot use relative_sd") && Says("joint"));
}

TEST_CASE("an inspection's core that peaks below the surface is named, with the depth to skip") {
  Study study = study_of_cover();
  study.prior.set("surface_chloride", Distribution::lognormal({1, 0.3}));
  const auto warnings_for = [&](const std::vector<std::pair<double, double>>& contents) {
    study.inspections.clear();
    for (const auto& [depth, value] : contents) {
      study.inspections.push_back(
          {{"slice",
            models::ChlorideTest{Distribution::normal({0, 0.05})},
            {{.value = value, .time = 10 * year, .depth = depth * millimetre}}}});
    }
    auto warnings = update(study).warnings;
    std::erase_if(warnings, [](const Warning& warning) { return warning.code != "surface_peak"; });
    return warnings;
  };
  CHECK_THAT(warnings_for({{20, 0.5}, {2.5, 0.55}, {7.5, 0.8}}).at(0).message,
             Says("skip_depth = \"7.5 mm\"") && Says("removing their inspections"));
  CHECK(warnings_for({{20, 0.5}, {7.5, 0.8}}).empty());
  // A rise within the error is no peak.
  CHECK(warnings_for({{60, 0.02}, {70, 0.05}}).empty());
}

const std::string study_with_front_at_40_mm = fmt::format(R"(format = 1
[model]
name = "fick"
chloride_unit = "% binder"
[parameters]
surface_chloride = 1
critical_chloride = {}
diffusion = "40 mm2/year"
cover = {{ dist = "normal", mean = 45, sd = 8, unit = "mm" }}
)",
                                                          std::erfc(1.0));

TEST_CASE("a planned reading has the value that its growing error leaves it") {
  const test::TempFolder folder;
  const Study study = read_study(folder.write("plan.toml", study_with_front_at_40_mm + R"([plan]
now = "5 year"
horizon = "10 year"
discount_rate = 0
repair_cost = 1000
corrosion_cost = 4000
[[plan.inspection]]
kind = "cover"
time = "5 year"
error = { relative_sd = 0.15 }
cost = 1
)"));
  // Whatever is read, the owner takes the cheaper of repairing and of bearing the risk.
  const TwoPartError error{0, 0, 0.15};
  double with = 0;
  double risk = 0;
  double total = 0;
  for (int step = 1; step < 600; ++step) {
    const auto [under, over] = mass_around(0.04, {0.045, 0.008}, [&](double x) {
      return error.likelihood({.value = step * 0.2 * millimetre}, x);
    });
    with += std::min(1000 * (under + over), 4000 * under);
    risk += 4000 * under;
    total += under + over;
  }
  const double exact = std::min(1000.0, risk / total) - with / total;
  // The cells of the cover cost about 1 % here, with a constant error too.
  CHECK(plan(study).field.value_or(FieldAppraisal()).options.at(0).value ==
        Approx(exact).epsilon(0.02));
}

TEST_CASE("the skip_depth that surface_peak advises leaves the core without its skin") {
  const test::TempFolder folder;
  const std::string body = "5-10,0.8\n10-20,0.6\n20-30,0.38\n";
  folder.write("whole.csv", "depth [mm],chloride [% binder]\n0-5,0.55\n" + body);
  folder.write("cut.csv", "depth [mm],chloride [% binder]\n" + body);
  const auto updated = [&](const std::string& file, const std::string& setting) {
    Study study = read_study(
        folder.write("study.toml", fmt::format(R"({}[predict]
times = ["10 year"]
[[inspection]]
kind = "chloride"
time = "10 year"
error = {{ dist = "normal", mean = 0, sd = 0.1 }}
file = "{}"
{})",
                                               study_with_front_at_40_mm, file, setting)));
    study.prior.set("surface_chloride", Distribution::lognormal({1, 0.3}));
    return update(study);
  };
  const Warnings warnings = updated("whole.csv", "").warnings;
  const auto peak = std::ranges::find(warnings, "surface_peak", &Warning::code);
  REQUIRE(peak != warnings.end());
  const Update advised =
      updated("whole.csv", peak->message.substr(peak->message.find("skip_depth")));
  CHECK_FALSE(has_warning(advised.warnings, "surface_peak"));
  CHECK(advised.probability == updated("cut.csv", "").probability);
}

TEST_CASE("a study states an error that grows, and is told of a wrong one") {
  const test::TempFolder folder;
  const auto stated = [&](const std::string& error) {
    const auto file = folder.write(
        "study.toml", study_with_front_at_40_mm +
                          "[[inspection]]\nkind = \"cover\"\nvalue = \"42 mm\"\nerror = " + error);
    return std::get<models::CoverSurvey>(read_study(file).inspections.at(0).inspection.method);
  };
  const auto both =
      stated(R"({ dist = "normal", mean = 1, sd = 2, relative_sd = 0.05, unit = "mm" })");
  CHECK(both.error.sd() == Approx(0.002));
  CHECK(both.relative_error == 0.05);
  const auto biased =
      stated(R"({ dist = "normal", mean = 1, sd = 0, relative_sd = 0.05, unit = "mm" })");
  CHECK((biased.error.is_fixed() && biased.error.mean() == Approx(0.001)));
  CHECK_THROWS_WITH(stated("{ relative_sd = 8 }"), Says("0.08 for 8 %"));
  CHECK(stated("{ relative_sd = 0.08 }").relative_error == 0.08);
  CHECK_THROWS_WITH(stated("{ relative_sd = 0 }"), Says("must be positive"));
  CHECK_THROWS_WITH(
      stated(
          R"({ dist = "gev", location = 0, scale = 1, shape = 0.6, relative_sd = 0.1, unit = "mm" })"),
      Says("finite sd"));
}

}  // namespace
}  // namespace brine
