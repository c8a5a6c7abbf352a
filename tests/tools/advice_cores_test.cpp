#include <fmt/core.h>

#include <array>

#include "support/paths.hpp"
#include "tools/advice.hpp"

// Advice of fit and calibrate, on synthetic cores whose truth is known.
namespace brine::advice {
namespace {

/// Cores with a surface chloride of 2 and, at 1 year, a diffusion of 100 mm2/year.
struct Truth {
  std::vector<double> years = {1};
  double age_factor = 0;
  double initial = 0;
  double scatter = 0.05;  ///< Of the logarithms, between cores.
  double skin = 1;        ///< The share of its content that the shallowest slice keeps.
  /// The time of each accelerated test, and the natural time that it is worth.
  std::vector<std::pair<double, double>> tests;
  int cores = 6;  ///< At each time.
};

std::string synthetic_cores(const Truth& truth) {
  constexpr std::array scores{-1.0, 1.0, 0.4, -0.4, 1.4, -1.4};
  std::string table = "core,exposure,time [year],depth [mm],chloride [% binder]\n";
  int core = 0;
  int reading = 0;
  const auto add = [&](const char* exposure, double years, double worth) {
    for (int k = 0; k < truth.cores; ++k, ++core) {
      const double surface = 2 * std::exp(truth.scatter * scores.at(k));
      const double ingress = 100 * std::pow(worth, 1 - truth.age_factor) *
                             std::exp(truth.scatter * scores.at((k + 2) % 6));
      for (const double depth : {2, 6, 10, 15, 22, 32, 60, 80}) {
        const double content =
            truth.initial + (surface - truth.initial) * std::erfc(depth / (2 * std::sqrt(ingress)));
        ++reading;
        const double error = 0.01 * std::sin(reading * reading);
        table += fmt::format("C{},{},{},{},{:.4f}\n", core, exposure, years, depth,
                             content * (depth == 2 ? truth.skin : 1) + error);
      }
    }
  };
  for (const double years : truth.years) add("natural", years, years);
  for (const auto& [years, worth] : truth.tests) add("accelerated", years, worth);
  return table;
}

Job calibrated(const Truth& truth, const std::string& keys = "",
               const std::string& parameters = "") {
  const bool ageing = parameters.find("reference_age") != std::string::npos;
  return {
      "calibrate s.toml",
      fmt::format("format = 1\n[model]\nname = '{}'\nchloride_unit = '% binder'\n[parameters]\n{}\n"
                  "[calibrate]\nprofiles = 't.csv'\n{}\n",
                  ageing ? "fib34" : "fick", parameters, keys),
      synthetic_cores(truth)};
}

constexpr double true_diffusion = 100e-6 / (365.25 * 86400);
const Answer found_diffusion = {"parameters diffusion mean", true_diffusion, 0.05};
const Answer found_ageing = {"parameters age_factor mean", 0.4, 0.1};
const std::string at_one_year = "reference_age = '1 year'\n";
const Truth aged = {.years = {1, 4}, .age_factor = 0.4, .cores = 4};

Edits::value_type calibrate_key(const std::string& line) { return under("[calibrate]", line); }
Edits::value_type parameter(const std::string& line) { return under("[parameters]", line); }

}  // namespace

TEST_CASE("the advice of fit on the shape of a profile works") {
  const Answer fitted = {"profiles 0 diffusion_m2_s", true_diffusion, 0.05};
  const auto fit = [](const Truth& truth) { return Job{"fit t.csv", "", synthetic_cores(truth)}; };
  follow({
      {"unless --skip-first or --skip-depth is set",
       fit({.scatter = 0, .skin = 0.5}),
       {{{"t.csv", "t.csv --skip-first 1"}}, {{"t.csv", "t.csv --skip-depth 5mm"}}},
       fitted},
      {"unless --initial-chloride is set",
       fit({.initial = 0.3, .scatter = 0}),
       {{{"t.csv", "t.csv --initial-chloride 0.3"}}},
       fitted},
      {"brine calibrate pools them",
       edited(fit({}), {{"C0,", "X,natural,1,2,1.775\nX,natural,1,10,0.959\nC0,"}}),
       {{{"fit", "calibrate"}}},
       found_diffusion},
  });
}

TEST_CASE("the advice of calibrate on the model works") {
  const Truth salted = {.initial = 0.3};
  const std::string narrow =
      "diffusion = { dist = 'uniform', min = 50, max = 97, unit = 'mm2/year' }";
  const std::string far =
      "diffusion = { dist = 'lognormal', mean = 400, cov = 0.03, unit = 'mm2/year' }";
  const Answer lognormal_mean = {"parameters surface_chloride mean", 2 * std::exp(0.4 * 0.4 / 2),
                                 0.1};
  follow({
      {"skip_depth = \"6 mm\" in a study",
       calibrated({.skin = 0.5}),
       {{calibrate_key("skip_depth = \"6 mm\"")}},
       found_diffusion},
      {"or with --skip-depth",
       edited(calibrated({.skin = 0.5}), {{"s.toml", "t.csv"}}),
       {{{"t.csv", "t.csv --skip-depth 6mm"}}},
       found_diffusion},
      {"a study sets it under [calibrate]",
       edited(calibrated({.skin = 0.5}), {{"s.toml", "s.toml --skip-depth 6mm"}}),
       {{{"--skip-depth 6mm", ""}, calibrate_key("skip_depth = '6 mm'")}},
       found_diffusion},
      {"raise initial_chloride under [parameters], or remove it there and list it under common",
       calibrated(salted, "", "initial_chloride = 0"),
       {{{"initial_chloride = 0", "initial_chloride = 0.3"}},
        {{"initial_chloride = 0", ""}, calibrate_key("common = ['initial_chloride']")}},
       found_diffusion},
      {"add initial_chloride to common",
       calibrated(salted, "common = []"),
       {{{"[]", "[\"initial_chloride\"]"}}},
       found_diffusion},
      {"; add surface_chloride to vary",
       calibrated({.scatter = 0.4}, "vary = ['diffusion']"),
       {{{"['diffusion']", "[\"surface_chloride\", \"diffusion\"]"}}},
       lognormal_mean},
      {"; remove surface_chloride from [parameters]\n",
       calibrated({.scatter = 0.4}, "", "surface_chloride = 2"),
       {{{"surface_chloride = 2", ""}}},
       lognormal_mean},
      {"use the model fib34 or nilsson, which have an age factor, and give reference_age",
       calibrated(aged),
       {{{"'fick'", "'fib34'"}, parameter(at_one_year)}},
       found_ageing},
      {"widen or remove age_factor under [parameters]",
       calibrated(aged, "", at_one_year + "age_factor = 0.05"),
       {{{"age_factor = 0.05", ""}}, {{"0.05", "{ dist = 'uniform', min = 0, max = 0.8 }"}}},
       found_ageing},
      {"widen that prior unless the edge is certain",
       calibrated({}, "", narrow),
       {{{"max = 97", "max = 200"}}},
       found_diffusion},
      {"widen or remove that prior", calibrated({}, "", far), {{{far, ""}}}, found_diffusion},
      {"give age_factor a value or a prior under [parameters]",
       calibrated({.years = {4}, .age_factor = 0.4}, "", at_one_year),
       {{parameter("age_factor = 0.4")},
        {parameter("age_factor = { dist = 'beta', mean = 0.4, sd = 0.03, min = 0, max = 1 }")}},
       found_diffusion},
  });
}

TEST_CASE("the advice of calibrate on vary and common works, and keeps the initial chloride") {
  const Truth salted = {.initial = 0.3};
  const std::string doubt = "model_error = { dist = 'lognormal', mean = 1, cov = 0.05 }";
  const std::string both = R"(common = ["initial_chloride", "model_error"])";
  const std::string zone = R"(common = ["initial_chloride", "convection_depth"])";
  const std::string listed = "vary = ['surface_chloride', 'diffusion', ";
  follow({
      {both, calibrated(salted, "", doubt), {{calibrate_key(both)}}, found_diffusion},
      {"give it a prior under [parameters]",
       calibrated(salted, both),
       {{parameter(doubt)}},
       found_diffusion},
      {"take it out of one of them",
       calibrated(salted, "common = ['initial_chloride']", "initial_chloride = 0.3"),
       {{{"initial_chloride = 0.3", ""}}, {{"'initial_chloride'", ""}}},
       found_diffusion},
      {"List it under common",
       calibrated(salted, listed + "'initial_chloride']"),
       {{{", 'initial_chloride']", "]\ncommon = ['initial_chloride']"}}},
       found_diffusion},
      {zone,
       calibrated(salted, listed + "'convection_depth']", at_one_year + "age_factor = 0"),
       {{{", 'convection_depth']", "]\n" + zone}}},
       found_diffusion},
      {"list diffusion, and give this one its mean",
       calibrated(salted, "vary = ['surface_chloride', 'model_error']", doubt),
       {{{"'model_error'", "'diffusion'"}, {doubt, "model_error = 1"}}},
       found_diffusion},
  });
}

TEST_CASE("the advice of calibrate on the error and the memory works") {
  const std::string tight = "error = { dist = 'normal', mean = 0, sd = 0.001 }";
  const std::string bounded = "error = { dist = 'uniform', min = -0.004, max = 0.004 }";
  follow({
      {"remove it to have the error estimated",
       calibrated({}, tight),
       {{{tight, ""}}},
       found_diffusion},
      {"widen it, or remove it",
       calibrated({.scatter = 0, .cores = 2}, "vary = []\ncommon = []\n" + bounded),
       {{{bounded, ""}}, {{"-0.004, max = 0.004", "-0.02, max = 0.02"}}},
       found_diffusion},
      {"raise --max-memory",
       edited(calibrated({}), {{"s.toml", "s.toml --max-memory 10MB"}}),
       {{{"10MB", "30MB"}}},
       found_diffusion},
  });
}

TEST_CASE("the advice of calibrate on its procedures works") {
  const std::string no_salt = at_one_year + "initial_chloride = 0\n";
  const auto tested = [](std::vector<double> years, std::vector<std::pair<double, double>> tests,
                         int cores = 4) {
    return Truth{
        .years = std::move(years), .age_factor = 0.4, .tests = std::move(tests), .cores = cores};
  };
  std::vector<std::pair<double, double>> many_tests;
  for (int k = 1; k <= 25; ++k) many_tests.emplace_back(0.02 * k, 0.2 * k);
  const Edits joint = {calibrate_key("procedure = \"joint\"")};
  const std::string published = "procedure = 'published'\n";
  const Edits iterative = {{"'published'", "\"iterative\""}};
  const auto example = [](const std::string& name) {
    return test::read_file(test::source_file("examples/laboratory/" + name));
  };
  const Job unsettled =
      edited({"calibrate s.toml", example("laboratory.toml"), example("synthetic-cores.csv")},
             {{"\"synthetic-cores.csv\"", "'t.csv'"}, calibrate_key("max_iterations = 1")});
  const Job fine_grid =
      edited(calibrated({.scatter = 0.2},
                        published + "states = { surface_chloride = 200, diffusion = 200 }"),
             {{"s.toml", "s.toml --max-memory 500kB"}});
  follow({
      {"unless procedure = \"joint\" ties",
       calibrated(tested({1}, {{0.1, 1}, {0.4, 4}}), "", no_salt),
       {joint},
       found_ageing},
      {"only under procedure = \"joint\"",
       calibrated(tested({1, 1.1}, {{0.1, 1}, {0.4, 4}}), "", no_salt),
       {joint},
       found_ageing},
      {"or use procedure = \"joint\"",
       calibrated(tested({1}, many_tests, 1), "",
                  no_salt + "age_factor = { dist = 'uniform', min = 0, max = 1 }"),
       {joint},
       found_ageing},
      {"biased; use procedure = \"iterative\"",
       calibrated(tested({1, 4}, {{0.1, 1}, {0.2, 6}}), "procedure = 'joint'", no_salt),
       {{{"'joint'", "\"iterative\""}}},
       found_ageing},
      {"raise max_iterations, or use procedure = \"joint\"",
       unsettled,
       {{{"max_iterations = 1", "max_iterations = 30"}}, joint},
       {"parameters surface_chloride mean", 1.28, 0.1}},
      {"cannot use relative_sd; use procedure = \"iterative\" or \"joint\"",
       calibrated(
           {}, published + "error = { dist = 'normal', mean = 0, sd = 0.01, relative_sd = 0.01 }"),
       {iterative, {{"'published'", "\"joint\""}}},
       found_diffusion},
      {"\"iterative\" or \"joint\" for decisions",
       calibrated({}, published),
       {iterative},
       found_diffusion},
      {"cannot take; use procedure = \"iterative\"",
       calibrated({.years = {1, 4}, .age_factor = -0.3, .cores = 3}, published, no_salt),
       {iterative},
       {"parameters surface_chloride mean", 2, 0.05}},
      {"widen it with a prior under [parameters]",
       calibrated({}, published,
                  "diffusion = { dist = 'uniform', min = 20, max = 90, unit = 'mm2/year' }"),
       {{{"max = 90", "max = 300"}}},
       {found_diffusion.path, true_diffusion, 0.2}},
      {"widen it with max_equivalent_time",
       calibrated(tested({1}, {{0.2, 4}}), published + "max_equivalent_time = '3 year'",
                  no_salt + "age_factor = 0.4"),
       {{{"'3 year'", "'10 year'"}}},
       {"equivalent_times 0 median_day", 4 * 365.25, 0.25}},
      {"fewer states, or raise --max-memory",
       fine_grid,
       {{{"500kB", "1GB"}}, {{"= 200, diffusion = 200", "= 20, diffusion = 30"}}},
       {found_diffusion.path, true_diffusion, 0.2}},
  });
}

}  // namespace brine::advice
