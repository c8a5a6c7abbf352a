#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "brine/models/distribution.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/program.hpp"

namespace brine {
namespace {

void check_update_reference(const std::string& name, const std::string& method) {
  CAPTURE(name, method);
  const auto study = test::source_file("tests/studies/" + name + ".toml");
  const auto expected =
      test::JsonValue::parse(test::read_file(test::source_file("tests/studies/" + name + ".json")));
  const auto got = test::run_brine({"update", study.string(), "--method", method, "--json"}).json();
  const auto compare = [&](const test::JsonValue& ours, const test::JsonValue& theirs) {
    REQUIRE(ours.size() == theirs.size());
    for (std::size_t k = 0; k < ours.size(); ++k) {
      const double value = theirs[k].number();
      const double allowed = std::min(0.01, 0.1 * value) + 3 * expected["standard_error"].number();
      CHECK(ours[k].number() == Approx(value).margin(allowed));
    }
  };
  compare(got["prior_probability"], expected["prior_probability"]);
  if (!expected.has("elements")) return compare(got["probability"], expected["probability"]);
  REQUIRE(got["elements"].size() == expected["elements"].size());
  for (std::size_t i = 0; i < got["elements"].size(); ++i) {
    CHECK(got["elements"][i]["x_m"].number() == expected["elements"][i]["x_m"].number());
    CHECK(got["elements"][i]["y_m"].number() == expected["elements"][i]["y_m"].number());
    compare(got["elements"][i]["probability"], expected["elements"][i]["probability"]);
  }
}

/// Only the cover is uncertain, and 22 % of it lies within the 40 mm reached at 10 years.
std::string cover_only_study(const std::string& inspections, double correlation = 0) {
  return fmt::format(R"(format = 1
[model]
name = "fick"
chloride_unit = "% binder"
[parameters]
surface_chloride = 1
critical_chloride = {}
diffusion = "40 mm2/year"
cover = {{ dist = "normal", mean = {}, sd = 8, unit = "mm", correlation = {} }}
[predict]
times = ["10 year"]
{})",
                     std::erfc(1.0), 40 - 8 * models::normal_quantile(0.22), correlation,
                     inspections);
}

std::string indication_of(const std::string& result, double pod, double pfa) {
  return fmt::format(
      "[[inspection]]\nkind = \"indication\"\ntime = \"10 year\"\n{}\npod = {}\npfa = {}\n", result,
      pod, pfa);
}

std::string cover_reading_of(const std::string& result) {
  return "[[inspection]]\nkind = \"cover\"\n" + result +
         "\nerror = { dist = \"normal\", mean = 0, sd = 2, unit = \"mm\" }\n";
}

test::Run run_update_on(const test::TempFolder& folder, const std::string& study,
                        const std::string& method = "bn") {
  folder.write("study.toml", study);
  return folder.run({"update", "study.toml", "--json", "--out", "out", "--method", method});
}

TEST_CASE("update matches the references of a spot") {
  for (const char* name : {"cover", "indication", "core", "biased-lab", "two-campaigns"}) {
    check_update_reference(std::string("update-") + name, "bn");
  }
}

TEST_CASE("update matches the references of a map") {
  check_update_reference("map-independent", "bn");
  check_update_reference("map-correlated", "bn");
}

TEST_CASE("update by sampling matches the references") {
  for (const char* name : {"update-core", "update-biased-lab", "map-independent"}) {
    check_update_reference(name, "mc");
  }
}

TEST_CASE("update follows Bayes' rule for a weak indication, and says how far it moved") {
  const test::TempFolder folder;
  for (const auto& [result, expected] : {std::pair{"true", 0.585}, std::pair{"false", 0.182}}) {
    const auto study =
        cover_only_study(indication_of(fmt::format("indicated = {}", result), 0.25, 0.05));
    const auto got = run_update_on(folder, study).json();
    CHECK(got["probability"][0].number() == Approx(expected).margin(1e-3));
    CHECK(got["inspections"][0]["change"][0].number() == Approx(expected - 0.22).margin(2e-3));
  }
}

TEST_CASE("update gives the posterior of a parameter, and the age at which the target is met") {
  const test::TempFolder folder;
  const auto run = run_update_on(folder, cover_only_study(cover_reading_of("value = \"36 mm\"")));
  const double sd = 1 / std::hypot(1 / 8.0, 1 / 2.0);
  const double mean = sd * sd * ((40 - 8 * models::normal_quantile(0.22)) / 64 + 36 / 4.0);
  CHECK(run.json()["parameters"]["cover"]["mean"].number() == Approx(mean).margin(0.05));
  CHECK(run.json()["parameters"]["cover"]["sd"].number() == Approx(sd).epsilon(0.02));
  CHECK(run.json()["service_life_year"].number() ==
        Approx(10 * std::pow((mean - 1.3 * sd) / 40, 2)).epsilon(0.01));
  CHECK_FALSE(run.warns("conflicting_reading"));
}

TEST_CASE("update reports a reading that conflicts with the rest") {
  const test::TempFolder folder;
  folder.write("covers.csv", "cover_mm\n44\n45\n43\n44\n45\n55\n");
  const auto spot = run_update_on(
      folder, cover_only_study(cover_reading_of("file = \"covers.csv\"\nrepeats = true")));
  CHECK(spot.json()["conflicts"][0]["line"].number() == 7);
  CHECK(spot.warns("conflicting_reading"));

  folder.write("covers.csv", "x_m,y_m,cover_mm\n0,0,44\n1,0,78\n2,0,50\n");
  const auto map =
      run_update_on(folder, cover_only_study(cover_reading_of("file = \"covers.csv\"")));
  const auto conflicts = map.json()["conflicts"];
  REQUIRE(conflicts.size() == 1);
  CHECK(conflicts[0]["x_m"].number() == 1);
  CHECK(conflicts[0]["tail_probability"].number() ==
        Approx(2 * models::normal_cdf((46.178 - 78) / std::hypot(8, 2))).epsilon(0.1));
}

TEST_CASE("update names evidence that the model cannot produce") {
  const test::TempFolder folder;
  const auto study =
      cover_only_study(indication_of("indicated = true", 1, 0) +
                       indication_of("indicated = false\nname = \"second look\"", 1, 0));
  for (const char* method : {"bn", "mc"}) {
    const auto run = run_update_on(folder, study, method);
    CHECK(run.status == 3);
    CHECK_THAT(run.err, Says("second look"));
  }
}

TEST_CASE("update gives a map's corroding area with its interval") {
  const test::TempFolder folder;
  std::string table = "x_m,y_m,indicated\n";
  for (int i = 0; i < 50; ++i)
    table += fmt::format("{},{},1\n", std::floor(i / 5.0) * 0.5, i % 5 * 0.2);
  folder.write("map.csv", table);
  const auto run =
      run_update_on(folder, cover_only_study(indication_of("file = \"map.csv\"", 0.25, 0.05)));
  const auto area = run.json()["corroding_area"];
  CHECK(area["total"].number() == Approx(5));
  CHECK(area["expected"][0].number() == Approx(5 * 0.585).margin(0.01));
  // The quantiles of a binomial count of 50 with a probability of 0.585 are 23 and 35.
  CHECK(area["interval"][0][0].number() == Approx(2.3));
  CHECK(area["interval"][0][1].number() == Approx(3.5));
  CHECK(run.warns("map_conflicts_with_prior"));
  CHECK(std::ranges::count(folder.read("out/elements.csv"), '\n') == 51);
}

TEST_CASE("update lets a reading off the map inform it through a correlation") {
  const test::TempFolder folder;
  folder.write("map.csv", "x_m,y_m,indicated\n0,0,1\n1,0,0\n");
  const auto study = cover_only_study(
      indication_of("file = \"map.csv\"", 0.5, 0.5) + cover_reading_of("value = \"36 mm\""), 0.7);
  const auto got = run_update_on(folder, study).json();
  const double gain = 0.7 * 64 / 68;
  const double mean = 46.178 + gain * (36 - 46.178);
  const double sd = 8 * std::sqrt(1 - 0.7 * gain);
  REQUIRE(got["elements"].size() == 2);
  CHECK(got["elements"][1]["probability"][0].number() ==
        Approx(models::normal_cdf((40 - mean) / sd)).margin(3e-3));
  CHECK(got["parameters"]["cover"]["mean"].number() == Approx(mean).margin(0.05));
  CHECK(got["inspections"][1]["probability_without"][0].number() == Approx(0.22).margin(5e-3));
}

std::string fitted_potentials_of(const std::string& file_keys) {
  return cover_only_study(
      "[[inspection]]\nkind = \"potential\"\ntime = \"10 year\"\n"
      "electrode = \"CSE\"\npopulations = \"fit\"\n" +
      file_keys);
}

TEST_CASE("update is exact for one cover that many readings share") {
  const int count = GENERATE(30, 90, 2000);
  CAPTURE(count);
  // Normal readings of a normal cover have a normal posterior, here centred near the front.
  const double variance = 1 / (1 / 64.0 + count / 36.0);
  const double prior_mean = 40 - 8 * models::normal_quantile(0.22);
  const double reading = 40 - 0.4 * std::sqrt(variance);
  const double mean = variance * (prior_mean / 64 + count * reading / 36);
  std::string table = "x_m,cover_mm\n";
  for (int i = 0; i < count; ++i) table += fmt::format("{},{}\n", i, reading);
  const test::TempFolder folder;
  folder.write("c.csv", table);
  folder.write("s.toml",
               cover_only_study("[[inspection]]\nkind = 'cover'\nfile = 'c.csv'\n"
                                "error = { dist = 'normal', mean = 0, sd = 6, unit = 'mm' }\n",
                                1));
  CHECK(folder.run({"update", "s.toml", "--json"}).json()["probability"][0].number() ==
        Approx(models::normal_cdf((40 - mean) / std::sqrt(variance))).margin(0.01));
}

TEST_CASE("update by sampling says when no sample has depassivated") {
  const test::TempFolder folder;
  const auto covered_by = [&](int least) {
    const auto bound = fmt::format(
        "[[inspection]]\nkind = \"bound\"\nparameter = \"cover\"\nabove = \"{} mm\"", least);
    return run_update_on(folder, cover_only_study(bound), "mc");
  };
  CHECK(covered_by(41).warns("no_failures"));
  CHECK_FALSE(covered_by(39).warns("no_failures"));
}

TEST_CASE("update invents no second population of potentials") {
  const test::TempFolder folder;
  std::string table = "x_m,y_m,potential_mV\n";
  for (int i = 0; i < 200; ++i) {
    table += fmt::format("{},{},{:.0f}\n", i / 10, i % 10,
                         -120 + 40 * models::normal_quantile((i + 0.5) / 200));
  }
  folder.write("map.csv", table);
  const auto run = run_update_on(folder, fitted_potentials_of("file = \"map.csv\""));
  CHECK(run.warns("one_population"));
  CHECK(run.json()["potentials"][0]["populations"].number() == 1);
  CHECK(run.json()["probability"][0].number() == Approx(0.22).margin(1e-3));
}

TEST_CASE("update warns when the fitted populations overlap too much to fix their shares") {
  for (const int active_mean : {-240, -450}) {
    const test::TempFolder folder;
    std::string table = "x_m,y_m,potential_mV\n";
    for (int i = 0; i < 400; ++i) {
      const double score = models::normal_quantile((i % 200 + 0.5) / 200);
      table += fmt::format("{},{},{:.0f}\n", i / 20, i % 20,
                           i < 200 ? active_mean + 80 * score : -80 + 45 * score);
    }
    folder.write("map.csv", table);
    const auto run = run_update_on(folder, fitted_potentials_of("file = \"map.csv\""));
    CHECK(run.warns("uncertain_populations") == (active_mean == -240));
  }
}

TEST_CASE("update runs on a slab's potentials as they were saved") {
  const auto slab = test::shared_file("data/potentials/fhwa-slab1.csv");
  if (!slab) return;
  const test::TempFolder folder;
  const auto keys = fmt::format("file = '{}'\nspacing = \"2 in\"\nunit = \"mV\"", slab->string());
  const auto got = run_update_on(folder, fitted_potentials_of(keys)).json();
  CHECK(got["elements"].size() == 9 * 29);
  // By expectation-maximisation in NumPy.
  CHECK(got["potentials"][0]["active"]["mean_mV"].number() == Approx(-368.0).margin(0.5));
  CHECK(got["potentials"][0]["passive"]["sd_mV"].number() == Approx(32.3).margin(0.3));
}

TEST_CASE("update by sampling gives no service life for a target that its samples cannot see") {
  const test::TempFolder folder;
  const std::string place = GENERATE("", "\nx = '0 m'\ny = '0 m'");
  const auto run = [&](double target, const std::string& method) {
    const std::string rest = fmt::format("target_reliability = {}\n", target) +
                             indication_of("indicated = false" + place, 0.5, 0.5);
    folder.write("s.toml", cover_only_study(rest, place.empty() ? 0 : 0.5));
    if (method == "bn") return folder.run({"update", "s.toml", "--json"});
    return folder.run({"update", "s.toml", "--json", "--method", method, "--samples", "250000"});
  };
  // The front is at 40 mm after 10 years, and moves with the root of time.
  const auto check_lives = [&](double target, const std::string& method) {
    const double cover = 40 - 8 * models::normal_quantile(0.22) - 8 * target;
    const auto result = run(target, method).json();
    for (const char* key : {"prior_service_life_year", "service_life_year"}) {
      CHECK(result[key].number() == Approx(10 * std::pow(cover / 40, 2)).epsilon(0.03));
    }
  };
  for (const double target : {4.5, -4.5}) {
    const test::Run sampled = run(target, "mc");
    CHECK(sampled.warns("too_few_samples"));
    CHECK_THAT(sampled.err, Says("use the method bn"));
    CHECK(sampled.json()["prior_service_life_year"].is_null());
    CHECK(sampled.json()["service_life_year"].is_null());
  }
  check_lives(4.5, "bn");
  check_lives(2, "mc");
}

TEST_CASE(
    "update finds the life for a target of 5.5 by the network, and by sampling admits that it "
    "cannot") {
  const test::TempFolder folder;
  const std::string study =
      "format = 1\n[parameters]\nsurface_chloride = 2\ncritical_chloride = 1\n"
      "diffusion = '100 mm2/year'\ncover = { dist = 'normal', mean = 60, sd = 8, unit = 'mm' }\n"
      "[predict]\ntimes = ['25 year']\ntarget_reliability = 5.5\n" +
      indication_of("indicated = false", 0.5, 0.5);
  CHECK(run_update_on(folder, study).json()["prior_service_life_year"].number() ==
        Approx(2.8136).epsilon(0.01));
  const auto sampled = run_update_on(folder, study, "mc").json();
  CHECK(sampled["prior_service_life_year"].is_null());
  CHECK_THAT(sampled["answer"].text(), Says("cannot tell") && !Says("target reached at"));
}

}  // namespace
}  // namespace brine
