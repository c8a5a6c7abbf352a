// Zones, covariates and the places of cores, through the program.
#include <fmt/core.h>

#include <random>

#include "advice.hpp"
#include "support/paths.hpp"

namespace brine {
namespace {

/// Synthetic cores at 25 years. Cs and D lie a tenth above and below their medians by turns, so
/// that even two cores have the true mean and sd.
class CoreTable {
 public:
  explicit CoreTable(const std::string& headings)
      : text("core," + headings + ",depth_mm,chloride [% binder]\n") {}

  CoreTable& add(const std::string& cells, double surface, int count = 1) {
    for (int i = 0; i < count; ++i) {
      const double own = surface * std::exp(cores_ % 2 == 0 ? 0.1 : -0.1);
      const double width = 2 * std::sqrt(25 * 20 * std::exp((cores_ + 1) % 4 < 2 ? 0.1 : -0.1));
      ++cores_;
      for (const int depth : {5, 15, 25, 40, 55}) {
        text += fmt::format("K{},{},{},{:.3f}\n", cores_, cells, depth,
                            std::abs(own * std::erfc(depth / width) + 0.02 * score_(random_)));
      }
    }
    return *this;
  }

  std::string text;

 private:
  std::mt19937_64 random_{4};
  std::normal_distribution<double> score_;
  int cores_ = 0;
};

const std::string cored_wall = R"(format = 1
[model]
name = 'fick'
chloride_unit = '% binder'
[structure]
[calibrate]
profiles = 't.csv'
time = '25 year'
[parameters]
initial_chloride = 0
critical_chloride = 0.6
cover = { dist = 'normal', mean = 50, sd = 8, unit = 'mm' }
[predict]
times = ['25 year']
)";

const auto by_zone = advice::under("[structure]", "zones = 'Zone'");
const auto by_height = advice::under("[calibrate]", "covariates = ['height']");

advice::Job zoned_job(const std::string& command, const advice::Edits& edits = {by_zone}) {
  const auto table = CoreTable("Zone").add("Dry", 1.2, 8).add("Splash", 4, 8).add("Tidal", 2.5, 2);
  return advice::edited({command + " s.toml", cored_wall, table.text}, edits);
}

/// The surface chloride falls by a tenth with each metre.
advice::Job pier_job(const std::string& command, const advice::Edits& edits = {by_height}) {
  CoreTable table("height [m]");
  for (int height = 0; height <= 10; ++height)
    table.add(std::to_string(height), 5 * std::exp(-0.1 * height), 2);
  return advice::edited({command + " s.toml", cored_wall, table.text}, edits);
}

/// What lognormals with that scatter give, with that wall's cover.
double true_probability(double surface) {
  std::mt19937_64 random(1);
  std::normal_distribution<double> score;
  constexpr int draws = 40000;
  int failed = 0;
  for (int i = 0; i < draws; ++i) {
    const double own = surface * std::exp(0.1 * score(random));
    const double width = 2 * std::sqrt(25 * 20 * std::exp(0.1 * score(random)));
    failed += own * std::erfc((50 + 8 * score(random)) / width) > 0.6 ? 1 : 0;
  }
  return 1.0 * failed / draws;
}

TEST_CASE("zones get their own answers, worst first, and the worst stands at the top") {
  const auto result = advice::run(zoned_job("predict")).json();
  const auto zones = result["zones"].items();
  const std::vector<std::pair<std::string, double>> truths{
      {"Splash", 4}, {"Tidal", 2.5}, {"Dry", 1.2}};
  REQUIRE(zones.size() == truths.size());
  for (std::size_t i = 0; i < zones.size(); ++i) {
    CHECK(zones[i]["name"].text() == truths[i].first);
    CHECK(zones[i]["probability"][0].number() ==
          Approx(true_probability(truths[i].second)).margin(0.07));
  }
  CHECK(result["probability"].dump() == zones[0]["probability"].dump());
}

TEST_CASE("a zone with two cores borrows from the rest") {
  const auto width = [](const test::JsonValue& result) {
    const auto interval = result["parameters"]["diffusion"]["mean_interval"].numbers();
    return interval[1] / interval[0];
  };
  const auto alone = advice::under("[calibrate]", "where = { Zone = 'Tidal' }");
  const double on_its_own = width(advice::run(zoned_job("calibrate", {alone})).json());
  int found = 0;
  for (const auto& zone : advice::run(zoned_job("calibrate")).json()["zones"].items()) {
    if (zone["name"].text() != "Tidal") continue;
    ++found;
    CHECK(width(zone) < 1.4);
    CHECK(width(zone) < on_its_own / 1.5);
  }
  CHECK(found == 1);
}

TEST_CASE("a zone's own parameters change that zone alone") {
  const auto plain = advice::run(zoned_job("predict")).json()["zones"];
  const advice::Edits thin{by_zone,
                           {"[calibrate]",
                            "[[structure.zone]]\nname = 'Dry'\nparameters = { cover = '5 mm' }\n"
                            "[calibrate]"}};
  const auto zones = advice::run(zoned_job("predict", thin)).json()["zones"];
  CHECK(zones[0]["name"].text() == "Dry");
  CHECK(zones[0]["probability"][0].number() > 0.99);
  CHECK(zones[1]["probability"].dump() == plain[0]["probability"].dump());
}

TEST_CASE("a column that splits the cores asks for zones") {
  advice::follow({{"set zones = \"Zone\" under [structure]",
                   zoned_job("predict", {}),
                   {{by_zone}},
                   advice::probability(true_probability(4), 0.2)}});
  const auto alike = CoreTable("Crew").add("A", 3, 8).add("B", 3, 8);
  CHECK_FALSE(advice::run({"predict s.toml", cored_wall, alike.text}).warns("unlike_groups"));
}

TEST_CASE("a zone that one table lacks is named, and borrows its cover") {
  const test::TempFolder folder;
  const advice::Job job = zoned_job("update");
  folder.write("t.csv", job.table);
  folder.write("s.toml", job.study +
                             "[[inspection]]\nkind = 'cover'\nfile = 'c.csv'\nsample = true\n"
                             "error = { dist = 'normal', mean = 0, sd = 1, unit = 'mm' }\n");
  std::string covers = "Zone,cover_mm\n";
  for (int i = 0; i < 40; ++i)
    covers += fmt::format("{},{}\n", i % 2 == 0 ? "Dry" : "Splash", 33 + i % 15);
  folder.write("c.csv", covers);
  const test::Run run = folder.run({"update", "s.toml", "--json", "--out", "out"});
  CHECK_THAT(run.err, Says("the zone \"Tidal\" is missing from"));
  for (const auto& zone : run.json()["zones"].items()) {
    const double mean = zone["sampled_cover"]["mean_mm"].number();
    CHECK(mean == Approx(40).margin(zone["name"].text() == "Tidal" ? 4 : 1));
  }
  CHECK_THAT(folder.read("out/zones.csv"), Says("Tidal"));
}

TEST_CASE("the quay has three lives with intervals, and the splash zone is the worst") {
  const auto study = test::source_file("tests/jobs/quay.toml").string();
  const auto zones = test::run_brine({"update", study, "--json"}).json()["zones"].items();
  const auto sampled =
      test::run_brine({"update", study, "--json", "--method", "mc"}).json()["zones"].items();
  const std::vector<std::pair<std::string, double>> covers{
      {"Splash", 62}, {"Tidal", 68}, {"Atmospheric", 55}};
  REQUIRE(zones.size() == covers.size());
  for (std::size_t i = 0; i < zones.size(); ++i) {
    CHECK(zones[i]["name"].text() == covers[i].first);
    CHECK(zones[i]["sampled_cover"]["mean_mm"].number() == Approx(covers[i].second).margin(3));
    const double life = zones[i]["service_life_year"].number();
    const auto interval = zones[i]["service_life_interval_year"].numbers();
    CHECK((interval[0] < life && life < interval[1]));
    CHECK(life == Approx(sampled[i]["service_life_year"].number()).epsilon(0.03));
  }
}

TEST_CASE("the effect of a covariate holds the true slope, and the life follows it") {
  const auto effects = advice::run(pier_job("calibrate")).json()["effects"];
  CHECK(effects.size() == 2);
  for (const auto& effect : effects.items()) {
    const double truth = effect["parameter"].text() == "diffusion" ? 1 : std::exp(-0.1);
    CHECK(effect["factor"].number() == Approx(truth).margin(0.02));
    CHECK(effect["interval"][1].number() - effect["interval"][0].number() ==
          Approx(0.025).margin(0.01));
  }
  const auto lives = advice::run(pier_job("predict")).json()["life_trends"][0]["service_life_year"];
  CHECK(std::ranges::is_sorted(lives.numbers()));
  for (const double height : {1.0, 8.0}) {
    const auto at = advice::under("[predict]", fmt::format("at = {{ height = '{} m' }}", height));
    const test::Run run = advice::run(pier_job("predict", {by_height, at}));
    CHECK(run.err.empty());
    CHECK(run.json()["probability"][0].number() ==
          Approx(true_probability(5 * std::exp(-0.1 * height))).margin(0.07));
  }
}

TEST_CASE("a covariate that is not set, or is set beyond the cores, is warned of") {
  const auto at = [](const std::string& height) {
    return advice::under("[predict]", "at = { height = '" + height + "' }");
  };
  const auto answer = advice::probability(true_probability(5), 0.15);
  advice::follow({{"choose one under [predict]", pier_job("predict"), {{at("0 m")}}, answer},
                  {"lies outside the cores",
                   pier_job("predict", {by_height, at("-10 ft")}),
                   {{{"-10 ft", "0 ft"}}},
                   answer}});
}

TEST_CASE("a zone at other heights is told to take a place of its own") {
  CoreTable table("Zone,height [m]");
  for (int height = 0; height < 10; ++height)
    table.add(fmt::format("{},{}", height < 5 ? "Low" : "High", height),
              5 * std::exp(-0.1 * height), 2);
  const auto job =
      advice::edited({"predict s.toml", cored_wall, table.text},
                     {by_zone, by_height, advice::under("[predict]", "at = { height = '1 m' }")});
  advice::follow({{"this zone's cores run from 5 m to 9 m",
                   job,
                   {{{"[calibrate]",
                      "[[structure.zone]]\nname = 'High'\nat = { height = '6 m' }\n[calibrate]"}}},
                   {"zones 1 probability 0", true_probability(5 * std::exp(-0.6)), 0.15}}});
}

TEST_CASE("zones and covariates that cannot be used are refused with their cause") {
  const auto cores = [](const std::string& heading, const std::string& a, const std::string& b) {
    return CoreTable(heading).add(a, 3, 2).add(b, 2, 2).text;
  };
  const auto study = [](const advice::Edits& edits) {
    return advice::edited({"", cored_wall}, edits).study;
  };
  for (const auto& [text, table, cause] : std::vector<std::array<std::string, 3>>{
           {study({by_height}), cores("height [m]", "1", ""), "is missing for core \"K3\""},
           {study({by_height}), cores("height [m]", "2", "2"), "the same for all cores"},
           {study({by_height}), cores("level [m]", "1", "2"), "height"},
           {study({by_zone}), cores("Zone", "Splash", "splash"), "spel"},
           {study({by_zone}), cores("Zone", "Côté", "CO\u0302TE\u0301"), "spel"},
           {study({by_height}), cores("height [m]", "1", "ca. 2") + "K9,3,5,1\nK9,3,15,0.5\n",
            "not a number; correct it\n"},
           {study({by_zone}), cores("Part", "Splash", "Dry"), "no table of the study has"}}) {
    const test::Run run = advice::run({"predict s.toml", text, table});
    CHECK(run.status == 2);
    CHECK_THAT(run.err, Says(cause));
  }
}

/// A wall of 20 by 4 m, whose potentials are plainly active in its first `active` metres.
void write_potentials(const test::TempFolder& folder, int active) {
  std::string table = "x_m,y_m,potential_mV\n";
  for (int i = 0; i < 80; ++i)
    table +=
        fmt::format("{},{},{}\n", i / 4, i % 4, (i / 4 < active ? -400 : -150) + 10 * (i % 7 - 3));
  folder.write("p.csv", table);
}

const std::string potential_map = R"([[inspection]]
kind = 'potential'
time = '25 year'
file = 'p.csv'
electrode = 'CSE'
threshold = '-280 mV'
)";

/// With potentials that tell nothing, so that the cores are all there is.
void write_cored_map(const test::TempFolder& folder, const CoreTable& table,
                     const advice::Edits& edits) {
  folder.write("t.csv", table.text);
  write_potentials(folder, 0);
  folder.write("s.toml", advice::edited({"", cored_wall}, edits).study + potential_map +
                             "pod = 0.5\npfa = 0.5\n");
}

const auto along_x = advice::under("[calibrate]", "covariates = ['x']");

TEST_CASE("on a map, x shifts each element's chloride") {
  const test::TempFolder folder;
  CoreTable table("x [m],y [m]");
  for (int x = 0; x < 20; ++x) table.add(fmt::format("{},1", x), 5 * std::exp(-0.05 * x));
  write_cored_map(folder, table, {along_x});
  for (const char* method : {"bn", "mc"}) {
    for (const auto& element : folder.run({"update", "s.toml", "--json", "--method", method})
                                   .json()["elements"]
                                   .items()) {
      if (element["y_m"].number() != 3) continue;
      const double surface = 5 * std::exp(-0.05 * element["x_m"].number());
      CHECK(element["probability"][0].number() == Approx(true_probability(surface)).margin(0.1));
    }
  }
}

TEST_CASE("a steep trend over a map gives its worst elements the answer of a spot there") {
  const test::TempFolder folder;
  CoreTable table("x [m],y [m]");
  for (int x = 0; x < 20; ++x) table.add(fmt::format("{},9", x), 4 * std::exp(-0.15 * x));
  const auto at_start = advice::under("[predict]", "at = { x = '0 m' }");
  write_cored_map(folder, table, {along_x, at_start});
  const test::Run map = folder.run({"update", "s.toml", "--json"});
  CHECK(map.warns("at_not_used"));
  CHECK(
      advice::number_at(map.json(), "elements 0 probability 0") ==
      Approx(advice::number_at(folder.run({"predict", "s.toml", "--json"}).json(), "probability 0"))
          .margin(0.02));
  CHECK(advice::number_at(map.json(), "prior_probability 0") ==
        Approx(advice::number_at(map.json(), "probability 0")).margin(0.01));
}

TEST_CASE("cores stay off a map that has one height for all its elements") {
  const test::TempFolder folder;
  CoreTable table("x [m],y [m],height [m]");
  for (int i = 0; i < 12; ++i) table.add(fmt::format("{0},1,{0}", i), 5 * std::exp(-0.1 * i));
  write_cored_map(folder, table, {by_height});
  const test::Run run = folder.run({"update", "s.toml", "--json"});
  CHECK_THAT(run.err, Says("use x or y as the covariate"));
  // The first has no core, and the second has the saltiest.
  CHECK(advice::number_at(run.json(), "elements 0 probability 0") ==
        advice::number_at(run.json(), "elements 1 probability 0"));
}

TEST_CASE("cores with no place on the map are warned of, and those with one inform it") {
  const test::TempFolder folder;
  write_potentials(folder, 3);
  folder.write("s.toml", cored_wall + potential_map + "pod = 0.8\npfa = 0.1\n");
  const auto run_with = [&](const std::string& headings) {
    CoreTable table(headings);
    for (int i = 0; i < 4; ++i)
      table.add(fmt::format("1,{}", i), 9).add(fmt::format("15,{}", i), 1.5);
    folder.write("t.csv", table.text);
    return folder.run({"update", "s.toml", "--json"});
  };
  const test::Run unplaced = run_with("a,b");
  const test::Run placed = run_with("x [m],y [m]");
  CHECK(unplaced.warns("cores_may_be_aimed"));
  CHECK_FALSE(placed.warns("cores_may_be_aimed"));
  CHECK_THAT(placed.json()["notes"].dump(), Says("cores_placed_on_map"));
  const auto salty = [](const test::Run& run) {
    return run.json()["elements"][4]["probability"][0].number();
  };
  CHECK(salty(placed) > 0.95);
  CHECK(salty(unplaced) < 0.8);
}

}  // namespace
}  // namespace brine
