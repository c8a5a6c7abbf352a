// Whole jobs, from cores to maps. The expected values are those of the Markov chain in
// tests/bench/jobs_chain.py, or of long simulations.
#include <algorithm>

#include "brine/models/units.hpp"
#include "support/catch.hpp"
#include "support/paths.hpp"
#include "support/program.hpp"

namespace brine {
namespace {

std::optional<test::Run> run_shared(const std::string& command, const std::string& study,
                                    int seed = 1) {
  const auto file = test::shared_file(study);
  if (!file) return std::nullopt;
  return test::run_brine({command, file->string(), "--json", "--seed", std::to_string(seed)});
}

TEST_CASE("whole jobs converge to the answers of a Markov chain") {
  struct Job {
    std::string command;
    std::string study;
    /// At the last times of the study.
    std::vector<double> probability;
  };
  for (const auto& [command, study, expected] :
       {Job{"update", "speed/spot/study.toml", {0.0261, 0.371, 0.9668}},
        Job{"system", "speed/system/study.toml", {0.232, 0.9998}},
        Job{"update", "speed/forty-cores/study.toml", {0.0949, 0.2698}},
        Job{"update", "speed/calibrated-map/study.toml", {0.0919, 0.2739}},
        Job{"update", "deck/deck-tidied.toml", {0.1416, 0.2761}}}) {
    const auto run = run_shared(command, "jobs/" + study, 2);
    if (!run) return;
    INFO(study);
    CHECK_FALSE(run->warns("not_converged"));
    const auto found = run->json()["probability"].numbers();
    for (std::size_t k = 0; k < expected.size(); ++k) {
      CHECK(found[found.size() - expected.size() + k] ==
            Approx(expected[k]).margin(std::min(0.01, 0.1 * expected[k])));
    }
  }
}

TEST_CASE("a rare event in the tails of a calibration does not depend on the seed") {
  for (const int seed : {1, 2, 3}) {
    const auto run = run_shared("predict", "faults/evidence/rare/study.toml", seed);
    if (!run) return;
    CHECK(run->json()["service_life_year"].number() == Approx(12.7).margin(0.4));
    CHECK(run->json()["probability"][0].number() == Approx(1.17e-4).margin(1e-5));
  }
}

TEST_CASE("three cores give a wide interval of the service life") {
  const auto run = run_shared("predict", "faults/evidence/three-cores/study.toml");
  if (!run) return;
  const auto interval = run->json()["service_life_interval_year"].numbers();
  CHECK(interval[0] == Approx(23).margin(2));
  CHECK(interval[1] == Approx(101).margin(5));
}

TEST_CASE("a finer map does not make the network count a coarse one again") {
  const auto run = run_shared("update", "faults/evidence/coarse-grid/with-useless-cover-map.toml");
  if (!run) return;
  const double diffusion = run->json()["parameters"]["diffusion"]["mean"].number();
  CHECK(diffusion * 1e6 * models::year == Approx(10.6).margin(0.1));
}

TEST_CASE("the network answers a map with one wild cover, and names its line") {
  const auto run = run_shared("update", "faults/evidence/one-thin-cover/study.toml");
  if (!run) return;
  CHECK(run->warns("wild_reading"));
  CHECK_THAT(run->out, Catch::Contains("on line 4 of its table at x = 1.25 m, y = 0.25 m"));
}

TEST_CASE("infer repeats the rare answer of a calibrated spot from its written network") {
  const auto study = test::shared_file("jobs/speed/spot/study.toml");
  if (!study) return;
  const test::TempFolder folder;
  REQUIRE(folder.run({"convert", study->string(), "spot.bif"}).status == 0);
  const auto states =
      folder.run({"infer", "spot.bif", "-e", "chloride_and_bounds=as_read", "--json"})
          .json()["marginals"]["time_to_depassivation"];
  const auto expected = folder.run({"update", study->string(), "--json"}).json()["probability"];
  double by_then = 0;
  std::size_t k = 0;
  for (const char* state : {"(-inf,15]", "(15,30]", "(30,50]", "(50,100]"}) {
    by_then += states[state].number();
    const double probability = expected[k++].number();
    CHECK(by_then == Approx(probability).margin(std::min(0.01, 0.1 * probability)));
  }
}

}  // namespace
}  // namespace brine
