#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "advice.hpp"
#include "facade.hpp"
#include "support/paths.hpp"

namespace brine::facade {
namespace {

const std::array<std::string, 3> stages{"depassivation", "cracking", "spalling"};

void check_stages_reference(const std::string& name, const std::string& method) {
  const std::string path = test::source_file("tests/studies/stages-" + name).string();
  const auto expected = test::JsonValue::parse(test::read_file(path + ".json"));
  const auto got = test::run_brine({"update", path + ".toml", "--method", method, "--json"}).json();
  const double error = 3 * expected["standard_error"].number();
  for (const std::string& stage : expected["limit_states"].keys()) {
    for (const auto& [key, most, share] :
         {std::tuple{"prior_probability", 0.003, 0.03}, {"probability", 0.01, 0.1}}) {
      const auto values = expected["limit_states"][stage][key].numbers();
      for (std::size_t k = 0; k < values.size(); ++k) {
        INFO(fmt::format("{} by {}: {} of {} at time {}", name, method, key, stage, k));
        CHECK(got["limit_states"][stage][key][k].number() ==
              Approx(values[k]).margin(std::min(most, share * values[k]) + error));
      }
    }
  }
}

/// `answer` has limit_states.
void check_stages(const test::JsonValue& answer, const Quantity& own, double margin,
                  const std::vector<std::vector<double>>& others = {}) {
  for (int stage = 0; stage < 3; ++stage) {
    for (std::size_t k = 0; k < years.size(); ++k) {
      CAPTURE(stage, k);
      CHECK(answer["limit_states"][stages.at(stage)]["probability"][k].number() ==
            Approx(mean_of(reached(stage, years[k]), own, others)).margin(margin));
    }
  }
}

Quantity depth_read(double depth) {
  return [=](const Place& place) {
    return normal_density(depth - place.carbonation * std::sqrt(40), 3);
  };
}

Quantity rate_read(double rate) {
  return [=](const Place& place) {
    return place.time_of(0) <= 40 ? lognormal_density(rate, place.corrosion, 0.5)
                                  : lognormal_density(rate, 0.8, 0.8);
  };
}

const std::string depth_test =
    "kind = 'carbonation'\ntime = '40 year'\n"
    "error = { dist = 'normal', mean = 0, sd = 3, unit = 'mm' }\n";
const std::string rate_test =
    "kind = 'corrosion_rate'\ntime = '40 year'\n"
    "error_factor = { dist = 'lognormal', mean = 1, cov = 0.5 }\n"
    "passive = { dist = 'lognormal', mean = 0.8, cov = 0.8, unit = 'um/year' }\n";

/// Four elements with two surveys; the first two also have a depth and a corrosion rate.
test::JsonValue update_mixed_map(const std::string& dependence, const std::string& method) {
  const test::TempFolder folder;
  folder.write("cracks.csv", "x_m,y_m,indicated\n0,0,yes\n1,0,no\n2,0,yes\n3,0,no\n");
  folder.write("hammer.csv", "x_m,y_m,indicated\n0,0,no\n1,0,no\n2,0,yes\n3,0,no\n");
  folder.write("s.toml",
               study("cracking", dependence) + survey("cracking", 40, "file = 'cracks.csv'") +
                   survey("spalling", 45, "file = 'hammer.csv'") +
                   fmt::format("[[inspection]]\n{}value = '29 mm'\nx = '0 m'\ny = '0 m'\n"
                               "[[inspection]]\n{}value = '3 um/year'\nx = '1 m'\ny = '0 m'\n",
                               depth_test, rate_test));
  return folder.run({"update", "s.toml", "--json", "--method", method}).json();
}

void check_mixed_map(const test::JsonValue& got, bool is_shared, double margin) {
  const auto surveys = [](bool crack, bool hollow) {
    return both(seen(1, 40, crack), seen(2, 45, hollow));
  };
  const std::array own{both(surveys(true, false), depth_read(29)),
                       both(surveys(false, false), rate_read(3)), surveys(true, true),
                       surveys(false, false)};
  for (std::size_t i = 0; i < own.size(); ++i) {
    std::vector<std::vector<double>> others;
    for (std::size_t j = 0; j < own.size(); ++j) {
      if (is_shared && j != i) others.push_back(by_carbonation(own.at(j)));
    }
    CAPTURE(i);
    check_stages(got["elements"][i], own.at(i), margin, others);
  }
}

}  // namespace

TEST_CASE("the stages match their references, by the network and by sampling") {
  const std::string method = GENERATE("bn", "mc");
  for (const char* name :
       {"build-up", "carbonation", "deck", "fib-carbonation", "rate", "sounding"})
    check_stages_reference(name, method);
}

TEST_CASE("every method of predict takes the limit state") {
  for (const int stage : {1, 2}) {
    const double expected = mean_of(reached(stage, 60));
    for (const auto& [method, margin] :
         {std::pair{"bn", 0.003}, {"mc", 0.003}, {"form", 0.05}, {"sorm", 0.01}, {"pce", 0.005}}) {
      CAPTURE(stage, method);
      const auto got =
          advice::run({fmt::format("predict s.toml --method {}", method), study(stages.at(stage))})
              .json();
      CHECK(got["probability"][1].number() == Approx(expected).margin(margin));
      CHECK(got["limit_states"][stages.at(stage)]["probability"].dump() ==
            got["probability"].dump());
      CHECK(mean_of(reached(stage, got["service_life_year"].number())) ==
            Approx(0.0968).margin(margin));
    }
  }
}

TEST_CASE("a crack moves the parameters, and sound concrete lengthens the life") {
  const auto update = [](const char* result) {
    return advice::run({"update s.toml", study("spalling") + survey("cracking", 40, result)})
        .json();
  };
  const auto cracked = update("indicated = true");
  check_stages(cracked, seen(1, 40, true), 0.005);
  for (const auto& [name, value] : {std::pair{"cover", &Place::cover},
                                    {"carbonation_rate", &Place::carbonation},
                                    {"corrosion_rate", &Place::corrosion}}) {
    CHECK(cracked["parameters"][name]["mean"].number() ==
          Approx(mean_of(value, seen(1, 40, true))).epsilon(0.01));
  }
  const auto sound = update("indicated = false");
  CHECK(mean_of(reached(2, sound["service_life_year"].number()), seen(1, 40, false)) ==
        Approx(0.0968).margin(0.005));
  CHECK(sound["service_life_year"].number() > 1.2 * sound["prior_service_life_year"].number());
}

TEST_CASE("the steel loss is the rate times the time since depassivation") {
  const Quantity loss = [](const Place& place) {
    return place.corrosion * std::max(60 - place.time_of(0), 0.0);
  };
  const auto before = advice::run({"predict s.toml", study("cracking")}).json()["steel_loss_um"];
  CHECK(before["mean"][1].number() == Approx(mean_of(loss)).epsilon(0.02));
  const double high = before["q95"][1].number();
  CHECK(mean_of([&](const Place& place) { return loss(place) > high; }) ==
        Approx(0.05).margin(0.005));
  const std::string read = fmt::format("[[inspection]]\n{}value = '9 um/year'\n", rate_test);
  const auto after = advice::run({"update s.toml", study("cracking") + read}).json();
  check_stages(after, rate_read(9), 0.005);
  CHECK(after["steel_loss_um"]["mean"][1].number() ==
        Approx(mean_of(loss, rate_read(9))).epsilon(0.03));
}

TEST_CASE("a map takes cracks, hollow sounds, depths and rates, each at its own element") {
  const std::string method = GENERATE("bn", "mc");
  CAPTURE(method);
  check_mixed_map(update_mixed_map("", method), false, 0.01);
  check_mixed_map(update_mixed_map(", correlation = 1", method), true, 0.01);
}

TEST_CASE("a random field gives every stage") {
  const std::string method = GENERATE("bn", "mc");
  CAPTURE(method);
  check_mixed_map(update_mixed_map(", correlation_length = '0.1 m'", method), false, 0.02);
  check_mixed_map(update_mixed_map(", correlation_length = '1000 m'", method), true, 0.02);
}

TEST_CASE("a share of the area counts as that many of its places") {
  const auto got =
      advice::run({"update s.toml", study("spalling", ", correlation = 1") +
                                        survey("spalling", 40, "share = '25 %'\nplaces = 12")})
          .json();
  const auto at_one = [](bool hollow) {
    std::vector others(hollow ? 2 : 3, by_carbonation(seen(2, 40, true)));
    others.resize(11, by_carbonation(seen(2, 40, false)));
    return mean_of(reached(2, 60), seen(2, 40, hollow), others);
  };
  CHECK(got["probability"][1].number() ==
        Approx(0.25 * at_one(true) + 0.75 * at_one(false)).margin(0.005));
}

TEST_CASE("a system fails at the limit state") {
  const auto got =
      advice::run(
          {"system s.toml", study("spalling") + "[system]\ncomponents = 5\n" +
                                survey("cracking", 40, "indicated = false\ncomponents = '1-4'")})
          .json();
  const double sound = 1 - mean_of(reached(2, 40), seen(1, 40, false));
  CHECK(got["probability"][0].number() ==
        Approx(1 - std::pow(sound, 4) * (1 - mean_of(reached(2, 40)))).epsilon(0.02));
}

TEST_CASE("each zone has its own stages") {
  const auto zones =
      advice::run(
          {"update s.toml",
           study("spalling") + "[structure]\nzones = 'Zone'\n" +
               survey("cracking", 40, "file = 't.csv'"),
           "x_m,y_m,Zone,indicated\n0,0,North,no\n1,0,North,no\n2,0,West,yes\n3,0,West,yes"})
          .json()["zones"];
  CHECK(zones[0]["name"].text() == "West");
  check_stages(zones[0], seen(1, 40, true), 0.005);
  check_stages(zones[1], seen(1, 40, false), 0.005);
}

TEST_CASE("a plan values a survey of one stage for the cost of another") {
  const auto plan = [](const std::string& option) {
    return advice::run({"plan s.toml",
                        study("spalling") +
                            "[plan]\nnow = '40 year'\nhorizon = '60 year'\ndiscount_rate = 0\n"
                            "repair_cost = 50\ncorrosion_cost = 100\n[[plan.inspection]]\n"
                            "cost = 1\n" +
                            option})
        .json()["options"][0]["value"]
        .number();
  };
  const auto saving = [](const Quantity& outcome) {
    return std::max(0.0, mean_of(both(outcome, [](const Place& place) {
                      return place.time_of(2) <= 60 ? 50 : -50;
                    })));
  };
  CHECK(plan("kind = 'indication'\nof = 'cracking'\ntime = '40 year'\npod = 0.9\npfa = 0.05") ==
        Approx(saving(seen(1, 40, true)) + saving(seen(1, 40, false)) - saving(anything))
            .epsilon(0.03));
  const double root_two_pi = 2.5066282746;
  double of_rate = -saving(anything);
  double of_depth = of_rate;
  for (int k = 0; k < 36; ++k) {
    const double rate = 0.5 * std::exp(0.125 * k);
    of_rate += saving(rate_read(rate)) * 0.125 * rate / root_two_pi;
    of_depth += saving(depth_read(20 + k)) / root_two_pi;
  }
  CHECK(plan(rate_test) == Approx(of_rate).epsilon(0.03));
  CHECK(plan(depth_test) == Approx(of_depth).epsilon(0.03));
}

TEST_CASE("a stage that lacks its parameters is refused, and they are named") {
  const auto without = [](const std::string& text, const std::string& name) {
    const test::Run run =
        advice::run(advice::edited({"update s.toml", text}, {{name, "# " + name}}));
    CHECK(run.status == 2);
    return run.err;
  };
  CHECK_THAT(without(study("spalling"), "spalling_loss"), Says("needs spalling_loss"));
  CHECK_THAT(without(study("cracking"), "bar_diameter"), Says("needs bar_diameter"));
  CHECK_THAT(
      without(study("cracking") + survey("spalling", 40, "indicated = true"), "spalling_loss"),
      Says("s.toml:1") && Says("needs spalling_loss"));
}

TEST_CASE("a survey of damage that names no stage, or that shrinks, is queried") {
  const advice::Job job{"update s.toml", study("cracking") + survey("spalling", 40, "share = 0.2")};
  CHECK(advice::run(advice::edited(job, {{"of = 'spalling'", ""}})).warns("stage_not_stated"));
  for (const auto& [later, shrinks] : {std::pair{"share = 0.03", true}, {"share = 0.18", false}}) {
    CHECK(advice::run({job.command, job.study + survey("spalling", 45, later)})
              .warns("damage_shrinks") == shrinks);
  }
}

TEST_CASE("spalling that is seen before the cover could crack is queried") {
  const advice::Job job{"update s.toml",
                        study("spalling") + survey("spalling", 1, "indicated = true")};
  CHECK(advice::run(job).warns("damage_too_early"));
  const test::Run sure = advice::run(advice::edited(
      job, {{"pfa = 0.05", "pfa = 0"},
            {"{ dist = 'lognormal', mean = 5, cov = 0.5, unit = 'um/year' }", "'5 um/year'"}}));
  CHECK(sure.status == 3);
  CHECK_THAT(sure.err, Says("s.toml:13") && Says("must crack before it spalls"));
}

}  // namespace brine::facade
