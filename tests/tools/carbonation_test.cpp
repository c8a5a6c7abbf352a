#include <fmt/core.h>

#include <map>
#include <random>

#include "advice.hpp"
#include "brine/base/internal/text.hpp"
#include "facade.hpp"
#include "support/paths.hpp"

namespace brine {
namespace {

const std::string depths_study =
    "format = 1\n[model]\nname = 'carbonation'\n[calibrate]\ndepths = 't.csv'\n"
    "[parameters]\ncover = '30 mm'\n[predict]\ntimes = ['50 year']\n";

/// Synthetic depths, whose rates have a median of 3 and a log sd of 0.25 on the north side. They
/// are 1.5 times that on the south, and grow by 5 % a metre of height, if `differs`.
std::string synthetic_depths(const std::vector<double>& ages, double exponent,
                             bool differs = false) {
  constexpr int places = 120;
  std::mt19937 random(5);
  std::string table = "core,Side,height [m],time [year],carbonation depth [mm]\n";
  for (int i = 0; i < places; ++i) {
    const int height = i / 2 % 10;
    const double shift = differs ? i % 2 * std::log(1.5) + 0.05 * height : 0;
    // Scores in a scrambled order, so that the sample has the population's moments.
    const double rate =
        3 * std::exp(shift + 0.25 * models::normal_quantile((i * 49 % places + 0.5) / places));
    for (const double age : ages) {
      const double error = ages.size() > 1 ? 0.05 * std::normal_distribution()(random) : 0;
      table += fmt::format("P{},{},{},{},{:.2f}\n", i, i % 2 == 0 ? "North" : "South", height, age,
                           rate * std::pow(age, exponent) * std::exp(error));
    }
  }
  return table;
}

double carbonated(double median_rate, double exponent = 0.5) {
  return models::normal_cdf(std::log(median_rate * std::pow(50, exponent) / 30) / 0.25);
}

double first_probability(const test::JsonValue& result) {
  return result["probability"][0].number();
}

}  // namespace

TEST_CASE("depths of one age give a population of rates under the square-root law") {
  const std::string table = synthetic_depths({25}, 0.5);
  const auto fit = advice::run({"fit t.csv", "", table}).json();
  CHECK(fit["time_exponent"].number() == 0.5);
  CHECK(fit["carbonation_rate"]["mean"].number() == Approx(3 * std::exp(0.03125)).epsilon(0.005));
  const test::Run run = advice::run({"predict s.toml", depths_study, table});
  CHECK(first_probability(run.json()) == Approx(carbonated(3)).margin(0.01));
  CHECK(run.json()["warnings"].dump() == "[]");
}

TEST_CASE("depths of several ages give the time exponent too") {
  const std::string table = synthetic_depths({2, 6, 20}, 0.58);
  CHECK(advice::run({"fit t.csv", "", table}).json()["time_exponent"].number() ==
        Approx(0.58).margin(0.01));
  const auto got = advice::run({"calibrate t.csv", "", table}).json()["parameters"];
  CHECK(got["time_exponent"]["mean"].number() == Approx(0.58).margin(0.01));
  CHECK(got["carbonation_rate"]["sd"].number() == Approx(0.786).epsilon(0.1));
  CHECK(first_probability(advice::run({"predict s.toml", depths_study, table}).json()) ==
        Approx(carbonated(3, 0.58)).margin(0.04));
}

TEST_CASE("a depth that is only a limit counts as one") {
  std::string table = "time [year],carbonation depth [mm]\n";
  for (int i = 0; i < 200; ++i) {
    const double depth = 15 * std::exp(0.25 * models::normal_quantile((i + 0.5) / 200));
    table += depth > 17 ? "25,>17\n" : depth < 12 ? "25,<12\n" : fmt::format("25,{}\n", depth);
  }
  CHECK(first_probability(advice::run({"predict s.toml", depths_study, table}).json()) ==
        Approx(carbonated(3)).margin(0.015));
  CHECK(advice::run({"fit t.csv", "", table}).warns("limits_left_out"));
}

TEST_CASE("depths take zones and covariates") {
  const auto zones =
      advice::run(advice::edited({"predict s.toml", depths_study + "[structure]\nzones = 'Side'\n",
                                  synthetic_depths({25}, 0.5, true)},
                                 {advice::under("[calibrate]", "covariates = ['height']"),
                                  advice::under("[predict]", "at = { height = '3 m' }")}))
          .json()["zones"];
  CHECK(zones[0]["name"].text() == "South");
  CHECK(first_probability(zones[0]) == Approx(carbonated(4.5 * std::exp(0.15))).margin(0.05));
  CHECK(first_probability(zones[1]) == Approx(carbonated(3 * std::exp(0.15))).margin(0.05));
}

TEST_CASE("a zone's own exponent keeps the depths that were measured there") {
  const auto at_25_years = [](const std::string& zone) {
    const auto got = advice::run(
        advice::edited({"predict s.toml", depths_study + "[structure]\nzones = 'Side'\n" + zone,
                        synthetic_depths({25}, 0.5)},
                       {{"50 year", "25 year"}, {"30 mm", "18 mm"}}));
    for (const auto& own : got.json()["zones"].items()) {
      if (own["name"].text() == "North") return first_probability(own);
    }
    return 0.0;
  };
  const double plain = at_25_years("");
  CHECK(plain == Approx(0.23).margin(0.04));
  CHECK(at_25_years("[[structure.zone]]\nname = 'North'\nparameters = { time_exponent = 0.35 }") ==
        Approx(plain).margin(0.01));
}

TEST_CASE("places whose numbers start again on each face are queried") {
  advice::follow(
      {{"are taken as one place",
        {"fit t.csv", "", "core,face,time [year],depth of carbonation [mm]\n1,N,25,5\n1,S,25,20\n"},
        {{{"fit", "fit --column core=face,core"}}},
        {"places 1 carbonation_rate", 4, 1e-9}}});
}

TEST_CASE("young depths of 45 real concretes foretell those past ten years") {
  const auto file = test::shared_file("data/carbonation/natural-india.csv");
  if (!file) return;
  std::istringstream lines(test::read_file(*file));
  std::string young;
  std::map<std::string, std::vector<std::pair<double, double>>> old;
  std::string times;
  for (std::string line; std::getline(lines, line);) {
    std::vector<std::string> cells;
    std::istringstream row(line);
    for (std::string cell; std::getline(row, cell, ',');) cells.push_back(cell);
    if (young.empty() || std::stod(cells[2]) < 6) {
      young += fmt::format("{},{},{},{}\n", cells[0], cells[1], cells[2], cells[3]);
    } else if (std::stod(cells[2]) > 10) {
      old[fmt::format("{} {}", cells[0], cells[1])].emplace_back(std::stod(cells[2]),
                                                                 std::stod(cells[3]));
      const std::string time = fmt::format("'{} year',", cells[2]);
      if (times.find(time) == std::string::npos) times += time;
    }
  }
  const auto keys = fmt::format(
      "columns = {{ core = 'concrete, condition' }}\nbands = {{ times = [{}] }}", times);
  const auto got = advice::run(advice::edited({"calibrate s.toml", depths_study, young},
                                              {advice::under("[calibrate]", keys)}))
                       .json();
  std::vector<double> held;
  double score = 0;
  for (const auto& place : got["places"].items()) {
    for (const auto& [age, depth] : old[place["core"].text()]) {
      for (const auto& band : place["bands"].items()) {
        if (std::abs(band["time_year"].number() - age) > 1e-6) continue;
        const double low = band["reading_q05"].number();
        const double high = band["reading_q95"].number();
        held.push_back(depth >= low && depth <= high ? 1 : 0);
        score += high - low + 20 * std::max({low - depth, depth - high, 0.0});
      }
    }
  }
  REQUIRE(held.size() == 80);
  CHECK(static_cast<double>(std::ranges::count(held, 1.0)) / 80 == Approx(0.895).margin(0.065));
  CHECK(score / 80 <= 9);
}

TEST_CASE("nothing that a study of carbonation writes speaks of chloride") {
  const test::TempFolder folder;
  folder.run({"init", "carbonation"});
  const std::string plan =
      "[design]\nlife = '50 year'\n[plan]\nhorizon = '60 year'\ndiscount_rate = 0\n"
      "repair_cost = 1\ncorrosion_cost = 5\n[[plan.inspection]]\nkind = 'carbonation'\ncost = 0\n"
      "time = '40 year'\nerror = { dist = 'normal', mean = 0, sd = 2, unit = 'mm' }\n";
  folder.write("s.toml", folder.read("carbonation.toml") + plan);
  folder.write("many.toml", facade::study("cracking") + "[system]\ncomponents = 3\n");
  for (const auto& [command, input] : {std::pair{"fit", "carbonation-depths.csv"},
                                       {"calibrate", "s.toml"},
                                       {"predict", "s.toml"},
                                       {"update", "s.toml"},
                                       {"design", "s.toml"},
                                       {"plan", "s.toml"},
                                       {"system", "many.toml"}}) {
    const test::Run run = folder.run({command, input, "--out", command});
    INFO(command << run.err);
    REQUIRE(run.status == 0);
    std::string written = run.out + run.err;
    for (const auto& item : std::filesystem::directory_iterator(folder / command))
      written += test::read_file(item.path());
    CHECK(lower_case(written).find("chlorid") == std::string::npos);
  }
}

TEST_CASE("what does not belong in a study of carbonation is refused with its cause") {
  const auto refusal = [](const std::string& study, const std::string& table = "") {
    const test::Run run = advice::run({"update s.toml", study, table});
    CHECK(run.status == 2);
    return run.err;
  };
  const std::string core =
      "[[inspection]]\nkind = 'chloride'\ntime = '40 year'\ndepth = '20 mm'\nvalue = 1\n"
      "error = { dist = 'normal', mean = 0, sd = 0.1 }\n";
  CHECK_THAT(refusal(facade::study("cracking") + core),
             Says("s.toml:14") && Says("chloride") && Says("carbonation"));
  CHECK_THAT(refusal(depths_study, "core,time_year,depth_mm,chloride [% binder]\nA,9,5,1\n"),
             Says("it holds chloride readings"));
  CHECK_THAT(refusal(advice::spot + "[[inspection]]\nkind = 'carbonation'\ntime = '9 year'\n"
                                    "value = '9 mm'\nerror = { relative_sd = 0.1 }\n"),
             Says("carbonation") && Says("fick"));
  for (const char* humidity : {"75", "{ dist = 'normal', mean = 75, sd = 5 }"}) {
    CHECK_THAT(refusal(fmt::format("format = 1\n[model]\nname = 'fib34_carbonation'\n"
                                   "[parameters]\nrelative_humidity = {}\n",
                                   humidity)),
               Says("s.toml:5") && Says("relative_humidity") && Says("0.75"));
  }
}

}  // namespace brine
