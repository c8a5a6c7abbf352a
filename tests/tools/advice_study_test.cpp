#include <fmt/core.h>

#include "tools/advice.hpp"

// Advice on what a study says: its model, parameters, inspections, system and plan.
namespace brine::advice {
namespace {

Job predicted(const Edits& edits) { return edited({"predict s.toml", spot}, edits); }

/// A slip in the spot's study, and what the message has the user write in its place.
Case slip(const std::string& says, const std::string& right, const std::string& wrong) {
  return {says, predicted({{right, wrong}}), {{{wrong, right}}}, probability(depassivated(30))};
}

const std::string cover_meter =
    "[[inspection]]\nkind = 'cover'\nerror = { dist = 'normal', mean = 0, sd = 6, unit = 'mm' }\n";

/// After so many readings of 52 mm with that meter: the normal prior is conjugate.
double after_covers(int readings) {
  const double precision = 1 / 64.0 + readings / 36.0;
  return depassivated(30, (60 / 64.0 + readings * 52 / 36.0) / precision, 1 / std::sqrt(precision));
}

/// At 30 years, after evidence of then with this likelihood ratio for active steel.
double after_ratio(double ratio) {
  const double odds = ratio * depassivated(30) / (1 - depassivated(30));
  return odds / (1 + odds);
}

const std::string half_cell =
    "[[inspection]]\nkind = 'potential'\ntime = '30 year'\nelectrode = 'CSE'\n";
const std::string threshold_keys = "threshold = '-300 mV'\npod = 0.9\npfa = 0.2";
const std::string density_keys =
    "active = { dist = 'normal', mean = -400, sd = 100, unit = 'mV' }\n"
    "passive = { dist = 'normal', mean = -200, sd = 100, unit = 'mV' }";

/// One population of potentials, the first of them -350 mV.
Job even_potentials(int readings) {
  Job job{"update s.toml", spot + half_cell + "file = 't.csv'\npopulations = 'fit'\n",
          "x_m,E (mV)\n"};
  for (int x = 0; x < readings; ++x) {
    job.table += fmt::format("{},{:.0f}\n", x,
                             -350 + 10 * (std::sin(x) + std::sin(2.3 * x) + std::sin(5.9 * x)));
  }
  return job;
}

}  // namespace

TEST_CASE("the advice on a study's model and parameters works") {
  const Answer same = probability(depassivated(30));
  const auto critical = [](const std::string& content) -> Edits::value_type {
    return {"critical_chloride = 1", "critical_chloride = '" + content + "'"};
  };
  follow({
      slip("starts with the line format = 1", "format = 1\n[model]", "[model]"),
      slip("write format = 1", "format = 1", "format = 0"),
      slip("such as times = [\"50 year\"]", "[predict]\ntimes = ['30 year']", "[predict]"),
      slip("give at least one time, such as [\"50 year\"]", "['30 year']", "[]"),
      slip("needs critical_chloride under [parameters]", "critical_chloride = 1\ndiffusion",
           "diffusion"),
      slip("the unit once, as in unit = \"mm\"", "sd = 8, unit = 'mm'", "sd = '8 mm'"),
      slip("use one of mm", "unit = 'mm'", "unit = 'mil'"),
      slip("write decimals with a point", "'100 mm2/year'", "'100,0 mm2/year'"),
      slip("write decimals with a point", "critical_chloride = 1", "critical_chloride = 1,0"),
      slip("use straight quotes", "'fick'", "“fick”"),
      slip("write a known value without dist", "critical_chloride = 1",
           "critical_chloride = { dist = 'normal', mean = 1, sd = 0 }"),
      slip("write a known value without dist", "critical_chloride = 1",
           "critical_chloride = { dist = 'gamma', mean = 1, sd = 1e-6 }"),
      {"write 0.1 for 10 %",
       predicted({{"sd = 8", "cov = 10, min = 0"}}),
       {{{"cov = 10", "cov = 0.1"}}},
       probability(depassivated(30, 60, 6))},
      {"truncate it with min and max",
       predicted({{"sd = 8", "sd = 30"}}),
       {{{"sd = 30", "sd = 30, min = 0"}}},
       probability((depassivated(30, 60, 30) - depassivated(0, 60, 30)) /
                   (1 - depassivated(0, 60, 30)))},
      {"needs binder_content (in kg/m3) under [model]",
       predicted({critical("3.5 kg/m3")}),
       {{under("[model]", "binder_content = 350")}},
       same},
      {"needs concrete_density (in kg/m3) under [model]",
       predicted({critical("0.15 % concrete"), under("[model]", "binder_content = 360")}),
       {{under("[model]", "concrete_density = 2400")}},
       same},
      {"chloride_unit under [model] is not set",
       predicted({critical("1 % binder"), {"chloride_unit = '% binder'\n", ""}}),
       {{under("[model]", "chloride_unit = '% binder'")}},
       same},
      // With an age factor of 1, I(t) is D t0 log(1 + t / start), which is here 30 years of D.
      {"give the age of the concrete when its exposure began",
       predicted(
           {{"'fick'", "'nilsson'"},
            under("[parameters]",
                  fmt::format("age_factor = 1\nreference_age = '{} year'\nexposure_start = '0 day'",
                              30 / std::log(31)))}),
       {{{"'0 day'", "'1 year'"}}},
       same},
  });
}

TEST_CASE("a fitted distribution that reaches below 0 can be pasted with the advised min") {
  const test::Run fitted =
      run({"distribution t.csv", "", "cover_mm\n3\n28\n40\n47\n53\n58\n62\n67\n73\n80\n92\n110\n"});
  CHECK_THAT(fitted.err, Says("the normal distribution") && Says("add min = 0"));
  const test::Run pasted = run(predicted({{normal_cover, fitted.json()["study_line"].text()},
                                          {"unit = \"mm\"", "min = 0, unit = \"mm\""}}));
  const auto best = fitted.json()["fits"][0];
  const auto by = [&](double years) {
    return depassivated(years, best["mean"].number(), best["sd"].number());
  };
  CHECK(pasted.err.empty());
  CHECK(pasted.json()["probability"][0].number() ==
        Approx((by(30) - by(0)) / (1 - by(0))).epsilon(0.005));
}

TEST_CASE("the advice on inspections works") {
  const std::string listed = cover_meter + "file = 't.csv'\n";
  const std::string single = cover_meter + "value = '52 mm'\n";
  const Edits repeats = {{"file = 't.csv'", "file = 't.csv'\nrepeats = true"}};
  const std::string fit = "populations = 'fit'";
  const std::string first = "elements 0 probability 0";
  const std::string for_fit =
      "replace populations = \"fit\" by active and passive, or by threshold, pod and pfa";
  follow({
      {"remove the duplicate, or set repeats = true",
       {"update s.toml", spot + listed, "x_m,cover_mm\n0,52\n0,52\n"},
       {repeats},
       probability(after_covers(2))},
      {"remove one, or set repeats = true in the later one",
       {"update s.toml", spot + listed + listed + "name = 'again'\n", "x_m,cover_mm\n0,52\n1,52\n"},
       {{{"name = 'again'", "repeats = true"}}},
       probability(after_covers(2))},
      {"give x and y to put them on it",
       {"update s.toml", spot + listed + single, "x_m,cover_mm\n0,52\n1,52\n"},
       {{{"value = '52 mm'", "value = '52 mm'\nx = '0 m'\ny = '0 m'"}}},
       {first, after_covers(2), 0.01}},
      {"brine update uses them",
       {"predict s.toml", spot + single},
       {{{"predict", "update"}}},
       probability(after_covers(1))},
      {for_fit, even_potentials(3), {{{fit, threshold_keys}}}, {first, after_ratio(4.5), 0.01}},
      {for_fit,
       even_potentials(200),
       {{{fit, density_keys}}},
       {first, after_ratio(std::exp(1)), 0.01}},
      {"check it, or use a threshold",
       edited({"update s.toml", spot + half_cell + "value = '-700 mV'\n" + density_keys},
              {{"-400, sd = 100", "-400, sd = 30"}}),
       {{{"-400, sd = 30", "-400, sd = 100"}, {density_keys, threshold_keys}}},
       probability(after_ratio(4.5))},
      {"electrode = \"CSE\", \"SCE\" or",
       edited({"update s.toml", spot + half_cell + "value = '-250 mV'\n" + threshold_keys},
              {{"electrode = 'CSE'\n", ""}}),
       {{under("[[inspection]]", "electrode = \"SCE\"")},
        {under("[[inspection]]", "electrode = \"Ag/AgCl saturated KCl\"")}},
       probability(after_ratio(4.5))},
  });
}

TEST_CASE("a map that conflicts with its prior is learnt from once there is a correlation") {
  Job job{"update s.toml", spot + cover_meter + "file = 't.csv'\n", "x_m,cover_mm\n"};
  for (int x = 0; x < 90; ++x) job.table += fmt::format("{},52\n", x);
  // Half of the cover's variance is then shared, and each reading has the other half as its noise.
  const double shared_variance = 1 / (1 / 32.0 + 90 / 68.0);
  const double shared_mean = shared_variance * (60 / 32.0 + 90 * 52 / 68.0);
  const double pull = 36 / 68.0;
  const double expected = depassivated(30, std::lerp(52.0, shared_mean, pull),
                                       std::sqrt(pull * pull * shared_variance + 32 * pull));
  follow({{"give the doubtful parameters a correlation",
           job,
           {{{"sd = 8", "sd = 8, correlation = 0.5"}}},
           probability(expected)}});
}

TEST_CASE("the advice on a system works") {
  const std::string three = "[system]\ncomponents = 3\n";
  const std::string single = cover_meter + "value = '52 mm'\n";
  const auto any_fails = [](int inspected) {
    return probability(1 - std::pow(1 - after_covers(1), inspected) *
                               std::pow(1 - depassivated(30), 3 - inspected));
  };
  const auto on = [&](const std::string& components) {
    return single + "components = \"" + components + "\"\n";
  };
  const std::string both = cover_meter + "file = 't.csv'\ncomponents = '1-2'\n";
  follow({
      {"needs a [system] section, with a line such as components = 90",
       {"system s.toml", spot},
       {{{"[predict]", three + "[predict]"}}},
       any_fails(0)},
      {"brine system gives that of the whole [system]",
       {"predict s.toml", spot + three},
       {{{"predict", "system"}}},
       any_fails(0)},
      {"add components = \"1\" for the first",
       {"system s.toml", spot + three + single},
       {{{single, on("1")}}},
       any_fails(1)},
      {"components = \"1-3\" if every one",
       {"system s.toml", spot + three + single},
       {{{single, on("1-3")}}},
       any_fails(3)},
      {"write numbers and ranges, such as \"1-45, 50\"",
       {"system s.toml", spot + three + on("1 to 2 and 3")},
       {{{"1 to 2 and 3", "1-2, 3"}}},
       any_fails(3)},
      {"use brine system, or",
       {"update s.toml", spot + three + on("1")},
       {{{"update", "system"}}},
       any_fails(1)},
      {"remove components to update one spot",
       {"update s.toml", spot + three + on("1")},
       {{{on("1"), single}}},
       probability(after_covers(1))},
      {"give each an inspection of its own",
       {"system s.toml", spot + three + both, "cover_mm\n52\n52\n"},
       {{{both, on("1") + on("2")}}},
       any_fails(2)},
      {"give each component an inspection of its own",
       {"system s.toml", spot + three + both, "x_m,cover_mm\n0,52\n1,52\n"},
       {{{both, on("1") + on("2")}}},
       any_fails(2)},
  });
}

TEST_CASE("the advice on a plan works") {
  const std::string field =
      "[plan]\nnow = '30 year'\nhorizon = '30.001 year'\ndiscount_rate = 0\nrepair_cost = "
      "1000\ncorrosion_cost = 4000\n"
      "[[plan.inspection]]\nkind = 'potential'\ntime = '30 year'\ncost = 1\n";
  // Without the survey it is best to wait, so it is worth what a repair after an alarm saves.
  const auto worth = [](double pod, double pfa) -> Answer {
    return {"options 0 value", 3000 * pod * depassivated(30) - 1000 * pfa * (1 - depassivated(30)),
            0.02};
  };
  const std::string schedule =
      "[plan.laboratory]\ncampaigns = 3\nvary = []\n[[plan.schedule]]\nname = 'one'\nages = ['1 "
      "year']\ncores = 1\n"
      "depths = ['2 mm', '12 mm']\ncost = 1\n";
  const std::string error =
      "error = { dist = 'normal', mean = 0, sd = 0.01 }\nknown_error = true\ncommon = "
      "['surface_chloride', 'diffusion']";
  const Job laboratory =
      edited({"plan s.toml", spot + schedule}, {under("[plan.laboratory]", error)});
  const Answer covered = {"options 0 parameters diffusion mean coverage", 0.9, 0.12};
  follow({
      {"replace populations = \"fit\" by active and passive",
       {"plan s.toml", spot + field + "populations = 'fit'"},
       {{{"populations = 'fit'", density_keys}}},
       worth(0.7745, 0.1066)},
      {"not for a [system]; plan for one of its components",
       {"plan s.toml", spot + "[system]\ncomponents = 3\n" + field + threshold_keys},
       {{{"[system]\ncomponents = 3\n", ""}}},
       worth(0.9, 0.2)},
      {"simulate 100 or more", laboratory, {{{"campaigns = 3", "campaigns = 100"}}}, covered},
      {"lower campaigns under [plan.laboratory]",
       edited(laboratory,
              {{"campaigns = 3", "campaigns = 100000"}, {"s.toml", "s.toml --max-memory 100MB"}}),
       {{{"100000", "2"}}},
       {"options 0 parameters diffusion mean truth", 100e-6 / (365.25 * 86400), 0.01}},
  });
}

}  // namespace brine::advice
