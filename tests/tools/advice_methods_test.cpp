#include <fmt/core.h>

#include <numbers>

#include "tools/advice.hpp"

// Advice on the method, the number of samples and the memory.
namespace brine::advice {
namespace {

Job spot_at(const std::string& command, const std::string& years, const std::string& rest = "") {
  return edited({command, spot + rest}, {{"30 year", years + " year"}});
}

/// With the spot's prior, the cover is then normal with a mean of 54.88 and an sd of 4.8.
const std::string cover_of_52 =
    "[[inspection]]\nkind = 'cover'\nvalue = '52 mm'\n"
    "error = { dist = 'normal', mean = 0, sd = 6, unit = 'mm' }\n";

/// A faultless test finds active steel at 8 years, as it does in one spot of 55,000.
const std::string early_alarm =
    "[[inspection]]\nkind = 'indication'\ntime = '8 year'\nindicated = true\npod = 1\npfa = 0\n";

const std::string three_components = "[system]\ncomponents = 3\n";

double any_of_three(double years) { return 1 - std::pow(1 - depassivated(years), 3); }

/// With a lognormal cover and diffusion, the logarithm of cover over front is normal.
const Edits lognormal_pair = {
    {normal_cover, "{ dist = 'lognormal', mean = 60, cov = 0.2, unit = 'mm' }"},
    {"'100 mm2/year'", "{ dist = 'lognormal', mean = 100, cov = 0.8, unit = 'mm2/year' }"}};

double lognormal_pair_depassivated(double years) {
  const double cover = std::log(1.04);
  const double diffusion = std::log(1.64);
  const double margin = std::log(60 / front(years)) - cover / 2 + diffusion / 4;
  return std::erfc(margin / std::sqrt(2 * (cover + diffusion / 4))) / 2;
}

/// The spot of `two_ways` at 8 years, by the midpoint rule over its cover.
double depassivated_either_way() {
  constexpr double step = 0.1;
  double failed = 0;
  double all = 0;
  for (int k = 0; k < 2000; ++k) {
    const double cover = (k + 0.5) * step;
    const double weight = std::exp(-std::pow((cover - 60) / 25, 2) / 2);
    const double arrived = std::erfc(cover / (2 * std::sqrt(10 * 8)));
    const double least_initial = (0.4 - 2 * arrived) / (1 - arrived);
    failed += weight * std::erfc((least_initial - 0.3) / (0.065 * std::sqrt(2))) / 2;
    all += weight;
  }
  return failed / all;
}

/// The spot of `long_tails` at 8 years, by the midpoint rule over the score of its diffusion.
double depassivated_by_either_tail() {
  // Of Student's t with 3 degrees of freedom, at so many standard deviations.
  const auto above = [](double z) {
    return 0.5 - (z / (1 + z * z) + std::atan(z)) / std::numbers::pi;
  };
  constexpr double step = 0.02;
  double failed = 0;
  for (int k = 0; k < 20000; ++k) {
    const double z = -4 + k * step;
    const double least_surface =
        1 / std::erfc(60 / (2 * std::sqrt(8 * (100 + 20 * (z + step / 2)))));
    failed += (above(z) - above(z + step)) * above((least_surface - 2) / 0.5);
  }
  return failed / above(-5) / above(-4);
}

/// Covers of 52 mm along a line.
Job line_of_covers(const std::string& command, int elements) {
  Job job = edited({command, spot + cover_of_52, "x_m,cover_mm\n"},
                   {{"value = '52 mm'", "file = 't.csv'"}});
  for (int x = 0; x < elements; ++x) job.table += fmt::format("{},52\n", x);
  return job;
}

}  // namespace

TEST_CASE("the advice on too few samples works") {
  const std::string few = "--method mc --samples 1000";
  const Edits network = {{few, "--method bn"}};
  const Edits more = {{few, "--method mc --samples 50000"}};
  const Answer life = {"service_life_year", std::pow((60 - 2 * 8) / front(1), 2), 0.01};
  const double alarmed = depassivated(7) / depassivated(8);
  const std::string alarmed_system = three_components + early_alarm + "components = '1'\n";
  follow({
      {"no service life; use the method bn, or raise --samples",
       edited({"predict s.toml " + few, spot}, {under("[predict]", "target_reliability = 2")}),
       {network, more},
       life},
      {"not an estimate; raise --samples or use the method bn",
       spot_at("predict s.toml " + few, "12"),
       {network, {{"1000", "1000000"}}},
       probability(depassivated(12), 0.16)},
      {"over 25 %; raise --samples or use the method bn",
       spot_at("system s.toml " + few, "16", three_components),
       {network, more},
       probability(any_of_three(16), 0.15)},
      {"; use the method bn\n",
       spot_at("update s.toml " + few, "10", cover_of_52),
       {network},
       probability(depassivated(10, 54.88, 4.8), 0.03)},
      {"raise --samples for a closer check",
       spot_at("update s.toml " + few, "7", early_alarm),
       {more},
       probability(alarmed, 0.03)},
      {"raise --samples, or use the method bn",
       spot_at("system s.toml " + few, "7", alarmed_system),
       {network, {{"1000", "10000"}}},
       probability(alarmed, 0.4)},
      {"fitted form; raise --samples or use the method bn",
       spot_at("system s.toml --method enhanced-mc --samples 3000", "6", three_components),
       {{{"enhanced-mc --samples 3000", "bn"}}, {{"3000", "30000"}}},
       probability(any_of_three(6), 0.5)},
      {"would be slow; use the method bn",
       spot_at("system s.toml --method mc", "3", "[system]\ncomponents = 4000000\n"),
       {{{"method mc", "method bn"}}},
       probability(1 - std::pow(1 - depassivated(3), 4e6), 0.03)},
      {"--samples has a use only with --method mc",
       {"update s.toml --samples 100000", spot + cover_of_52},
       {{{"--samples", "--method mc --samples"}}},
       probability(depassivated(30, 54.88, 4.8), 0.02)},
      {"--runs has a use only with --method pce or all",
       {"predict s.toml --runs 100", spot},
       {{{"--runs", "--method pce --runs"}}},
       probability(depassivated(30))},
  });
}

TEST_CASE("the advice on FORM, SORM and polynomial chaos works") {
  const auto by = [](const std::string& method, const std::string& years, const Edits& edits) {
    return edited(spot_at("predict s.toml --method " + method, years), edits);
  };
  const Edits thin_cover = {{normal_cover, "'40 mm'"}};
  const Edits even_cover = {
      {normal_cover, "{ dist = 'uniform', min = 40, max = 80, unit = 'mm' }"}};
  // Without a surface chloride above the initial content, nothing can enter.
  const Edits seldom_salted = {
      {normal_cover, fmt::format("'{} mm'", front(30))},
      {"surface_chloride = 2",
       "initial_chloride = 1.2\nsurface_chloride = { dist = 'uniform', min = 0, max = 2 }"},
      {"critical_chloride = 1", "critical_chloride = 1.4"}};
  // Steel depassivates at once if the initial content is critical, or else if the front arrives.
  const Edits two_ways = {
      {"critical_chloride = 1",
       "critical_chloride = 0.4\ninitial_chloride = { dist = 'normal', mean = 0.3, sd = 0.065 }"},
      {"'100 mm2", "'10 mm2"},
      {"sd = 8", "sd = 25, min = 0"}};
  const Edits long_tails = {
      {normal_cover, "'60 mm'"},
      {"surface_chloride = 2",
       "surface_chloride = { dist = 'student', mean = 2, sd = 0.5, dof = 3, min = 0 }"},
      {"'100 mm2/year'",
       "{ dist = 'student', mean = 100, sd = 20, dof = 3, min = 0, unit = 'mm2/year' }"}};
  const Answer either_way = probability(depassivated_either_way());
  const std::vector<Edits> not_form = {{{"method form", "method bn"}},
                                       {{"method form", "method mc"}}};
  follow({
      {"has nothing to vary; use the method bn",
       by("form", "30", thin_cover),
       {{{"form", "bn"}}},
       probability(1)},
      {"where it is nearest; use the method bn or mc",
       edited(by("form", "30", even_cover), {{"['30 year']", "['30 year', '5 year']"}}), not_form,
       probability((front(30) - 40) / 40)},
      {"infinite in most runs; use the method bn or mc",
       by("pce", "30", seldom_salted),
       {{{"pce", "bn"}}, {{"pce", "mc"}}},
       probability(0.2)},
      {"far beyond its runs; use the method bn or sorm",
       by("pce", "8", {}),
       {{{"pce", "bn"}}, {{"pce", "sorm"}}},
       probability(depassivated(8))},
      {"raise --runs or --degree, or use the method bn",
       by("pce --degree 1", "30", even_cover),
       {{{"pce --degree 1", "bn"}}, {{"--degree 1", "--degree 9 --runs 2000"}}},
       probability((front(30) - 40) / 40, 0.02)},
      {"SORM leave out; use the method bn or mc", by("form", "8", long_tails), not_form,
       probability(depassivated_by_either_tail(), 0.15)},
      {"another way too; use the method bn or mc", by("form", "8", two_ways), not_form, either_way},
  });
}

TEST_CASE("the advice on memory works") {
  const auto limited = [](const std::string& command, const std::string& limit) {
    return command + " --max-memory " + limit;
  };
  std::string yearly = "'30 year'";
  for (int years = 31; years < 130; ++years) yearly += fmt::format(", '{} year'", years);
  const Edits many_times = {{"'30 year'", yearly}};
  const Edits one_time = {{yearly, "'30 year'"}};
  const Answer surveyed = probability(depassivated(30, 54.88, 4.8), 0.02);
  const Edits::value_type correlated = {"unit = 'mm'", "unit = 'mm', correlation = 0.5"};
  // One component's probability does not depend on the correlation.
  const Job shared = edited({limited("system s.toml", "2MB"), spot + "[system]\ncomponents = 1\n"},
                            {many_times[0], correlated});
  follow({
      {"states): ask for fewer times",
       edited(edited({limited("predict s.toml", "500kB"), spot}, lognormal_pair),
              {{"'30 year'", yearly}}),
       {{{"500kB", "1GB"}}, one_time},
       probability(lognormal_pair_depassivated(30), 0.02)},
      {"states), by asking for fewer times",
       edited(line_of_covers(limited("update s.toml", "2MB"), 1000), many_times),
       {{{"2MB", "1GB"}}, one_time},
       surveyed},
      {"by correlating fewer parameters",
       shared,
       {{{"2MB", "1GB"}}, one_time, {{", correlation = 0.5", ""}}},
       probability(depassivated(30))},
      {"raise --max-memory, or thin the map",
       line_of_covers(limited("update s.toml", "500kB"), 8000),
       {{{"500kB", "1GB"}}},
       surveyed},
      {"raise --max-memory, or use --method bn",
       line_of_covers(limited("update s.toml --method mc --samples 5000", "2MB"), 1000),
       {{{"2MB", "1GB"}}, {{"mc --samples 5000", "bn"}}},
       surveyed},
      {"lower --degree or --runs, or raise --max-memory",
       {limited("predict s.toml --method pce --runs 5000", "10MB"), spot},
       {{{"5000", "200"}}, {{"10MB", "1GB"}}},
       probability(depassivated(30))},
      {"lower --samples, or raise --max-memory",
       {limited("system s.toml --method enhanced-mc --samples 70000", "1MB"),
        spot + three_components},
       {{{"70000", "30000"}}, {{"1MB", "1GB"}}},
       probability(any_of_three(30), 0.02)},
  });
}

}  // namespace brine::advice
