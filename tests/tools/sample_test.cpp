// Readings with no position, and cores of one spot, through the program.
#include <fmt/core.h>

#include "advice.hpp"
#include "brine/models/distribution.hpp"
#include "support/paths.hpp"

namespace brine {
namespace {

/// The quantiles of a normal distribution, so that the list has just that mean and nearly that sd.
std::string cover_list(int count, double mean, double sd) {
  std::string table = "cover_mm\n";
  for (int i = 0; i < count; ++i) {
    table += fmt::format("{:.2f}\n",
                         models::Distribution::normal({mean, sd}).quantile((i + 0.5) / count));
  }
  return table;
}

const std::string listed_covers = advice::spot + advice::cover_map("t.csv");

const auto as_sample = advice::under("[[inspection]]", "sample = true");
const auto as_repeats = advice::under("[[inspection]]", "repeats = true");

TEST_CASE("a large sample of covers gives the member its mean, and its sd less the meter's") {
  const advice::Job job{"update s.toml", listed_covers, cover_list(2000, 56, 5)};
  const auto answer = advice::probability(advice::depassivated(30, 56, 4), 0.02);
  advice::follow({{"taken as a sample", job, {{as_sample}}, answer}});
  const auto result = advice::run(job).json();
  CHECK(result["probability"][0].number() == Approx(answer.value).epsilon(0.02));
  const auto cover = result["sampled_cover"];
  const auto interval = cover["mean_interval_mm"].numbers();
  CHECK(cover["sd_mm"].number() == Approx(4).margin(0.05));
  CHECK(interval[1] - interval[0] == Approx(2 * 1.645 * 5 / std::sqrt(2000)).epsilon(0.1));
}

TEST_CASE("covers that agree are repeats at one place, and many of them are queried") {
  const double variance = 1 / (1 / 64.0 + 12 / 9.0);
  const double mean = variance * (60 / 64.0 + 12 * 52.5 / 9);
  advice::follow(
      {{"taken as repeats at one place",
        {"update s.toml", listed_covers, cover_list(12, 52.5, 3)},
        {{as_repeats}},
        advice::probability(advice::depassivated(30, mean, std::sqrt(variance)), 0.02)}});
  CHECK(advice::run({"update s.toml", listed_covers, cover_list(3, 52.5, 3)}).err.empty());
}

TEST_CASE("a small sample of covers keeps its doubt, by both methods") {
  const auto job =
      advice::edited({"update s.toml", listed_covers, cover_list(5, 64, 5)}, {as_sample});
  const double network = advice::run(job).json()["probability"][0].number();
  const auto sampled = advice::run(advice::edited(job, {{"s.toml", "s.toml --method mc"}})).json();
  CHECK(network > 10 * advice::depassivated(30, 64, 4));
  CHECK(network == Approx(sampled["probability"][0].number()).epsilon(0.05));
}

/// Forty places at 30 years, of which one in `every` has an indication.
advice::Job sampled_indications(int every) {
  std::string table = "indicated\n";
  for (int i = 0; i < 40; ++i) table += i % every == 0 ? "yes\n" : "no\n";
  return {"update s.toml",
          advice::spot +
              "[[inspection]]\nkind = 'indication'\ntime = '30 year'\nfile = 't.csv'\n"
              "pod = 0.9\npfa = 0.05\n",
          table};
}

TEST_CASE("a sample of indications gives the share that corrodes") {
  const test::Run run = advice::run(sampled_indications(4));
  CHECK_FALSE(run.warns("map_conflicts_with_prior"));
  const double p = advice::depassivated(30);
  const double hit = 0.9 * p / (0.9 * p + 0.05 * (1 - p));
  const double miss = 0.1 * p / (0.1 * p + 0.95 * (1 - p));
  CHECK(run.warns("taken_as_sample"));
  const auto sample = run.json()["sampled_places"];
  CHECK(sample["places"].number() == 40);
  CHECK(sample["share"][0].number() == Approx(0.25 * hit + 0.75 * miss).epsilon(0.01));
}

TEST_CASE("a sample that the prior does not expect asks for a correlation, which follows it") {
  advice::follow({{"give the doubtful parameters a correlation",
                   sampled_indications(2),
                   {{{"sd = 8,", "sd = 8, correlation = 0.5,"}}},
                   advice::probability((0.5 - 0.05) / (0.9 - 0.05), 0.1)}});
}

TEST_CASE("a plan starts from the share that a sample shows") {
  advice::Job job = sampled_indications(2);
  const double share = advice::number_at(advice::run(job).json(), "probability 0");
  job.command = "plan s.toml";
  job.study +=
      "[plan]\nhorizon = '50 year'\ndiscount_rate = 0\nrepair_cost = 1\ncorrosion_cost = 3\n"
      "[[plan.inspection]]\nkind = 'cover'\ncost = 0\ntime = '30 year'\n"
      "error = { dist = 'normal', mean = 0, sd = 3, unit = 'mm' }\n";
  CHECK(share > 2 * advice::depassivated(30));
  CHECK(advice::number_at(advice::run(job).json(), "probability 0") == Approx(share).margin(0.003));
}

TEST_CASE("thin covers that the fitted distribution lacks are named, and a shifted sample is not") {
  const auto run = [](const std::string& table) {
    return advice::run(advice::edited({"update s.toml", listed_covers, table}, {as_sample}));
  };
  const std::string dropped_mat = cover_list(12, 22, 3).substr(std::string("cover_mm\n").size());
  CHECK(run(cover_list(88, 55, 5) + dropped_mat).warns("thin_covers_exceed_fit"));
  CHECK(run(cover_list(100, 35, 6)).err.empty());
}

TEST_CASE("one more reading beside a sample says that the answer is for its place") {
  const std::string one_more =
      "[[inspection]]\nkind = 'cover'\nvalue = '50 mm'\n"
      "error = { dist = 'normal', mean = 0, sd = 3, unit = 'mm' }\n";
  advice::follow(
      {{"the answer is for the place of inspection 2",
        advice::edited({"update s.toml", listed_covers + one_more, cover_list(2000, 56, 5)},
                       {as_sample}),
        {{{"'50 mm'", "'50 mm'\nsample = true"}}},
        advice::probability(advice::depassivated(30, 56, 4), 0.02)}});
}

TEST_CASE("sample and repeats together are refused") {
  const test::Run run = advice::run(advice::edited(
      {"update s.toml", listed_covers, cover_list(5, 64, 5)}, {as_sample, as_repeats}));
  CHECK(run.status == 2);
  CHECK_THAT(run.err, Says("keep one"));
}

TEST_CASE("lists of covers and of potentials are samples of the member") {
  const auto covers = test::shared_file("faults/evidence/lists/covers.toml");
  if (!covers) return;
  const auto probability = [](const std::filesystem::path& study) {
    const test::Run run = test::run_brine({"update", study.string(), "--json"});
    CHECK(run.warns("taken_as_sample"));
    return run.json()["probability"].numbers();
  };
  const auto of_covers = probability(*covers);
  CHECK(of_covers[0] == Approx(0.015).epsilon(0.1));
  CHECK(of_covers[1] == Approx(0.085).epsilon(0.1));
  CHECK(probability(covers->parent_path() / "potentials.toml")[2] == Approx(0.191).margin(0.01));
}

/// Only log D is uncertain, and a reading at 30 mm fixes that of its core.
const advice::Edits uncertain_diffusion{
    {"'100 mm2/year'", "{ dist = 'lognormal', mean = 100, cov = 0.5, unit = 'mm2/year' }"},
    {advice::normal_cover, "'60 mm'"}};
const std::string cored_spot =
    advice::edited({"", advice::spot}, uncertain_diffusion).study + R"([[inspection]]
kind = 'chloride'
time = '10 year'
depth = '30 mm'
value = 1
error = { dist = 'normal', mean = 0, sd = 0.002 }
scatter = { diffusion = 0.2 }
)";

TEST_CASE("a core and the concrete over the steel each scatter about their spot") {
  const auto log_diffusion = [](double depth, double years) {
    return std::log(100 * std::pow(depth / advice::front(years), 2));
  };
  const double prior = std::log1p(0.25);
  const double own = std::log1p(0.04);
  const double before = std::log(100) - prior / 2 - own / 2;
  const double gain = prior / (prior + own);
  const double mean = before + gain * (log_diffusion(30, 10) - before);
  const double expected = models::Distribution::normal({mean, std::sqrt(own * (1 + gain))})
                              .survival(log_diffusion(60, 30));
  for (const std::string method : {"bn", "mc"}) {
    const auto result = advice::run({"update s.toml --method " + method, cored_spot}).json();
    CHECK(result["probability"][0].number() == Approx(expected).margin(0.005));
  }
}

TEST_CASE("cores of two ages ask for a scatter, which keeps it from being read as ageing") {
  const auto study = test::shared_file("faults/evidence/two-ages/study.toml");
  if (!study) return;
  const auto job = advice::edited({"update s.toml", test::read_file(*study),
                                   test::read_file(study->parent_path() / "cores.csv")},
                                  {{"cores.csv", "t.csv"}});
  const auto scatter = advice::under("[[inspection]]", "scatter = { diffusion = 0.15 }");
  advice::follow(
      {{"add scatter = { diffusion = 0.15 }", job, {{scatter}}, {"service_life_year", 63, 0.05}},
       {"cannot be cored twice", job, {{scatter}}, {"probability 1", 0.302, 0.05}}});
}

}  // namespace
}  // namespace brine
