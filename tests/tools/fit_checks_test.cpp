#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/campaign.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/program.hpp"
#include "workflows/fit_checks.hpp"

namespace brine {
namespace {

/// Three synthetic specimens at each age, with an age factor of 0.45.
std::string specimen_rows(const std::string& label, const std::vector<int>& days, double surface,
                          double diffusion) {
  std::string rows;
  for (const int age : days) {
    for (const double scatter : {0.93, 1.0, 1.08}) {
      const double reach =
          2e3 * std::sqrt(diffusion * std::pow(28.0 / age, 0.45) * age * models::day);
      for (const int depth : {1, 3, 6, 10, 15, 22}) {
        rows += fmt::format("S{}-{}-{},{},{},{},{:.4f}\n", surface, age, scatter, label, age, depth,
                            scatter * surface * std::erfc(depth / reach));
      }
    }
  }
  return rows;
}

test::Run fit_text(const std::string& text, std::vector<std::string> options = {}) {
  const test::TempFolder folder;
  folder.write("t.csv", text);
  options.insert(options.begin(), {"fit", "t.csv", "--json"});
  return folder.run(options);
}

std::string specimen_header(const std::string& label) {
  return "core," + label + ",time [day],depth [mm],chloride [% binder]\n";
}

/// Of 400 synthetic campaigns on one concrete, the share that draws this warning.
double false_alarm_rate(const std::vector<models::CoreBatch>& batches, double cov,
                        const std::string& code) {
  constexpr int campaigns = 400;
  using models::Distribution;
  models::Prior truth(models::find_model("fib34"));
  truth.set("surface_chloride", Distribution::lognormal({3, 3 * cov}));
  truth.set("diffusion", Distribution::lognormal({8e-12, 8e-12 * cov}));
  truth.set("age_factor", Distribution::fixed(0.45));
  truth.set("reference_age", Distribution::fixed(28 * models::day));
  const models::Campaign campaign{
      batches, {0.001, 0.003, 0.006, 0.01, 0.015, 0.022}, 0, Distribution::normal({0, 0.02}), 0.04};
  double alarms = 0;
  for (int seed = 0; seed < campaigns; ++seed) {
    const auto profiles = simulate_campaign(truth, campaign, seed);
    std::vector<models::ProfileLabels> labels{{"Operator"}};
    for (std::size_t i = 0; i < profiles.size(); ++i)
      labels[0].values.emplace_back(i % 2 == 0 ? "A" : "B");
    alarms += std::ranges::count(fit_labelled_profiles(profiles, {}, labels).warnings, code,
                                 &Warning::code);
  }
  return alarms / campaigns;
}

}  // namespace

TEST_CASE(
    "fit names the test whose surface chloride differs, and its advice gives the age factor") {
  // The second set of ages leaves nothing for a comparison of ages to see.
  const auto immersed = GENERATE(std::vector{35, 90}, std::vector{182, 365, 730});
  const std::string table = specimen_header("Test") +
                            specimen_rows("Field (tidal)", {182, 365, 730}, 3.2, 9e-12) +
                            specimen_rows("NT Build 443", immersed, 5.3, 12e-12);
  const test::Run pooled = fit_text(table);
  CHECK(pooled.warns("surface_chloride_differs"));
  CHECK_THAT(pooled.err, Says("where Test is \"NT Build 443\"") &&
                             Says("--where \"Test=Field (tidal)\" gives 0.45"));
  const test::Run field = fit_text(table, {"--where", "Test=Field (tidal)"});
  CHECK_FALSE(field.warns("surface_chloride_differs"));
  CHECK(field.json()["age_factor"].number() == Approx(0.45).margin(0.002));
}

TEST_CASE("fit warns when the surface chloride differs by age, and heeds an exposure column") {
  const auto table = [](const std::string& column, const std::string& field,
                        const std::string& bath) {
    return specimen_header(column) + specimen_rows(field, {182, 365, 730}, 3.2, 9e-12) +
           specimen_rows(bath, {35, 90}, 5.3, 12e-12);
  };
  const test::Run pooled = fit_text(table("Mix", "M3", "M3"));
  CHECK(pooled.warns("surface_chloride_differs"));
  CHECK_THAT(pooled.err, Says("column named exposure"));
  const test::Run marked = fit_text(table("exposure", "natural", "accelerated"));
  CHECK_FALSE(marked.warns("surface_chloride_differs"));
  CHECK(marked.json()["age_factor"].number() == Approx(0.45).margin(0.002));
}

TEST_CASE("fit sees a surface chloride that builds up with age, even in single profiles") {
  const auto warns = [](double later_surface) {
    return fit_text(fmt::format("time [year],depth [mm],chloride\n1,0,1\n1,10,0.48\n1,20,0.157\n"
                                "9,0,{}\n9,20,{}\n9,40,{}\n",
                                later_surface, 0.48 * later_surface, 0.157 * later_surface))
        .warns("surface_chloride_differs");
  };
  CHECK(warns(3.5));
  CHECK_FALSE(warns(1.5));
}

TEST_CASE("fit seldom takes ordinary scatter for unlike specimens or for an outlier") {
  using models::day;
  const std::size_t cores = GENERATE(1, 3);
  const double cov = GENERATE(0.1, 0.3);
  const std::vector<models::CoreBatch> batches{
      {90 * day, cores}, {365 * day, cores}, {1000 * day, cores}};
  CAPTURE(cores, cov);
  // 1 % is intended, and 400 campaigns measure that to 0.5 %.
  CHECK(false_alarm_rate(batches, cov, "surface_chloride_differs") <= 0.025);
  CHECK(false_alarm_rate(batches, cov, "outlying_coefficient") <= 0.01);
}

TEST_CASE("fit names the line of a wild coefficient that no power law fits") {
  const std::string table =
      test::read_file(test::source_file("tests/faults/tables/one-wild-d.csv"));
  const test::Run run = fit_text(table);
  CHECK(run.status == 3);
  CHECK_THAT(run.err, Says("t.csv:6: ") && Says("remove it") && Says("age factor of 0.337"));
  // A law through two ages meets the mean of each.
  const auto rest = fit_text(table.substr(0, table.rfind("100,"))).json();
  CHECK(rest["age_factor"].number() ==
        Approx(std::log(4.65 / 3.1) / std::log(100.0 / 30)).epsilon(1e-4));
  CHECK_THAT(fit_text("days,D\n30,5e-12\n100,64\n").err, Says("t.csv:3"));
}

TEST_CASE("fit names a slipped digit in any row, whether or not a law still fits") {
  const std::vector<int> days =
      GENERATE(std::vector{28, 91, 182, 365}, std::vector{28, 28, 91, 91, 365, 365});
  const double slip = GENERATE(0.1, 10.0, 1e12);
  for (std::size_t wild = 0; wild < days.size(); ++wild) {
    std::string table = "days,D\n";
    for (std::size_t i = 0; i < days.size(); ++i) {
      const double scatter = i % 2 == 0 ? 1.05 : 0.95;
      table += fmt::format("{},{}\n", days[i],
                           30 * std::pow(days[i], -0.4) * scatter * (i == wild ? slip : 1));
    }
    CAPTURE(table);
    CHECK_THAT(fit_text(table).err,
               Says(fmt::format("t.csv:{}: the diffusion coefficient is", wild + 2)));
  }
}

TEST_CASE("fit names a coefficient that no concrete has, and a core that stands out") {
  CHECK_THAT(fit_text("days,D (m2/s)\n28,5e-9\n365,2e-12\n").err,
             Says("t.csv:2") && Says("far outside"));
  CHECK(fit_text("days,D (1e-12 m2/s)\n28,5\n365,2\n").json()["warnings"].size() == 0);
  const std::string cores = specimen_header("Mix") +
                            specimen_rows("M3", {91, 182, 730}, 3.2, 9e-12) +
                            specimen_rows("M3", {365}, 3.1, 9e-13);
  CHECK_THAT(fit_text(cores).err, Says("core S3.1-365") && Says("times lower"));
}

}  // namespace brine
