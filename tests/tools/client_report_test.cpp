#include "advice.hpp"

namespace brine {
namespace {

/// A synthetic core, with `heading` and `time` for its column of times.
std::string dated_core(const std::string& heading, const std::string& time) {
  return heading + ",depth_mm,chloride [% binder]\n" + time + ",40,1.1\n";
}

}  // namespace

TEST_CASE("calendar years give the same answer as times of exposure") {
  const advice::Job plain = advice::edited(
      {"update s.toml",
       advice::spot + "[[inspection]]\nkind = 'chloride'\nfile = 't.csv'\n"
                      "error = { dist = 'normal', mean = 0, sd = 0.1 }\n",
       dated_core("time [year]", "20")},
      {{"'100 mm2/year'", "{ dist = 'lognormal', mean = 100, cov = 0.4, unit = 'mm2/year' }"}});
  const double expected = advice::run(plain).json()["probability"][0].number();
  for (const auto& [times, table] : {std::pair{"[2030]", dated_core("time [year]", "2020")},
                                     {"['today']", dated_core("sampling date", "2020-01-01")},
                                     {"['2030']", dated_core("date", "2020")},
                                     {"[2030]", dated_core("Year", "2020")}}) {
    advice::Job job = advice::edited(plain, {{"['30 year']", times}});
    job.study += "[structure]\nbuilt = 2000\ntoday = 2030\n";
    job.table = table;
    CHECK(advice::run(job).json()["probability"][0].number() == Approx(expected).epsilon(1e-3));
  }
}

TEST_CASE("a report says when its limit is reached, and whether that has passed") {
  // The cover of 60 - 1.3 x 8 mm is reached after 27.04 years.
  const auto answer = [](const std::string& today) {
    return advice::run(
               {"predict s.toml", advice::spot + "[structure]\nbuilt = 1990.5\ntoday = " + today})
        .json()["answer"]
        .text();
  };
  CHECK_THAT(answer("2010"),
             Says("reaches its limit of about 10 % (a reliability index of 1.3) in 2017"));
  CHECK_THAT(answer("2026"), Says("has already passed its limit") && Says("in 2017"));
}

TEST_CASE("the quay's report can be read and checked") {
  const test::TempFolder folder;
  folder.run({"init", "quay"});
  REQUIRE(folder.run({"update", "quay.toml", "--out", "out"}).status == 0);
  const std::string page = folder.read("out/report.html");
  const std::size_t appendix = page.find(">Appendix<");
  const auto row = [&](const std::string& input) {
    const std::size_t start = page.find("<td>" + input);
    return page.substr(start, page.find("</tr>", start) - start);
  };
  CHECK_THAT(row("Age factor"), Says("mean 0.3, sd 0.12") && Says("<td>assumed<"));
  CHECK_THAT(row("Binder content"), Says("329 kg/m³"));
  CHECK_THAT(row("Density of the concrete"), Says("2350 kg/m³"));
  CHECK_THAT(row("Splash: Diffusion coefficient at 28 days"), Says("calibrated on the cores"));
  CHECK_THAT(row("Splash: Cover"), Says("measured at 90 places"));
  for (const char* words : {"<h1>East Quay</h1>", ">Today<", "2017 (passed)", "What to do next",
                            ">Each core<", ">Mean cover, 63 mm<", ">Critical content"})
    CHECK(page.find(words) < appendix);
  for (const char* words : {">Density", "The network and its evidence"})
    CHECK(page.rfind(words) > appendix);
  const std::string text = page.substr(0, page.find("The files that were read"));
  for (const char* unwanted : {"11688", "(bn)", "e-12", "over 99.999"})
    CHECK(text.find(unwanted) == std::string::npos);
}

}  // namespace brine
