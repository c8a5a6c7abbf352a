#include "brine/tools/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "brine/cpt/internal/beliefs.hpp"
#include "brine/models/internal/decision.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"
#include "tools/planned_studies.hpp"
#include "workflows/situation.hpp"

namespace brine {
namespace {

using models::Distribution;
using models::year;

const std::string planned_costs = R"([plan]
now = "30 year"
horizon = "50 year"
discount_rate = 0.02
repair_cost = 1000
corrosion_cost = 4000
)";

const std::string planned_survey = R"([[plan.inspection]]
kind = "indication"
time = "30 year"
pod = 0.8
pfa = 0.05
cost = 20
)";

const std::string planned_core = R"([[plan.inspection]]
kind = "chloride"
time = "30 year"
depth = "35 mm"
error = { dist = "normal", mean = 0, sd = 0.1 }
cost = 50
)";

Study planned_study(const std::string& text) {
  const test::TempFolder folder;
  return read_study(folder.write("plan.toml", text));
}

/// Repair now or bear `loss` if the steel corrodes: `active` has already, `later` will.
double binary_test_value(double active, double later, double pod, double pfa, double repair,
                         double loss) {
  const auto least_cost = [&](double if_active, double if_passive) {
    return std::min(repair * (active * if_active + (1 - active) * if_passive),
                    loss * (active * if_active + later * if_passive));
  };
  return least_cost(1, 1) - least_cost(pod, pfa) - least_cost(1 - pod, 1 - pfa);
}

TEST_CASE("a binary test has its closed-form value") {
  // With the cover alone uncertain, depassivation is the cover falling short of a known front.
  Study study = planned_study(planned_wall + planned_costs + planned_survey);
  const double diffusion = 16e-6 / year;
  study.prior.set("surface_chloride", Distribution::fixed(2));
  study.prior.set("critical_chloride", Distribution::fixed(2 * std::erfc(0.8)));
  study.prior.set("diffusion", Distribution::fixed(diffusion));
  const auto by = [&](double years) {
    return Distribution::lognormal({0.05, 0.009}).cdf(1.6 * std::sqrt(diffusion * years * year));
  };
  const double loss = 4000 / std::pow(1.02, 20);
  const FieldAppraisal field = plan(study).field.value_or(FieldAppraisal());
  const InspectionValue& option = field.options.at(0);
  // The network's probabilities are interpolated; the value that follows from them is exact.
  const double active = field.curve.probability.front();
  const double corroded = field.curve.probability.back();
  CHECK(active == Approx(by(30)).margin(1e-6));
  CHECK(corroded == Approx(by(50)).margin(1e-6));
  const double expected = binary_test_value(active, corroded - active, 0.8, 0.05, 1000, loss);
  REQUIRE(expected > 10);
  CHECK(option.value == Approx(expected).epsilon(1e-12));
  CHECK(field.perfect_value == Approx((loss - 1000) * corroded).epsilon(1e-12));
  REQUIRE(option.advice.size() == 2);
  CHECK(option.advice[1].probability == Approx(0.8 * active + 0.05 * (1 - active)));
  CHECK(option.advice[1].action.repair_time == 30 * year);
  CHECK(!option.advice[0].action.repair_time);
}

TEST_CASE("yearly costs are discounted, and waiting for a reading forgoes earlier repairs") {
  const models::RepairDecision decision({10 * year, 30 * year, 0.05, 100, 0, 50},
                                        {10 * year, 20 * year}, {10 * year, 20 * year, 30 * year});
  const auto annuity = [](double from, double to) {
    return (std::pow(1.05, -from) - std::pow(1.05, -to)) / std::log(1.05);
  };
  CHECK(decision.expected_cost(2, std::vector{1.0, 0.0, 0.0, 0.0}) == Approx(50 * annuity(0, 20)));
  CHECK(decision.expected_cost(1, std::vector{0.0, 1.0, 0.0, 0.0}) ==
        Approx(50 * annuity(5, 10) + 100 * std::pow(1.05, -10)));
  const std::vector probably_active{0.9, 0.0, 0.0, 0.1};
  CHECK(decision.perfect_value(probably_active, 10 * year) == Approx(10));
  CHECK(decision.perfect_value(probably_active, 20 * year) == 0);
}

TEST_CASE("in random studies a value lies from 0 to that of perfect information") {
  std::mt19937 random(3);
  const auto between = [&](double low, double high) {
    return std::lerp(low, high, random() / 0x1p32);
  };
  std::size_t valuable = 0;
  for (int trial = 0; trial < 5; ++trial) {
    Study study = planned_study(planned_wall);
    study.prior.set("cover", Distribution::lognormal({between(0.04, 0.06), between(0.004, 0.012)}));
    study.inspections.push_back({{"earlier",
                                  models::Indication{0.7, 0.1},
                                  {{.value = 1.0 * (trial % 2), .time = 20 * year}}}});
    FieldPlan field{30 * year, between(50, 80) * year, between(0, 0.04),
                    1000,      between(0, 3000),       between(0, 200)};
    const double chance = between(0, 1);
    const auto sometime = [&] {
      return models::Reading{.time = between(30, 45) * year, .depth = 0.03};
    };
    field.inspections = {
        {"useless", models::Indication{chance, chance}, false, sometime()},
        {"flawless", models::Indication{1, 0}, false, sometime()},
        {"cover", models::CoverSurvey{Distribution::normal({0, between(0.001, 0.005)})}, false,
         sometime()},
        {"core", models::ChlorideTest{Distribution::normal({0, between(0.02, 0.2)})}, false,
         sometime()},
        {"potential",
         models::PotentialDensities{Distribution::normal({-0.35, 0.08}),
                                    Distribution::normal({-0.15, 0.05})},
         false, sometime()}};
    study.plan = PlanSettings{.field = field};
    const FieldAppraisal result = plan(study).field.value_or(FieldAppraisal());
    for (const InspectionValue& option : result.options) {
      CAPTURE(trial, option.inspection.name);
      CHECK((option.value >= 0 && option.perfect_value <= result.perfect_value + 1e-9));
      if (option.inspection.name == "useless") CHECK(option.value == 0);
      if (option.value == 0) continue;
      ++valuable;
      double after = 0;
      for (const OutcomeAdvice& outcome : option.advice)
        after += outcome.probability * outcome.action.expected_cost;
      CHECK(option.otherwise.expected_cost - after == Approx(option.value).margin(0.05));
      CHECK(option.otherwise.expected_cost - after <= option.perfect_value + 1e-9);
    }
  }
  CHECK(valuable >= 10);
}

/// The value of the planned core: each simulated reading weights all the samples afresh.
double nested_core_value(std::mt19937& random) {
  constexpr std::size_t samples = 1500;
  constexpr std::size_t readings = 300;
  std::normal_distribution<double> normal;
  const auto lognormal = [&](double mean, double sd) {
    const double variance = std::log1p(sd * sd / (mean * mean));
    return mean * std::exp(std::sqrt(variance) * normal(random) - variance / 2);
  };
  std::vector<std::pair<double, double>> cases(samples);
  double waiting = 0;
  for (auto& [content, loss] : cases) {
    const double surface = lognormal(2.5, 0.7);
    const double diffusion = lognormal(14, 5);
    const double at_steel = surface * std::erfc(lognormal(50, 9) / (2 * std::sqrt(diffusion * 50)));
    content = surface * std::erfc(35 / (2 * std::sqrt(diffusion * 30)));
    loss = at_steel >= lognormal(0.6, 0.12) ? 4000 / std::pow(1.02, 20) : 0;
    waiting += loss / samples;
  }
  double saving = 0;
  for (std::size_t i = 0; i < readings; ++i) {
    const double reading = cases[i].first + 0.1 * normal(random);
    double weights = 0;
    double losses = 0;
    for (const auto& [content, loss] : cases) {
      const double weight = std::exp(-50 * (reading - content) * (reading - content));
      weights += weight;
      losses += weight * loss;
    }
    saving += std::max((waiting < 1000 ? 1 : -1) * (losses / weights - 1000), 0.0) / readings;
  }
  return saving;
}

TEST_CASE("the value of a core agrees with nested Monte Carlo") {
  constexpr int batches = 24;
  std::mt19937 random(4);
  double sum = 0;
  double squares = 0;
  for (int batch = 0; batch < batches; ++batch) {
    const double value = nested_core_value(random);
    sum += value / batches;
    squares += value * value / batches;
  }
  const double error = std::sqrt((squares - sum * sum) / (batches - 1));
  REQUIRE(error < 0.05 * sum);
  CHECK(run_plan(planned_wall + planned_costs + planned_core)
            .json()["options"][0]["value"]
            .number() == Approx(sum).margin(3 * error));
}

TEST_CASE("equal options are tied, and a dearer one is beaten") {
  const auto options =
      run_plan(planned_wall + planned_costs + with_line(planned_core, "cost = 50", "cost = 90") +
               planned_core + planned_core)
          .json()["options"];
  CHECK(options[0]["tied_with"][0].text() == options[1]["name"].text());
  CHECK((options[1]["rank"].number() == 1 && options[2]["rank"].number() == 3));
  CHECK((options[1]["efficient"].boolean() && !options[2]["efficient"].boolean()));
}

TEST_CASE("on a map of independent elements, each place has the value that it would have alone") {
  const std::string cover =
      "[[inspection]]\nkind = \"cover\"\nerror = { dist = \"normal\", mean = 0, sd = 2, unit = "
      "\"mm\" }\n";
  const std::string seen =
      "[[inspection]]\nkind = \"indication\"\ntime = \"25 year\"\npod = 0.6\npfa = 0.2\n";
  const std::string rest = planned_costs + planned_core;
  const test::TempFolder folder;
  folder.write("cover.csv", "x_m,y_m,cover_mm\n0,0,75\n1,0,48\n2,0,25\n");
  folder.write("seen.csv", "x_m,y_m,indicated\n0,0,0\n1,0,1\n2,0,1\n");
  folder.write("plan.toml", planned_wall + cover + "file = \"cover.csv\"\n" + seen +
                                "file = \"seen.csv\"\n" + rest);
  const auto places = folder.run({"plan", "plan.toml", "--json", "--out", "out"}).json()["places"];
  const auto alone =
      run_plan(planned_wall + cover + "value = \"48 mm\"\n" + seen + "indicated = true\n" + rest)
          .json();
  CHECK(places[0]["x_m"].number() == 1);
  CHECK(places[0]["value"].number() == Approx(alone["options"][0]["value"].number()).epsilon(0.01));
  CHECK(places[1]["value"].number() < places[0]["value"].number() / 10);
  CHECK_THAT(folder.read("out/places.csv"), Says("x_m,y_m,value"));
}

TEST_CASE("on a correlated map, a core is worth less once its neighbours have been cored") {
  // The elements share one diffusion and differ in their cover alone, so the value is an integral
  // over that diffusion and the reading. The indication tells nothing, and only lays out the map.
  const std::string study = R"(format = 1
[model]
name = "fick"
chloride_unit = "% binder"
[parameters]
surface_chloride = 2.5
critical_chloride = 0.6
cover = { dist = "lognormal", mean = 46, sd = 4, unit = "mm" }
diffusion = { dist = "lognormal", mean = 14, sd = 5, unit = "mm2/year", correlation = 1 }
[[inspection]]
kind = "indication"
time = "30 year"
file = "seen.csv"
pod = 0.5
pfa = 0.5
[[inspection]]
kind = "chloride"
time = "30 year"
file = "chloride.csv"
error = { dist = "normal", mean = 0, sd = 0.1 }
)" + planned_costs + planned_core;
  const test::TempFolder folder;
  folder.write("seen.csv", "x_m,y_m,indicated\n0,0,0\n1,0,0\n");
  folder.write("chloride.csv", "x_m,y_m,depth_mm,chloride [% binder]\n0,0,35,0.55\n");
  folder.write("plan.toml", study);
  const auto places = folder.run({"plan", "plan.toml", "--json"}).json()["places"];

  const auto content = [](double diffusion) {
    return 2.5 * std::erfc(35 / (2 * std::sqrt(diffusion * 30)));
  };
  const double front = -std::sqrt(2) * models::normal_quantile(0.6 / 2.5 / 2);
  double total = 0;
  double waiting = 0;
  double informed = 0;
  for (int step = -50; step < 200; ++step) {
    double weights = 0;
    double losses = 0;
    for (int i = -200; i <= 200; ++i) {
      const double diffusion = Distribution::lognormal({14, 5}).from_score(i / 40.0);
      const double weight = models::normal_pdf(i / 40.0) *
                            models::normal_pdf((0.55 - content(diffusion)) / 0.1) *
                            models::normal_pdf((0.01 * step - content(diffusion)) / 0.1);
      weights += weight;
      losses += weight * 4000 / std::pow(1.02, 20) *
                Distribution::lognormal({46, 4}).cdf(front * std::sqrt(diffusion * 50));
    }
    total += weights;
    waiting += losses;
    informed += std::min(1000 * weights, losses);
  }
  // The cored element and its neighbour know the same.
  for (const std::size_t place : {0, 1}) {
    CHECK(places[place]["value"].number() ==
          Approx((std::min(1000 * total, waiting) - informed) / total).epsilon(0.03));
  }
}

TEST_CASE("elements that share their outcomes have nearly the value that each would have alone") {
  const Study study = planned_study(planned_wall + planned_costs + planned_core);
  const auto options = study.plan.value_or(PlanSettings()).field.value_or(FieldPlan()).inspections;
  models::Inspection covers{
      "covers", models::CoverSurvey{Distribution::normal({0, 0.002})}, {}, true};
  for (int i = 0; i < 60; ++i) covers.readings.push_back({.value = 0.046 + 1e-4 * i, .x = 1.0 * i});
  const cpt::PlannedReading core{options[0].method, options[0].reading};
  const auto beliefs_in = [&](cpt::Structure structure) {
    return cpt::beliefs_of(std::move(structure), std::nullopt, {{30 * year, 50 * year}}, {&core, 1},
                           {.most_groups = 4}, {});
  };
  const cpt::Beliefs map =
      beliefs_in(situation_of(study, {{covers}}, {study.prior}, {}).take_structure());
  REQUIRE((map.grouped && map.outcomes.size() <= 5));
  const auto value = [](const cpt::Beliefs& beliefs, std::size_t place) {
    const models::RepairDecision decision({30 * year, 50 * year, 0.02, 1000, 4000}, {30 * year},
                                          beliefs.edges);
    const auto& [outcomes, probabilities] = beliefs.cases[beliefs.case_of_place[place]];
    return decision.value(beliefs.outcomes[outcomes][0].joint(probabilities), 30 * year);
  };
  for (const std::size_t place : {0, 31, 59}) {
    const auto alone = beliefs_in(
        cpt::one_spot(study.prior, {{"cover", covers.method, {covers.readings[place]}}}));
    CHECK(value(map, place) == Approx(value(alone, 0)).epsilon(0.03));
  }
}

TEST_CASE("a faulty plan is refused with its line and the reason") {
  const std::string field = planned_wall + planned_costs + planned_survey;
  const std::string laboratory = planned_wall + planned_laboratory + planned_schedule("one", 4, 1);
  const std::vector<std::pair<std::string, std::string>> faults{
      {with_line(field, "cost = 20", "cost = -20"),
       "plan.toml:21: cost is -20; a cost cannot be negative"},
      {with_line(field, "repair_cost = 1000", "repair_cost = -1"), "cannot be negative"},
      {with_line(field, "time = \"30", "time = \"51"), "after the horizon of 50 years"},
      {with_line(field, "time = \"30", "time = \"29"), "in the past"},
      {with_line(field, "time = \"30 year\"", "times = []"), "at least one"},
      {with_line(field, "0.02", "2"), "a fraction a year"},
      {with_line(field, "pod", "pods"), "did you mean"},
      {planned_wall + planned_costs, "list of options is empty"},
      {planned_wall + planned_costs + "inspection = []", "list of options is empty"},
      {planned_wall, "needs a [plan]"},
      {with_line(laboratory, "cost = 1", "cost_per_core = -1"), "cannot be negative"},
      {with_line(laboratory, "cores = 4", "cores = [4, 4]"), "one for each"},
      {laboratory + "exposure = \"accelerated\"\nacceleration = 5", "must be natural"},
      {with_line(laboratory, planned_laboratory, ""), "needs their error"}};
  for (const auto& [study, reason] : faults) {
    const test::Run run = run_plan(study);
    CHECK(run.status == 2);
    CHECK_THAT(run.err, Says(reason));
  }
  Study study = planned_study(planned_wall);
  study.plan = PlanSettings{
      .field = FieldPlan{.horizon = year, .inspections = {{.name = "free", .cost = -1}}}};
  CHECK_THROWS_WITH(plan(study), Says("the cost of free is -1"));
}

}  // namespace
}  // namespace brine
